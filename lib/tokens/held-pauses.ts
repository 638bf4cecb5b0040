import type { Tx } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { parseDeployment } from "@/lib/ntt/file";
import { entriesOf, type ChainState, type Readings } from "@/lib/ntt/state";
import { fromStoredJson } from "@/lib/ntt/stored-json";

interface Place {
  tokenSlug: string;
  chain: Chain;
}

const ABOUT_PAUSE = { contains: '"paused"' };

const pauses = (stored: string): boolean =>
  fromStoredJson<Change[]>(stored).findLast(({ kind }) => kind === "paused")?.after === true;

const pressedSince = async (db: Tx, place: Place, time: Date): Promise<boolean> =>
  (await db.pauseOrder.count({ where: { ...place, pressedAt: { gte: time } } })) > 0;

const ranSince = async (db: Tx, place: Place, time: Date): Promise<boolean> =>
  (await db.chainReading.count({ where: { ...place, runningAt: { gt: time } } })) > 0;

/** Whether a chain that is paused now is so for a reason later than `time`: a press, or a pause after it had run. */
export async function pausedAnewSince(db: Tx, place: Place, time: Date): Promise<boolean> {
  return (await ranSince(db, place, time)) || pressedSince(db, place, time);
}

/** Whether the pause that a chain is in was made by a routine proposal, for a config that asked for it. */
async function isRoutine(db: Tx, tokenSlug: string, { chain, manager }: ChainState): Promise<boolean> {
  const place = { tokenSlug, chain };
  const leg = await db.leg.findFirst({
    where: { chain, purpose: "change", status: "executed", changes: ABOUT_PAUSE, proposal: { tokenSlug } },
    select: { changes: true, settledAt: true, proposal: true },
    orderBy: [{ settledAt: "desc" }, { id: "desc" }],
  });
  if (!leg?.settledAt || !pauses(leg.changes)) return false;
  const { id, configVersion: number, createdAt } = leg.proposal;
  if ((await ranSince(db, place, leg.settledAt)) || (await pressedSince(db, place, createdAt))) return false;

  const expedited = { proposal: id, kind: "proposal.created", details: { contains: '"expedited":true' } };
  if ((await db.auditEntry.count({ where: expedited })) > 0) return false;
  // On some platforms the leg executes even though someone else has paused first.
  const outside = await db.unexplainedChange.findMany({ where: { ...place, seenAt: { gt: createdAt } } });
  if (outside.some(({ changes }) => pauses(changes))) return false;

  const { text } = await db.configVersion.findUniqueOrThrow({ where: { tokenSlug_number: { tokenSlug, number } } });
  const desired = parseDeployment(text).chains.find((item) => item.chain === chain);
  return desired?.manager === manager && desired.paused === true;
}

/** The paused chains that only the unpause action may unpause. A pause is held unless it is known to be routine. */
export async function heldPauses(db: Tx, tokenSlug: string, readings: Readings): Promise<Chain[]> {
  const held: Chain[] = [];
  for (const [chain, reading] of entriesOf(readings)) {
    if (reading.read === "ok" && reading.state.paused && !(await isRoutine(db, tokenSlug, reading.state))) {
      held.push(chain);
    }
  }
  return held;
}
