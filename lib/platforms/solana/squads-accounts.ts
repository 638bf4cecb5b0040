import type { SquadsController, SquadsMember } from "@/lib/owners/squads/kind";
import type { Address } from "@/lib/ntt/address";
import { addressBytes, discriminator, readerOf, startsWith, uintBytes } from "./bytes";
import type { MaybeAccount } from "./client";
import { findAddress } from "./pda";
import { SYSTEM_PROGRAM } from "./program-ids";

export const SQUADS_PROGRAM: Address = "SQDS4ep65T869zMMBKyuUq6aD6EgTu8psMjkvj52pCf";

const MULTISIG = discriminator("account", "Multisig");

/** What a multisig account holds: the same for each of its vaults. */
export type Multisig = Omit<SquadsController, "kind" | "address" | "balance" | "multisig" | "vaultIndex">;

export function vaultAddress(multisig: Address, vaultIndex: number): Address {
  return findAddress(SQUADS_PROGRAM, ["multisig", addressBytes(multisig), "vault", uintBytes(vaultIndex, 1)]);
}

/** Which of a multisig's 256 vaults an address is, or null if it is none of them. */
export function vaultIndexOf(multisig: Address, vault: Address): number | null {
  for (let index = 0; index < 256; index++) if (vaultAddress(multisig, index) === vault) return index;
  return null;
}

/** Reads a Squads v4 multisig account, or gives null for any other account. */
export function parseMultisig(account: MaybeAccount): Multisig | null {
  if (account?.owner !== SQUADS_PROGRAM || !startsWith(account.data, MULTISIG)) return null;
  const reader = readerOf(account.data, MULTISIG.length);
  reader.address(); // The key that the account was created with.
  const authority = reader.address();
  const threshold = reader.uint(2);
  const timeLockSeconds = reader.uint(4);
  const transactionIndex = reader.uint(8);
  const staleTransactionIndex = reader.uint(8);
  reader.option(reader.address); // The rent collector.
  reader.uint(1); // The bump.
  const members = Array.from({ length: reader.uint(4) }, (): SquadsMember => {
    const address = reader.address();
    const mask = reader.uint(1);
    return { address, initiate: (mask & 1) !== 0, vote: (mask & 2) !== 0, execute: (mask & 4) !== 0 };
  });
  const configAuthority = authority === SYSTEM_PROGRAM ? null : authority;
  return { members, threshold, timeLockSeconds, transactionIndex, staleTransactionIndex, configAuthority };
}
