import type { Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { isDefaultName } from "./default-name";
import { entryOf } from "./row";

/** The stretch of the log in which a wallet was one member's. An end that is left out is open. */
export interface Holding {
  address: Address;
  memberId: string;
  after?: number;
  through?: number;
}

/** The details of the entries of one kind, oldest first. A damaged entry may lack any field. */
export async function detailsOf<T>(db: Tx, kind: string): Promise<(Partial<T> & { seq: number })[]> {
  const rows = await db.auditEntry.findMany({ where: { kind }, orderBy: { seq: "asc" } });
  return rows.map(entryOf).map(({ seq, details }) => ({ ...(details as Partial<T>), seq }));
}

interface Removal {
  member: { id: string; name: string; wallets: { address: Address }[] };
  into: string;
}

/** Whose each wallet is and was: from the wallets that members have now, and the entries that took one away. */
export async function loadHoldings(db: Tx): Promise<Holding[]> {
  const [removals, unlinks, present] = await Promise.all([
    detailsOf<Removal>(db, "member.removed"),
    detailsOf<{ id: string; address: Address }>(db, "member.wallet-unlinked"),
    db.memberWallet.findMany({ select: { address: true, memberId: true } }),
  ]);
  const ends = [
    ...removals.flatMap(({ seq, member, into }) => {
      if (member === undefined) return [];
      // Earlier releases logged a merge as the removal of a viewer, who mostly had no name.
      const end = into !== undefined || isDefaultName(member.name) ? "merged" : "removed";
      return member.wallets.map(({ address }) => ({ address, memberId: member.id, seq, end }));
    }),
    ...unlinks.flatMap(({ seq, id, address }) =>
      id && address ? { address, memberId: id, seq, end: "unlinked" } : [],
    ),
  ].sort((a, b) => a.seq - b.seq);
  const all = [...ends, ...present.map((wallet) => ({ ...wallet, seq: undefined, end: "none" }))];

  return [...new Set(all.map(({ address }) => address))].flatMap((address) => {
    // A merged viewer is the same person as the next holder, who takes over their stretch.
    const turns = all
      .filter((turn) => turn.address === address)
      .filter(({ end }, i, { length }) => end !== "merged" || i === length - 1);
    // A removed member can go on signing on chain, so their stretch stays open until the wallet is someone else's.
    return turns.map(({ memberId, seq, end }, i) => ({
      ...{ address, memberId, after: turns[i - 1]?.seq },
      through: end === "unlinked" || i < turns.length - 1 ? seq : undefined,
    }));
  });
}
