import type { Address, Hex } from "@/lib/ntt/address";
import { listChanges, valueChange } from "../control";
import type { Account, OwnerKind, Traits } from "../owner";
import { safeRecogniser, type SafeState } from "./state";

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
