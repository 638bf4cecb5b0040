import type { Db } from "@/lib/db";
import { isSideEffect, peerChainOf, type Change } from "@/lib/ntt/changes/change";
import { parseDeployment } from "@/lib/ntt/file";
import { diffDeployments } from "@/lib/ntt/plan";
import { listVersions, type TokenConfig } from "@/lib/tokens/config";
import { undoesOutsideChange } from "./pending-edits";
import { listUnexplained } from "./unexplained";

/** Why a config differs from its chains. */
export interface DriftCause {
  /** How many of the changes would undo what was changed outside the console. */
  outside: number;
  /** The note of the config's latest version, if that version asked for every one of the changes. */
  note: string | null;
}

const subjectOf = (change: Change): string => [change.chain, change.kind, peerChainOf(change)].join(" ");

export async function causeOfDrift(db: Db, token: TokenConfig, changes: Change[]): Promise<DriftCause> {
  if (changes.length === 0) return { outside: 0, note: null };
  const [open, [latest, before]] = await Promise.all([
    listUnexplained(db, { tokenSlug: token.slug }),
    listVersions(db, token.slug, { limit: 2 }),
  ]);
  const outside = changes.filter((change) => undoesOutsideChange(change, open)).length;
  if (outside > 0 || !latest?.note || before === undefined) return { outside, note: null };
  const edited = new Set(diffDeployments(parseDeployment(before.text), token.deployment).changes.map(subjectOf));
  const asked = changes.every((change) => isSideEffect(change) || edited.has(subjectOf(change)));
  return { outside, note: asked ? latest.note : null };
}
