import type { Address } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import type { Account, OwnerKind } from "../owner";

/** A contract, or a program address, that the console cannot send transactions for. */
export interface ContractController extends Account {
  kind: "contract";
  /** Set when the address is a Squads multisig account, which can sign nothing. Its vault 0. */
  squadsVault?: Address;
  /** Set on an address with no code that no key can have. */
  keyless?: true;
}

/** Calls for an owner that the console cannot send for. They are exported, and tracked by their effect on chain. */
export interface ExternalPayload {
  authority: "external";
  address: Address;
  calls: Call[];
}

export const contractKind: OwnerKind<ContractController> = {
  name: "contract",
  traits: ({ squadsVault: vault, keyless }) => ({
    description: keyless
      ? "an address with no code and no key, such as a chain's own governance"
      : "a contract that the console cannot drive",
    actors: [],
    mistaken: vault === undefined ? undefined : { description: "a Squads multisig account", vault },
  }),
};
