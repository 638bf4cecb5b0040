import type { Address, Hex } from "@/lib/ntt/address";
import { listChanges, valueChange, type ControlPart } from "../control";
import type { Account, OwnerKind } from "../owner";

export interface SquadsMember {
  address: Address;
  initiate: boolean;
  vote: boolean;
  execute: boolean;
}

/** A Squads vault. `address` is the vault, never the multisig account. */
export interface SquadsController extends Account {
  kind: "squads";
  multisig: Address;
  vaultIndex: number;
  members: SquadsMember[];
  threshold: number;
  timeLockSeconds: number;
  transactionIndex: number;
  staleTransactionIndex: number;
  /** A key that can change the members without a vote. */
  configAuthority: Address | null;
}

export interface SquadsPayload {
  authority: "squads";
  /** The vault. */
  address: Address;
  multisig: Address;
  vaultIndex: number;
  /** The `transaction_message` bytes of `vault_transaction_create`. */
  message: Hex;
  /** Set for a config transaction, which changes the multisig itself. `message` is then its list of actions. */
  config?: true;
  /** Rent and fees that the vault pays. Whoever executes tops the vault up if it is short. */
  cost: bigint;
}

const addressesOf = (members: SquadsMember[]): Address[] => members.map(({ address }) => address);

function permissionsOf(member: SquadsMember): string {
  return (["initiate", "vote", "execute"] as const).filter((name) => member[name]).join(", ") || "nothing";
}

function changes(was: SquadsController, now: SquadsController): ControlPart[] {
  const permissions = now.members.flatMap((member) => {
    const old = was.members.find(({ address }) => address === member.address) ?? member;
    const parts = valueChange("member", `member ${member.address} may`, permissionsOf(old), permissionsOf(member));
    return parts.map((part) => ({ ...part, item: member.address }));
  });
  return [
    ...listChanges("member", "member", addressesOf(was.members), addressesOf(now.members)),
    ...permissions,
    ...valueChange("threshold", "threshold", was.threshold, now.threshold),
    ...valueChange("time-lock", "time lock in seconds", was.timeLockSeconds, now.timeLockSeconds),
    ...valueChange("config-authority", "config authority", was.configAuthority, now.configAuthority),
  ];
}

export const squadsKind: OwnerKind<SquadsController> = {
  name: "Squads vault",
  traits({ multisig, members, threshold, transactionIndex, timeLockSeconds }) {
    const voters = addressesOf(members.filter(({ vote }) => vote));
    const wait = timeLockSeconds > 0 ? `, then a time lock of ${Math.ceil(timeLockSeconds / 60)} min` : "";
    return {
      description: `a Squads vault, ${threshold} of ${voters.length}`,
      actors: addressesOf(members),
      multisig: {
        name: "Squads",
        address: multisig,
        voters,
        threshold,
        transactions: transactionIndex,
        armsOnChain: true,
        expedited: () => `Squads multisig${wait}`,
      },
      asNewOwner: { tone: "info", ending: `: ${voters.join(", ")}.` },
      foundThrough: multisig,
    };
  },
  changes,
  foundBySearch: true,
};
