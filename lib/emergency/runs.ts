import { randomUUID } from "node:crypto";
import type { Actor } from "@/lib/audit";
import type { Db } from "@/lib/db";
import { log } from "@/lib/runtime/log";
import { holdShutdown } from "@/lib/runtime/shutdown";
import { singleton } from "@/lib/runtime/singleton";
import { onChain } from "./drill";
import type { Outcome } from "./journal";
import { governed, pauserFor, type Press } from "./pauser";
import { pauseChain } from "./press";
import { record } from "./spool";
import { isGoverned, rememberedStandby, senders, type Post } from "./standby";
import type { Progress } from "./target";

type GetDb = () => Promise<Db>;

/** A press is worked at for this long. Past it, a pause would surprise more than it helps. */
export const PRESS_MS = 3_600_000;

/** This process's work at pausing one token on one chain. */
export interface Run {
  post: Post;
  pressIds: string[];
  actor: Actor;
  pressedAt: number;
  /** Taken over from the database, and not pressed here. */
  adopted: boolean;
  sawRunning: boolean;
  progress: Progress;
  /** When the progress was last confirmed. */
  at: number;
  outcome: Outcome | null;
}

const live = () =>
  singleton("emergency-runs", () => ({
    runs: new Map<string, Run>(),
    drivers: new Map<string, { press: Promise<Press>; stopper: AbortController }>(),
    /** The orders that have been taken on, so that none is taken on twice. */
    known: new Set<string>(),
  }));

const keyOf = ({ token, chain }: { token: string; chain: string }): string => `${token}/${chain}`;
const chainKeyOf = ({ network, chain }: Post): string => `${network}/${chain}`;
const openRuns = (): Run[] => [...live().runs.values()].filter(({ outcome }) => outcome === null);

export const runOf = (post: Post): Run | null => live().runs.get(keyOf(post)) ?? null;

export function openRunsOn(post: Post): Run[] {
  return openRuns().filter((run) => chainKeyOf(run.post) === chainKeyOf(post));
}

function end(getDb: GetDb, run: Run, outcome: Outcome, actor = run.actor): void {
  const { post, pressIds, progress } = run;
  const { token, name, chain } = post;
  const transactionId = "transactionId" in progress ? progress.transactionId : null;
  run.outcome = outcome;
  log.info({ token, chain, outcome, transactionId }, "An emergency pause has ended");
  const happening = { version: 1, at: new Date().toISOString(), actor, token, name } as const;
  record(getDb, { ...happening, type: "ended", pressIds, chain, outcome, transactionId });
}

function advance(getDb: GetDb, run: Run, progress: Progress): void {
  run.at = Date.now();
  run.progress = progress;
  if (progress.phase === "paused") {
    const ours = progress.transactionId !== null || (!run.adopted && run.sawRunning);
    run.progress = { ...progress, already: !ours && !run.sawRunning && !run.adopted };
    end(getDb, run, ours ? "paused" : "found-paused");
  } else if (run.at > run.pressedAt + PRESS_MS) {
    end(getDb, run, "expired", { type: "system" });
    drive(getDb, run.post);
  } else if (progress.phase !== "unreachable") run.sawRunning = true;
}

/** Starts a chain's work afresh for whichever of its runs are open. One driver a chain, as its tokens share a sender. */
function drive(getDb: GetDb, place: Post): void {
  const { network, chain } = place;
  const { drivers } = live();
  const key = chainKeyOf(place);
  const earlier = drivers.get(key);
  earlier?.stopper.abort();
  drivers.delete(key);
  const runs = openRunsOn(place);
  if (runs.length === 0) return;

  const driver = {
    press: earlier?.press ?? pauserFor(chain).then((pauser) => pauser.press({})),
    stopper: new AbortController(),
  };
  drivers.set(key, driver);
  const work = async (): Promise<void> => {
    const press = await driver.press;
    press.renew();
    await pauseChain({
      ...{ network, chain, press, signal: driver.stopper.signal },
      wanted: runs.map(({ post }) => post.manager),
      // A second press takes over, and must not delay the first.
      stillWanted: () => runs.every(({ outcome }) => outcome === null),
      sender: senders()[governed(chain)],
      setup() {
        const standby = rememberedStandby();
        const latest = onChain(standby?.posts ?? [], place);
        // A token that is removed or re-pointed during a press is still paused as it was pressed.
        const gone = runs.map(({ post }) => post).filter((post) => !latest.some((p) => p.manager === post.manager));
        return { targets: [...latest, ...gone], overrides: standby?.overrides[network] ?? {} };
      },
      onProgress(manager, progress) {
        for (const run of runs) if (run.outcome === null && run.post.manager === manager) advance(getDb, run, progress);
      },
    });
  };
  void holdShutdown(work())
    .catch((error: unknown) => log.error({ error, chain }, "An emergency pause could not be started"))
    .finally(() => drivers.get(key) === driver && drivers.delete(key));
}

function driveAll(getDb: GetDb, posts: Post[]): void {
  const ordered = [...posts].sort((a, b) => Number(b.locking) - Number(a.locking));
  for (const post of new Map(ordered.map((each) => [chainKeyOf(each), each])).values()) drive(getDb, post);
}

function open(post: Post, order: { pressId: string; actor: Actor; pressedAt: number; adopted: boolean }): Run {
  const { pressId, ...rest } = order;
  const earlier = runOf(post);
  live().known.add(`${pressId}/${keyOf(post)}`);
  if (earlier?.outcome === null && earlier.post.manager === post.manager) {
    earlier.pressIds = [...earlier.pressIds, pressId];
    earlier.pressedAt = Math.max(earlier.pressedAt, order.pressedAt);
    earlier.adopted &&= order.adopted;
    return earlier;
  }
  const fresh = { sawRunning: false, progress: { phase: "sending" }, at: Date.now(), outcome: null } as const;
  const run: Run = { post, pressIds: [pressId], ...rest, ...fresh };
  live().runs.set(keyOf(post), run);
  return run;
}

/** Starts pausing on every chain at once, the locking chains first in line. It waits for nothing. */
export function press(getDb: GetDb, { posts: all, actor }: { posts: Post[]; actor: Actor }): void {
  const posts = all.filter(isGoverned);
  const [pressId, now] = [randomUUID(), new Date()];
  for (const [token, { name }] of new Map(posts.map((post) => [post.token, post]))) {
    const chains = posts.filter((post) => post.token === token).map(({ chain }) => chain);
    const whole = rememberedStandby()?.posts.every(
      (p) => p.token !== token || !isGoverned(p) || chains.includes(p.chain),
    );
    const happening = { version: 1, at: now.toISOString(), actor, token, name } as const;
    record(getDb, { ...happening, type: "pressed", pressId, chains, whole: whole ?? true });
    log.warn({ token, chains, actor }, "The emergency pause was pressed");
  }
  for (const post of posts) open(post, { pressId, actor, pressedAt: now.getTime(), adopted: false });
  driveAll(getDb, posts);
}

/** Stops trying. A transaction that has been sent may still land. */
export function stopPressing(getDb: GetDb, actor: Actor): void {
  const runs = openRuns();
  for (const run of runs) end(getDb, run, "stopped", actor);
  driveAll(
    getDb,
    runs.map(({ post }) => post),
  );
}

/** Tells a chain's driver of a transaction that a wallet sent. */
export async function followTransaction(post: Post, transactionId: string): Promise<void> {
  const driver = await live().drivers.get(chainKeyOf(post))?.press;
  for (const run of openRunsOn(post)) {
    const together = run.post.safePauses.length > 0 && post.safePauses.length > 0;
    if (run.post.manager === post.manager || together) driver?.follow(run.post.manager, transactionId);
  }
}

/** Takes on the presses of other processes, and of this one before a restart, and learns how they have ended. */
export async function syncRuns(db: Db, posts: Post[]): Promise<void> {
  const getDb = async (): Promise<Db> => db;
  const where = { pressedAt: { gt: new Date(Date.now() - PRESS_MS) } };
  const moved: Post[] = [];
  for (const order of await db.pauseOrder.findMany({ where, orderBy: { pressedAt: "asc" } })) {
    const { pressId, tokenSlug, chain, outcome, transactionId } = order;
    const post = posts.find((candidate) => candidate.token === tokenSlug && candidate.chain === chain);
    if (post === undefined) continue;
    const pressedAt = order.pressedAt.getTime();
    const present = runOf(post);
    const isNew = !live().known.has(`${pressId}/${keyOf(post)}`);
    // An order that has ended is only news where nothing later is known.
    if (isNew && (outcome === null || present === null || (present.outcome && present.pressedAt < pressedAt))) {
      open(post, { pressId, actor: JSON.parse(order.actor) as Actor, pressedAt, adopted: true });
      moved.push(post);
    }
    const run = runOf(post);
    if (outcome === null || run?.outcome !== null || run.pressIds.at(-1) !== pressId) continue;
    const isPaused = outcome === "paused" || outcome === "found-paused";
    // The sender of a pause reads it back itself, so that the audit log gets its transaction.
    if (outcome === "found-paused" && !run.adopted) continue;
    Object.assign(run, { outcome, at: order.endedAt?.getTime() ?? run.at });
    if (isPaused) run.progress = { phase: "paused", transactionId };
    moved.push(post);
  }
  driveAll(getDb, moved);
}
