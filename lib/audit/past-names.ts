import type { Tx } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { isDefaultName } from "./default-name";
import { detailsOf, loadHoldings } from "./holdings";

/** The name that each known address had when an entry was written. */
export type NamesAt = (seq: number) => Record<Address, string>;

/** Reads the names and labels of the past back from the entries that changed them. */
export async function loadPastNames(db: Tx): Promise<NamesAt> {
  const [holdings, members, renamings, labels, labellings] = await Promise.all([
    loadHoldings(db),
    db.member.findMany({ select: { id: true, name: true } }),
    detailsOf<{ id: string; before: string }>(db, "member.renamed"),
    db.label.findMany(),
    detailsOf<{ address: Address; before: string | null }>(db, "label.set"),
  ]);
  return (seq) => {
    const later = <T extends { seq: number }>(changes: T[]): T[] => changes.filter((each) => each.seq > seq).reverse();
    // Undo the later changes, newest first. A member who had no name yet keeps the first that they took.
    const names = new Map(members.map(({ id, name }) => [id, name]));
    for (const { id, before } of later(renamings)) if (id && before && !isDefaultName(before)) names.set(id, before);
    const labelled = new Map<Address, string | null>(labels.map(({ address, label }) => [address, label]));
    for (const { address, before } of later(labellings)) if (address) labelled.set(address, before ?? null);

    const held = holdings
      .filter(({ after = 0, through = Infinity }) => after < seq && seq <= through)
      .map(({ address, memberId }) => [address, names.get(memberId)] as const);
    const all = [...held, ...labelled].flatMap(([address, name]) =>
      name && !isDefaultName(name) ? [[address, name]] : [],
    );
    return Object.fromEntries(all) as Record<Address, string>;
  };
}
