import { appendAudit, type Actor } from "@/lib/audit";
import { lock, withLock, type Db } from "@/lib/db";
import { applyChanges, unappliedChanges } from "@/lib/ntt/changes/apply";
import { kindOf, type Change } from "@/lib/ntt/changes/change";
import { editDeployment, writeDeployment, type Edit } from "@/lib/ntt/file";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { requireState } from "@/lib/proposals/context";
import { getToken, saveConfig, type TokenConfig } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { isChange, isControl, keyOf, sentenceOf } from "./difference";
import { pendingEdits } from "./pending-edits";
import { reportAmong } from "./revert";
import { lockName } from "./seen-change";
import { closeSettings, listUnexplained } from "./unexplained";

/** Where a deployment file holds the setting of a change. Some settings have no place in it. */
function pathsOf(change: Change): string[][] {
  const at = ["chains", change.chain];
  const fields = kindOf(change)
    .fileFields(change)
    .map((field) => field.split("."));
  return fields.map((path) => (path[0] === "console" ? ["console", ...at, ...path.slice(1)] : [...at, ...path]));
}

const valueAt = (root: unknown, path: string[]): unknown =>
  path.reduce((node, key) => (node as Record<string, unknown> | undefined)?.[key], root);

/** The config with these fields as `pull` would write them. Edits that await a proposal stay. */
function adopted({ text, network, deployment }: TokenConfig, state: ChainState, paths: string[][]): string {
  const others = deployment.chains.filter(({ chain }) => chain !== state.chain);
  const removals = others.flatMap(({ chain }) => [
    { path: ["chains", chain], value: undefined },
    { path: ["console", "chains", chain], value: undefined },
  ]);
  const held: unknown = JSON.parse(text);
  const alone = editDeployment(
    text,
    removals.filter(({ path }) => valueAt(held, path) !== undefined),
  );
  // A pending owner is what the config must name, for the plan to offer the claim.
  const intended = { ...state, owner: state.pendingOwner ?? state.owner };
  const pulled: unknown = JSON.parse(
    writeDeployment(alone, network, { [state.chain]: { read: "ok", state: intended } }),
  );
  const listed = (path: string[]): boolean =>
    path[3] !== "inbound" || deployment.chains.some(({ chain }) => chain === path[4]);
  const edits = paths
    .filter(listed)
    .map((path): Edit => ({ path, value: valueAt(pulled, path) }))
    .filter(({ path, value }) => JSON.stringify(value) !== JSON.stringify(valueAt(held, path)));
  return edits.length === 0 ? text : editDeployment(text, edits);
}

/**
 * Accepts an unexplained change: writes the settings that the config can express into it, and closes the report.
 * `kept` are the edits of those same fields that still await a proposal.
 */
async function adoptChange(
  db: Db,
  { token: slug, id, note, actor }: { token: string; id: number; note: string; actor: Actor },
): Promise<{ version: number; kept: Change[] }> {
  const { chain } = reportAmong(await listUnexplained(db, { tokenSlug: slug }), id);
  const { readings } = await refreshObservation(db, await getToken(db, slug), [chain]);
  const state = requireState(readings, chain);
  const place = { tokenSlug: slug, chain };

  return withLock(db, lockName(place), async (tx) => {
    await lock(tx, `config:${slug}`);
    const open = await listUnexplained(tx, place);
    const report = reportAmong(open, id);
    const changes = report.changes.filter(isChange);
    const [moved] = unappliedChanges(state, changes);
    if (moved) {
      const message = `"${sentenceOf(moved, state.token.symbol)}" no longer holds. Deal with the later change first.`;
      throw new UserError(message, "conflict");
    }
    const control = report.changes.filter(isControl);
    const redeployed = control.some(({ setting, address }) => setting === "program" && address === state.manager);
    const paths = [...changes.flatMap(pathsOf), ...(redeployed ? [["chains", chain, "version"]] : [])];
    const config = await getToken(tx, slug);
    const kept = pendingEdits(config.deployment, { state, report, open });
    const text = adopted(config, applyChanges(state, kept), paths);
    const token = await saveConfig(tx, { slug, text, note: `Adopted a change made on ${chain}`, actor });
    await closeSettings(tx, { ...place, id: { lte: id } }, report.changes.map(keyOf));
    await appendAudit(tx, {
      ...{ actor, chain, changes, token: slug, symbol: state.token.symbol },
      kind: "change.adopted",
      summary: `Adopted unexplained change ${id} on ${chain}${note === "" ? "" : `: ${note}`}`,
      details: { change: id, configVersion: token.version, control },
    });
    return { version: token.version, kept };
  });
}

/** Adopts each in turn, oldest first. Those before one that is refused stay adopted. */
export async function adoptChanges(
  db: Db,
  { ids, ...adoption }: { token: string; ids: number[]; note: string; actor: Actor },
): Promise<{ version: number; kept: Change[] }> {
  const open = await listUnexplained(db, { tokenSlug: adoption.token });
  const reports = [...new Set(ids)].sort((a, b) => a - b).map((id) => reportAmong(open, id));
  let result = { version: 0, kept: [] as Change[] };
  for (const { id } of reports) {
    const { version, kept } = await adoptChange(db, { ...adoption, id });
    result = { version, kept: [...result.kept, ...kept] };
  }
  return result;
}
