import { appendAudit, type Actor } from "@/lib/audit";
import { listMembers } from "@/lib/auth";
import type { Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";

export interface Label {
  address: Address;
  label: string;
}

/** The labels that admins have given. */
export function listLabels(db: Db): Promise<Label[]> {
  return db.label.findMany({ orderBy: { label: "asc" } });
}

/** A name for each known address: its label, or else the member whose wallet it is. */
export async function addressLabels(db: Db): Promise<Record<Address, string>> {
  const [members, labels] = await Promise.all([listMembers(db), listLabels(db)]);
  return Object.fromEntries([
    // A member who has not chosen a name goes by a shortened address, which is no label.
    ...members
      .filter(({ name }) => !/^\w+…\w+$/.test(name))
      .flatMap(({ name, wallets }) => wallets.map(({ address }) => [address, name])),
    ...labels.map(({ address, label }) => [address, label]),
  ]) as Record<Address, string>;
}

/** Signers rely on labels, so each change to one is audited. A null label removes it. */
export async function setLabel(
  db: Db,
  { address, label, actor }: { address: Address; label: string | null; actor: Actor },
): Promise<void> {
  await db.$transaction(async (tx) => {
    const before = (await tx.label.findUnique({ where: { address } }))?.label ?? null;
    if (before === label) return;
    if (label === null) await tx.label.delete({ where: { address } });
    else await tx.label.upsert({ where: { address }, create: { address, label }, update: { label } });
    const summary = label === null ? `Removed the label of ${address}` : `Labelled ${address} "${label}"`;
    await appendAudit(tx, { actor, kind: "label.set", summary, details: { address, before, after: label } });
  });
}
