import type { Address } from "@/lib/ntt/address";
import type { Controller } from "./kinds";

export const PERMISSIONS = ["initiate", "vote", "execute"] as const;

export type Permission = (typeof PERMISSIONS)[number];

export interface RosterSigner {
  address: Address;
  /** Set in a multisig whose signers may each do different things. */
  permissions?: Permission[];
}

/** Who signs for a multisig, and how many of them it takes. */
export interface Roster {
  /** The Safe, or the Squads multisig account. */
  multisig: Address;
  /** The account that holds roles for it, and sends its transactions: the Safe, or a vault. */
  holder: Address;
  name: string;
  /** In the multisig's own order. A Safe adds at the front, and names an owner by the one before it. */
  signers: RosterSigner[];
  threshold: number;
  /** What a signer who is added may do, where signers have permissions. */
  defaultPermissions?: Permission[];
  /** Set where this key changes the signers, and their own vote cannot. */
  configAuthority?: Address;
}

export const may = ({ permissions }: RosterSigner, permission: Permission): boolean =>
  permissions?.includes(permission) ?? true;

export const votersOf = ({ signers }: Pick<Roster, "signers">): Address[] =>
  signers.filter((signer) => may(signer, "vote")).map(({ address }) => address);

export const signerIn = ({ signers }: Roster, address: Address): RosterSigner | undefined =>
  signers.find((signer) => signer.address === address);

/** Null for an account that is no multisig. */
export function rosterOf(controller: Controller | undefined): Roster | null {
  if (controller?.kind === "safe") {
    const { address, owners, threshold } = controller;
    const signers = owners.map((owner) => ({ address: owner }));
    return { multisig: address, holder: address, name: "Safe", signers, threshold };
  }
  if (controller?.kind !== "squads") return null;
  const { address: holder, multisig, members, threshold, configAuthority } = controller;
  const signers = members.map((member) => ({
    address: member.address,
    permissions: PERMISSIONS.filter((permission) => member[permission]),
  }));
  return {
    ...{ multisig, holder, name: "Squads multisig", signers, threshold, defaultPermissions: [...PERMISSIONS] },
    ...(configAuthority !== null && { configAuthority }),
  };
}

/** A multisig as it would read with other signers, or another threshold. */
export function withRoster(controller: Controller, { signers, threshold }: Roster): Controller {
  if (controller.kind === "safe") return { ...controller, threshold, owners: signers.map(({ address }) => address) };
  if (controller.kind !== "squads") return controller;
  const members = signers.map((signer) => ({
    address: signer.address,
    initiate: may(signer, "initiate"),
    vote: may(signer, "vote"),
    execute: may(signer, "execute"),
  }));
  return { ...controller, threshold, members };
}
