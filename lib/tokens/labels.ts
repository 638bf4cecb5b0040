import { appendAudit, type Actor } from "@/lib/audit";
import { isDefaultName } from "@/lib/audit/default-name";
import { listMembers } from "@/lib/auth";
import { withLock, type Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";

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
      .filter(({ name }) => !isDefaultName(name))
      .flatMap(({ name, wallets }) => wallets.map(({ address }) => [address, name])),
    ...labels.map(({ address, label }) => [address, label]),
  ]) as Record<Address, string>;
}

interface LabelEdit {
  address: Address;
  /** Null removes it. */
  label: string | null;
  /** The label that the sender saw, or null for none. Where it is given, no other is overwritten. */
  replaces?: string | null;
  actor: Actor;
}

/** Signers rely on labels, so each change to one is audited. */
export async function setLabel(db: Db, { address, label, replaces, actor }: LabelEdit): Promise<void> {
  await withLock(db, "labels", async (tx) => {
    const before = (await tx.label.findUnique({ where: { address } }))?.label ?? null;
    if (before === label) return;
    if (before !== null && replaces !== undefined && replaces !== before) {
      const message = `This address is already labelled "${before}". Check the address before you replace that.`;
      throw new UserError([{ path: "address", message }], "conflict");
    }
    if (label === null) await tx.label.delete({ where: { address } });
    else await tx.label.upsert({ where: { address }, create: { address, label }, update: { label } });
    const was = before === null ? "" : `, in place of "${before}"`;
    const summary = label === null ? `Removed the label of ${address}` : `Labelled ${address} "${label}"${was}`;
    await appendAudit(tx, { actor, kind: "label.set", summary, details: { address, before, after: label } });
  });
}
