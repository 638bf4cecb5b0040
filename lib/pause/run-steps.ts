import type { Actor } from "@/lib/audit/entry";
import type { Progress } from "@/lib/platforms/pause/target";
import { log } from "@/lib/runtime/log";
import type { JournalEntry } from "./journal-entry";
import type { PauseTarget } from "./snapshot";
import { isPaused, PRESS_MS, type Order, type Outcome, type Run } from "./run";

// The state transitions of a run. One that does not apply to the run's current state does nothing.

export type TargetRun = Run & { target: PauseTarget };

/** Called for each event. It must not block. */
export type Recorder = (entry: JournalEntry, run: Pick<Run, "adopted">) => void;

export const isOpen = ({ outcome }: Run): boolean => outcome === null;

/** Whether it ended as paused on the word of some endpoints, and the others are still being asked. */
export const isUnconfirmed = ({ following, progress }: Run): boolean =>
  following?.transactionId === null && progress.phase === "paused" && progress.unconfirmed === true;

/** A pause that shows no transaction is credited to a run only this soon after the run sent one. */
const IN_FLIGHT_MS = 120_000;

const SYSTEM: Actor = { type: "system" };

function happening({ target: { token, name, chain } }: TargetRun, actor: Actor) {
  return { at: new Date().toISOString(), actor, token, name, chain };
}

export function settle(run: TargetRun, { outcome, actor }: { outcome: Outcome; actor: Actor }, record: Recorder): void {
  if (!isOpen(run)) return;
  const { target, pressIds, progress } = run;
  const transactionId = "transactionId" in progress ? progress.transactionId : null;
  run.outcome = outcome;
  log.info({ token: target.token, chain: target.chain, outcome, transactionId }, "An emergency pause has ended");
  record({ version: 1, type: "ended", ...happening(run, actor), pressIds, outcome, transactionId }, run);
}

export function advance(run: TargetRun, progress: Progress, record: Recorder): void {
  if (!isOpen(run)) return;
  run.at = Date.now();
  run.progress = progress;
  if (progress.phase === "sent") run.sentAt = run.at;
  if (progress.phase === "paused") {
    const earlierId = run.following?.transactionId ?? null;
    const transactionId = progress.transactionId ?? earlierId;
    // One endpoint's "running" may be a lag or a lie, so only a new transaction replaces an earlier press's pause.
    const restsOnEarlier = earlierId !== null && transactionId === earlierId;
    const sawRunning = !restsOnEarlier && (run.sawRunning || !progress.already);
    const inFlight = run.sentAt !== null && run.at < run.sentAt + IN_FLIGHT_MS;
    const ours = transactionId !== earlierId || (inFlight && sawRunning && !run.adopted && !progress.unconfirmed);
    const pressIds = [...(run.following?.pressIds ?? []), ...run.pressIds];
    run.following = { transactionId, pressIds };
    settle(run, { outcome: ours ? "paused" : "found-paused", actor: run.actor }, record);
    run.progress = { ...progress, transactionId, already: !ours && !sawRunning && !run.adopted };
  } else if (run.at > run.pressedAt + PRESS_MS) settle(run, { outcome: "expired", actor: SYSTEM }, record);
  // `sending` is also the phase while an endpoint is waited for, though the others say paused.
  else if (progress.phase !== "unreachable" && progress.phase !== "sending") run.sawRunning = true;
}

/** Takes a run that was stopped, or has expired, off the page. */
export function dismiss(run: TargetRun, actor: Actor, record: Recorder): void {
  if (isOpen(run) || isPaused(run.outcome) || run.dismissed) return;
  run.dismissed = true;
  record({ version: 3, type: "dismissed", ...happening(run, actor), pressIds: run.pressIds }, run);
}

function reopen(run: Run, undoneAt: number): void {
  const pressIds = [...new Set([...(run.following?.pressIds ?? []), ...run.pressIds])];
  const sending = { outcome: null, following: null, sawRunning: true, progress: { phase: "sending" } } as const;
  Object.assign(run, { ...sending, pressIds, undoneAt, dismissed: false, at: Date.now() } satisfies Partial<Run>);
}

export function undo(run: TargetRun, transactionId: string | null, record: Recorder): void {
  if (run.following === null) return;
  const { token, chain } = run.target;
  reopen(run, Date.now());
  log.error({ token, chain, transactionId }, "An emergency pause was undone or disputed, and is being sent again");
  record({ version: 2, type: "undone", ...happening(run, SYSTEM), pressIds: run.pressIds, transactionId }, run);
}

/** Stops following a pause. Unless `confirmed`, it had no transaction to follow, or the time for following ran out. */
export function stopFollowing(run: TargetRun, { confirmed }: { confirmed: boolean }, record: Recorder): void {
  if (run.following === null) return;
  const { pressIds, transactionId } = run.following;
  run.following = null;
  const fields = { token: run.target.token, chain: run.target.chain, transactionId };
  if (confirmed) log.info(fields, "An emergency pause is final");
  else log.warn(fields, "An emergency pause is not followed any further, and is not known to be final");
  record({ version: 2, type: "final", ...happening(run, SYSTEM), pressIds }, run);
}

/** Updates a run from the database's record of its latest press. Returns whether the run changed. */
export function catchUp(run: Run, { outcome, endedAt, transactionId, isFinal, undoneAt, dismissed }: Order): boolean {
  run.dismissed ||= dismissed;
  if (outcome === null) {
    if (isOpen(run)) run.undoneAt ??= undoneAt;
    const isUndone = isPaused(run.outcome) && undoneAt !== null && undoneAt > run.at;
    if (isUndone) reopen(run, undoneAt);
    return isUndone;
  }
  if (!isOpen(run) || (endedAt ?? 0) < (run.undoneAt ?? 0)) return false;
  // The process that sent a pause confirms it on chain itself, so that the audit log gets the transaction.
  if (outcome === "found-paused" && !run.adopted) return false;
  Object.assign(run, { outcome, at: endedAt ?? run.at, undoneAt: undoneAt ?? run.undoneAt });
  if (!isPaused(outcome)) return true;
  run.progress = { phase: "paused", transactionId: transactionId ?? run.following?.transactionId ?? null };
  const pressIds = [...new Set([...(run.following?.pressIds ?? []), ...run.pressIds])];
  const followed = run.progress.transactionId;
  if (followed !== null && !isFinal) run.following = { transactionId: followed, pressIds };
  return true;
}
