import type { Hex } from "../address";
import { parseSignedVaa, vaaProblem, type SignedVaa } from "../vaa";
import { parseTransferMessage, type TransferMessage } from "./message";

export { normalizeVaa, vaaProblem } from "../vaa";

/** A guardian-signed NTT transfer. */
export interface TransferVaa extends SignedVaa {
  message: TransferMessage;
}

export function parseVaa(hex: Hex): TransferVaa {
  const vaa = parseSignedVaa(hex);
  const message = parseTransferMessage(vaa.from, vaa.payload);
  if (message === null)
    throw vaaProblem("This VAA does not hold an NTT transfer. Look for another in its transaction.");
  return { ...vaa, message };
}
