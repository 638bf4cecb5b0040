import { settings } from "@/lib/runtime/settings";
import type { Key } from "@/lib/signers/signer";
import { keysOf } from "./index";

export const GAS_KEY_VARIABLE = "NTT_CONSOLE_EVM_GAS_KEY";

/** The key for `sendForGas`, or why there is none. */
export async function parseGasKey(): Promise<Key | string> {
  const { gasKey } = settings();
  if (gasKey === undefined) return "There is no gas key.";
  const { parse } = await keysOf("evm");
  try {
    return parse(gasKey);
  } catch {
    return "The gas key is not a valid key.";
  }
}
