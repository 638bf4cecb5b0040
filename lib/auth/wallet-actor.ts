import type { Actor } from "@/lib/audit";
import type { Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { holderOf } from "./member-row";

/** Whom the audit log credits with a wallet's signature: its member, or else the address. Anyone can hand one in. */
export async function actorOfWallet(tx: Tx, address: Address): Promise<Actor> {
  const member = await holderOf(tx, address);
  return member ? { type: "member", id: member.id, name: member.name, address } : { type: "chain", address };
}
