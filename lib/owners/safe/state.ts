import type { Address } from "@/lib/ntt/address";
import { wordToAddress, type Answers } from "@/lib/platforms/evm/read/transcript";
import type { EvmRecogniser } from "../owner";
import type { SafeController } from "./kind";

/** What decides whether a Safe takes a set of signatures. */
export interface SafeState {
  owners: Address[];
  threshold: number;
  nonce: number;
}

/** The one reading of a Safe, whether the answers come from the lens, from Multicall3 or from plain calls. */
export function safeStateOf(safe: Answers): SafeState | null {
  const [owners, threshold, nonce] = [safe.addresses("getOwners()"), safe.word("getThreshold()"), safe.word("nonce()")];
  if (owners === null || !threshold || nonce === null) return null;
  return { owners, threshold: Number(threshold), nonce: Number(nonce) };
}

/** keccak256("guard_manager.guard.address") */
const GUARD_SLOT = "0x4a204f620c8c5ccdca3fd54d003badd85ba500436a431f0cbda4f558c93c34c8";

export const safeRecogniser: EvmRecogniser<SafeController> = {
  questions: [
    { getter: "getOwners()", use: "follow-contracts" },
    { getter: "getThreshold()" },
    { getter: "nonce()" },
    { getter: "VERSION()" },
    { getter: "getModulesPaginated(address,uint256)", args: [1n, 100n] },
    { getter: "getStorageAt(uint256,uint256)", args: [GUARD_SLOT, 1n] },
  ],
  recognise(safe, account) {
    const [state, version] = [safeStateOf(safe), safe.text("VERSION()")];
    const modules = safe.addresses("getModulesPaginated(address,uint256)", 1n, 100n);
    if (state === null || version === null || modules === null) return null;
    const guard = safe.words("getStorageAt(uint256,uint256)", GUARD_SLOT, 1n)?.[2];
    // Guards and the getter both came with 1.3.0.
    if (!/^\d+\.\d+\.\d+/.test(version) || (guard === undefined && !/^1\.[0-2]\./.test(version))) return null;
    return { kind: "safe", version, ...state, modules, guard: wordToAddress(guard), ...account };
  },
};
