import type { Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";

// What the audit log knows of a key. It knows nothing of what was signed with other tools alone.

const SIGNED = ["leg.signed", "leg.approved", "leg.vote-reject", "leg.vote-cancel", "emergency.signed"];

/** When each of these keys last signed or voted on a proposal or an armed pause, of any token. */
export async function lastSigned(db: Db, addresses: Address[]): Promise<Map<Address, Date>> {
  const rows = await db.auditEntry.groupBy({
    by: ["actorAddress"],
    where: { actorAddress: { in: addresses }, kind: { in: SIGNED } },
    _max: { at: true },
  });
  return new Map(rows.flatMap(({ actorAddress, _max: { at } }) => (actorAddress && at ? [[actorAddress, at]] : [])));
}

/** Whether someone has shown that they hold a key, by signing with it. That an admin typed it in shows nothing. */
export async function isProven(db: Db, address: Address): Promise<boolean> {
  const OR = [
    { actorAddress: address, kind: { in: ["session.started", ...SIGNED] } },
    { kind: "member.wallet-linked", details: { contains: JSON.stringify(address) } },
  ];
  return (await db.auditEntry.findFirst({ where: { OR }, select: { seq: true } })) !== null;
}
