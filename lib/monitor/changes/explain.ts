import type { Db } from "@/lib/db";
import type { Change } from "@/lib/ntt/changes/change";
import { isSignerChange } from "@/lib/ntt/changes/signers";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { isPause } from "@/lib/ntt/plan";
import { PRESS_MS } from "@/lib/pause/run";
import { CHANGES_SIGNERS } from "@/lib/proposals/signer-legs";
import { isUndecided } from "@/lib/proposals/status";
import type { LegProgress } from "@/lib/proposals/types";
import { settings } from "@/lib/runtime/settings";
import { brings, differences, keyOf, type Difference } from "./difference";
import { findOrigins } from "./origin";
import { placeOf, type SeenChange, type Watched } from "./seen-change";

/** The console may have seen a leg execute this long before a lagging node showed its effect. */
const LAG_MS = 5 * 60_000;
/** How many polls a change waits for a matching proposal: one that is open, and one whose status cannot be read. */
const OPEN_LEG_POLLS = 4;
const UNREADABLE_LEG_MS = 15 * 60_000;
/** How long a pause waits for a press that is still open to say whether it made it. */
const OPEN_PRESS_MS = 30_000;

export type Verdict = { is: "explained"; by: string[] } | { is: "waiting" } | { is: "unexplained" };

interface Candidate {
  id: number;
  changes: Change[];
  progress: LegProgress;
  status: string;
  settledAt: Date | null;
}

async function candidates(db: Db, { token, desired: { chain } }: Watched, from: Date): Promise<Candidate[]> {
  const OR = [
    { watched: true, settledAt: null },
    { status: "executed", settledAt: { gte: from } },
  ];
  // Tokens may share a multisig, so another token's leg can explain a change of its signers, and nothing else.
  const whose = [{ proposal: { tokenSlug: token.slug } }, { network: token.network, ...CHANGES_SIGNERS }];
  const rows = await db.leg.findMany({
    where: { chain, purpose: "change", AND: [{ OR }, { OR: whose }] },
    select: {
      id: true,
      changes: true,
      progress: true,
      status: true,
      settledAt: true,
      proposal: { select: { tokenSlug: true } },
    },
    orderBy: { id: "asc" },
  });
  return rows.map(({ proposal, ...row }) => {
    const all = fromStoredJson<Change[]>(row.changes);
    const changes = proposal.tokenSlug === token.slug ? all : all.filter(isSignerChange);
    return { ...row, changes, progress: fromStoredJson(row.progress) };
  });
}

/**
 * The executed legs that account for a difference. One that was seen to execute before or after the observation's span
 * may only have set the same value as someone else, so its transaction must be the one that the chain shows.
 */
async function legsBehind(
  watched: Watched,
  seenChange: SeenChange,
  { legs, difference }: { legs: Candidate[]; difference: Difference },
): Promise<Candidate[]> {
  const fitting = legs.filter(
    ({ status, changes }) => status === "executed" && brings(seenChange, changes, difference),
  );
  const isTimely = ({ settledAt: at }: Candidate): boolean =>
    at !== null && at >= seenChange.since && at <= seenChange.seenAt;
  const [origin] = fitting.every(isTimely) ? [] : await findOrigins(watched, seenChange, [difference]);
  return fitting.filter((leg) => {
    const { transaction, ending = transaction } = leg.progress;
    return isTimely(leg) || !origin || ending === null || ending.id === origin.id;
  });
}

/** The presses that made the pause in an observation. Where both transactions are known, they must be the same. */
async function pressesBehind(db: Db, watched: Watched, seenChange: SeenChange, from: Date): Promise<string[]> {
  const pause = differences(seenChange.before, seenChange.after).find(isPause);
  if (pause === undefined) return [];
  const { tokenSlug, chain } = placeOf(watched);
  // A pause that had been lifted by then is not the one that was seen.
  const lifted = await db.chainReading.findFirst({
    where: { tokenSlug, chain, unpausedAt: { gt: from, lt: seenChange.seenAt } },
    select: { unpausedAt: true },
  });
  const entries = await db.auditEntry.findMany({
    where: { kind: "emergency.paused", token: tokenSlug, chain, at: { gte: lifted?.unpausedAt ?? from } },
    select: { seq: true, transactionId: true },
  });
  const named = entries.some(({ transactionId }) => transactionId !== null);
  const [origin] = named ? await findOrigins(watched, seenChange, [pause]) : [];
  return entries
    .filter(({ transactionId }) => !origin || transactionId === null || transactionId === origin.id)
    .map(({ seq }) => `entry ${seq}`);
}

/** Returns a function that says whether the console's own actions explain a difference in an observation. */
export async function explainer(
  db: Db,
  watched: Watched,
  seenChange: SeenChange,
): Promise<(found: Difference) => Promise<Verdict>> {
  const place = placeOf(watched);
  const from = new Date(seenChange.since.getTime() - LAG_MS);
  // Asked first, so that a press that ends meanwhile is found as open or as ended.
  const pressedAt = { gt: new Date(Date.now() - PRESS_MS) };
  const pressing = (await db.pauseOrder.count({ where: { ...place, pressedAt, outcome: null } })) > 0;
  const [legs, presses, others] = await Promise.all([
    candidates(db, watched, from),
    pressesBehind(db, watched, seenChange, from),
    db.seenChange.findMany({ where: place, select: { used: true } }),
  ]);
  const used = new Set(others.flatMap((other) => other.used));
  const waited = Date.now() - seenChange.seenAt.getTime();

  return async (difference) => {
    const use = (source: string): string => `${source}/${keyOf(difference)}`;
    const unspent = legs.filter(({ id }) => !used.has(use(`leg ${id}`)));
    const by = (await legsBehind(watched, seenChange, { legs: unspent, difference })).map(({ id }) => `leg ${id}`);
    const pressed = isPause(difference) ? presses : [];
    // If two legs set the same value, keep the second: it may explain a later observation.
    const unused = (sources: string[]): string[] => sources.map(use).filter((id) => !used.has(id));
    const fresh = [...unused(by).slice(0, 1), ...unused(pressed)];
    if (fresh.length > 0) return { is: "explained", by: fresh };
    if (isPause(difference) && pressing && waited < OPEN_PRESS_MS) return { is: "waiting" };

    const patience = ({ progress }: Candidate): number =>
      progress.error === undefined ? OPEN_LEG_POLLS * settings().pollSeconds * 1000 : UNREADABLE_LEG_MS;
    const maybe = legs.some(
      (leg) => isUndecided(leg) && waited < patience(leg) && brings(seenChange, leg.changes, difference),
    );
    return { is: maybe ? "waiting" : "unexplained" };
  };
}
