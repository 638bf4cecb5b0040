import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { getToken, requireFreeName } from "./config";

export async function renameToken(
  db: Db,
  { slug, name, actor }: { slug: string; name: string; actor: Actor },
): Promise<void> {
  await db.$transaction(async (tx) => {
    const { network, name: before } = await getToken(tx, slug);
    if (name === before) return;
    await requireFreeName(tx, { network, name, slug });
    await tx.token.update({ where: { slug }, data: { name } });
    await appendAudit(tx, { actor, kind: "token.renamed", token: slug, summary: `Renamed ${before} to ${name}` });
  });
}

/** Stops watching a token. Being a signer of its multisigs no longer lets anyone sign in. */
export async function removeToken(db: Db, { slug, actor }: { slug: string; actor: Actor }): Promise<void> {
  await withLock(db, `proposals:${slug}`, async (tx) => {
    const { name, removed } = await getToken(tx, slug);
    if (removed) return;
    const open = await tx.proposal.findFirst({ where: { tokenSlug: slug, open: true } });
    if (open) throw new UserError(`Proposal #${open.id} is still open. Execute or cancel it first.`, "conflict");
    await tx.token.update({ where: { slug }, data: { removedAt: new Date() } });
    await tx.chainReading.deleteMany({ where: { tokenSlug: slug } });
    await appendAudit(tx, { actor, kind: "token.removed", token: slug, summary: `Removed ${name} from the console` });
  });
}
