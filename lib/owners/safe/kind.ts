import type { Address, Hex } from "@/lib/ntt/address";
import { wordToAddress, type Answers } from "@/lib/platforms/evm/read/transcript";
import { listChanges, valueChange } from "../control";
import type { Account, OwnerKind, Traits, EvmRecogniser } from "../owner";

export interface SafeController extends Account, SafeState {
  kind: "safe";
  version: string;
  modules: Address[];
  guard: Address | null;
}

/** The fields of Safe's EIP-712 `SafeTx`. */
export interface SafeTransaction {
  to: Hex;
  value: bigint;
  data: Hex;
  operation: 0 | 1;
  safeTxGas: bigint;
  baseGas: bigint;
  gasPrice: bigint;
  gasToken: Hex;
  refundReceiver: Hex;
  nonce: number;
}

export interface SafePayload {
  authority: "safe";
  /** The Safe. */
  address: Hex;
  chainId: number;
  version: string;
  transaction: SafeTransaction;
}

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

const safeRecogniser: EvmRecogniser<SafeController> = {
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

function traits(safe: SafeController): Traits {
  const { address, owners, threshold, nonce } = safe;
  const expedited = (role: string, displaced: number[]): string => {
    const others = displaced.length > 0 ? `, displacing proposal ${displaced.map((id) => `#${id}`).join(", ")}` : "";
    return `${role} Safe. It takes nonce ${nonce}${others}`;
  };
  return {
    description: `a Safe, ${threshold} of ${owners.length}`,
    actors: owners,
    multisig: {
      name: "Safe",
      address,
      voters: owners,
      threshold,
      transactions: nonce,
      nonce,
      armsOnChain: false,
      expedited,
    },
    soloSigners: threshold === 1 ? owners : [],
    asNewOwner: { tone: "info", ending: `: ${owners.join(", ")}.` },
  };
}

export const safeKind: OwnerKind<SafeController> = {
  name: "Safe",
  traits,
  evm: safeRecogniser,
  changes: (was, now) => [
    ...listChanges("member", "owner", was.owners, now.owners),
    ...valueChange("threshold", "threshold", was.threshold, now.threshold),
    ...listChanges("module", "module", was.modules, now.modules),
    ...valueChange("guard", "guard", was.guard, now.guard),
    ...valueChange("version", "version", was.version, now.version),
  ],
};
