import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import {
  differingFields,
  mergeDeployments,
  normalizeDeploymentText,
  parseDeployment,
  type Difference,
} from "@/lib/ntt/file";
import { isUserError, UserError } from "@/lib/ntt/problem";
import { getToken, getVersion, requireSavable, saveConfig, type TokenConfig } from "./config";
import { overridesFor } from "./endpoints";
import { requireFreeManagers, requireRealManagers, withNewManagers } from "./managers";

interface Upload {
  slug: string;
  text: string;
  note: string;
  /** The version that was edited. */
  basedOn?: number;
  /** Whether it is an edit of the file that this API token last sent. */
  sinceLastUpload?: boolean;
  actor: Actor;
}

/**
 * The file that an API token last sent, from the audit log. One that has sent none carries on from a revoked token of
 * its name, or else from the file as it was imported.
 */
async function lastUpload(tx: Tx, slug: string, { id, name }: { id: string; name: string }): Promise<string> {
  const replaced = await tx.apiToken.findMany({ where: { name, revokedAt: { not: null } }, select: { id: true } });
  for (const ids of [[id], replaced.map((token) => token.id)]) {
    const entry = await tx.auditEntry.findFirst({
      where: { token: slug, kind: { in: ["config.saved", "config.uploaded"] }, actorId: { in: ids } },
      orderBy: { seq: "desc" },
    });
    if (entry) return (JSON.parse(entry.details) as { text: string }).text;
  }
  return (await getVersion(tx, slug, 1)).text;
}

/** The file with the edits that were saved since `base`. Refuses a field that both changed. */
function merged(current: TokenConfig, { base, text }: { base: string; text: string }): string {
  if (base === current.text) return text;
  const { text: result, conflicts } = mergeDeployments({ base, ours: text, theirs: current.text });
  const problems = conflicts.map(({ path, ours, theirs }) => ({
    path,
    message: `Your file changes this to ${ours}, but it was changed to ${theirs} in the console (version ${current.version}). Make the two agree, then send the file again.`,
  }));
  if (problems.length > 0) throw new UserError(problems, "conflict");
  try {
    parseDeployment(result);
  } catch (error) {
    if (!isUserError(error)) throw error;
    const message = `Your edits do not fit with those of version ${current.version}. Download it, and make them there.`;
    throw new UserError([{ message }, ...error.problems], "conflict");
  }
  return result;
}

/**
 * Saves a file that someone sent, and keeps what others have saved since its base: the version that it names, or what
 * its API token last sent. A file with no base replaces the config. `kept` is where the result is not the file.
 */
export async function uploadConfig(db: Db, upload: Upload): Promise<{ token: TokenConfig; kept: Difference[] }> {
  const { slug, note, basedOn, sinceLastUpload, actor } = upload;
  const text = normalizeDeploymentText(upload.text);
  const [deployment, before] = [parseDeployment(text), await getToken(db, slug)];
  requireSavable(before, deployment);
  const added = withNewManagers(deployment, before.deployment);
  if (added.chains.length > 0) await requireRealManagers(db, added, await overridesFor(db, added.network));

  return withLock(db, `config:${slug}`, async (tx) => {
    const current = await getToken(tx, slug);
    if (basedOn !== undefined && (basedOn < 1 || basedOn > current.version)) {
      const message = `There is no version ${basedOn}. The latest is ${current.version}.`;
      throw new UserError([{ path: "basedOn", message }], "conflict");
    }
    const last = actor.type === "api-token" ? await lastUpload(tx, slug, actor) : undefined;
    const implied = (sinceLastUpload && last) || current.text;
    const base = basedOn === undefined ? implied : (await getVersion(tx, slug, basedOn)).text;
    const result = merged(current, { base, text });
    await requireFreeManagers(tx, withNewManagers(parseDeployment(result), current.deployment));
    const token = await saveConfig(tx, { slug, text: result, note, actor });

    // The next upload is compared with this one, so the log must hold it where no new version does.
    const isVersion = token.version > current.version;
    if (last !== undefined && text !== (isVersion ? token.text : last)) {
      const summary = `Uploaded a file that ${isVersion ? "was merged into" : "adds nothing to"} version ${token.version} of the ${token.name} config`;
      const details = { version: token.version, text };
      await appendAudit(tx, { actor, kind: "config.uploaded", token: slug, summary, details });
    }
    return { token, kept: text === token.text ? [] : differingFields({ ours: text, theirs: token.text }) };
  });
}
