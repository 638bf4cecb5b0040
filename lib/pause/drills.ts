import { createHash } from "node:crypto";
import { appendAudit } from "@/lib/audit";
import { withLock, type Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { scrubbed } from "@/lib/platforms/pause/obstacles";
import { governed } from "@/lib/platforms/pause/pauser";
import { isKey, type Senders } from "@/lib/platforms/pause/senders";
import type { Drill } from "@/lib/platforms/pause/target";
import { connect } from "@/lib/rpc/connect";
import type { EndpointMemories } from "@/lib/rpc/memories";
import { settings } from "@/lib/runtime/settings";
import { drillTargets, onChain } from "./drill";
import { armedMultisig, readQueuedPauses } from "./queued-pauses";
import { faultsOf, sendingOf, verdictOf, type DrillResult, type Verdict } from "./readiness";
import { isGoverned, nameOf, type PauseTarget, type PauseSnapshot, type ArmedPauses } from "./armed-pauses";

/** All that a drill rests on. */
type Setup = PauseSnapshot & { senders: Senders; memories: EndpointMemories };

/** A drill that failed for a temporary reason is repeated this soon. */
const RETRY_MS = 30_000;
const PASSING = ["unreachable", "time-locked", "sender-unfunded", "sender-stuck", "rpc-disagreement", "queue-unread"];

/** A fingerprint of the state that a drill depends on. When it changes, the drill reruns ahead of its timer. */
function basisOf({ targets, senders }: Setup, target: PauseTarget): string {
  const { state, chain } = target;
  const sender = senders[governed(chain)];
  const controllers = Object.values(state?.controllers ?? {}).map(({ balance: _balance, ...rest }) => rest);
  const neighbours = onChain(targets, target).map((other) => [
    other.state?.paused,
    other.safePauses.map(({ safe, nonce, signatures }) => [safe, nonce, signatures.length]),
  ]);
  const own = [
    target.readError === null,
    state?.owner,
    state?.pauser,
    state?.implementation,
    isKey(sender) && sender.address,
    // A vote on chain can arm a pause, cancel one or approve an unpause, and no reading shows it.
    armedMultisig(state) && target.pauseVotes,
  ];
  return createHash("sha256")
    .update(toStoredJson([own, controllers, neighbours]))
    .digest("hex");
}

async function withQueue(
  snapshot: Setup,
  target: PauseTarget,
): Promise<Omit<DrillResult, "paused" | "armed" | "alsoPauses">> {
  const { network, chain, state } = target;
  const { overrides, memories } = snapshot;
  const multisig = armedMultisig(state);
  const known = target.drill?.verdict === "unarmed" ? [] : target.squadsPauses;
  if (state === null || multisig === null) return { squadsPauses: known, queued: [], obstacles: [] };
  try {
    const connection = connect({ network, chain, overrides: overrides[network] ?? {}, memories });
    const { pauses, warnings } = await readQueuedPauses(connection, state);
    const approved = pauses.flatMap(({ approved, index }) => (approved ? [{ multisig, index }] : []));
    return { squadsPauses: approved.length > 0 ? approved : known, queued: pauses, obstacles: warnings };
  } catch (error) {
    const message = `The multisig could not be searched for an approved unpause. ${scrubbed(error)}`;
    const obstacles = [{ code: "queue-unread", message, fix: `Add or correct an RPC URL for ${chain}.` }];
    return { squadsPauses: target.squadsPauses, queued: target.drill?.queued ?? [], obstacles };
  }
}

/** The tokens of one chain are drilled together, so that what they share is read once. */
async function examine(snapshot: Setup, targets: PauseTarget[]): Promise<[PauseTarget, DrillResult][]> {
  const queued = await Promise.all(
    targets.map(async (target) => ({ target, queue: await withQueue(snapshot, target) })),
  );
  const overrides = (targets[0] && snapshot.overrides[targets[0].network]) ?? {};
  const drilled = queued.map(({ target, queue }) => ({ ...target, squadsPauses: queue.squadsPauses }));
  const drills = await drillTargets(drilled, { ...snapshot, targets: snapshot.targets, overrides });
  return queued.map(({ target, queue }, i) => {
    const drill = drills[i] as Drill;
    const silent = drill.obstacles.some(({ code }) => code === "unreachable");
    if (!silent) return [target, { ...queue, ...drill, obstacles: [...drill.obstacles, ...queue.obstacles] }];
    const last = target.drill;
    const lastAnswered = last?.lastAnswered ?? (last && !last.paused ? sendingOf(last) : undefined);
    return [target, { ...queue, ...drill, lastAnswered }];
  });
}

async function drillChain(db: Db, snapshot: Setup, targets: PauseTarget[]): Promise<void> {
  const ranAt = new Date();
  const first = await examine(snapshot, targets);
  // A block between two reads, such as a pause landing, can look like a fault. Drill again before alerting.
  const suspects = first.filter(([target, result]) => target.drill?.verdict === "ready" && faultsOf(result).length > 0);
  const second = await examine(
    snapshot,
    suspects.map(([target]) => target),
  );
  for (const [target, result] of new Map([...first, ...second])) await store(db, snapshot, { target, result, ranAt });
}

async function store(
  db: Db,
  snapshot: Setup,
  drill: { target: PauseTarget; result: DrillResult; ranAt: Date },
): Promise<void> {
  const { target, result, ranAt } = drill;
  const { token, chain, manager } = target;
  await withLock(db, `drill:${token}:${chain}`, async (tx) => {
    const where = { tokenSlug_chain: { tokenSlug: token, chain } };
    const last = await tx.pauseDrill.findUnique({ where });
    if (last !== null && last.ranAt > ranAt) return;
    const before = (last?.verdict ?? "unarmed") as Verdict;
    const verdict = verdictOf(result, before);
    const data = { manager, verdict, result: JSON.stringify(result), basis: basisOf(snapshot, target), ranAt };
    await tx.pauseDrill.upsert({ where, create: { tokenSlug: token, chain, ...data }, update: data });

    const entry = { actor: { type: "system" }, token, chain } as const;
    if (verdict === "ready" && before !== "ready") {
      await appendAudit(tx, { ...entry, kind: "emergency.ready", summary: `${nameOf(target)} is ready to be paused` });
    } else if (verdict !== "ready" && before === "ready") {
      const faults = faultsOf(result);
      const why = faults.map(({ message, fix }) => `${message} ${fix}`).join(" ");
      const summary = `${nameOf(target)} is not ready to be paused. ${why}`;
      const details = { codes: faults.map(({ code }) => code) };
      await appendAudit(tx, { ...entry, kind: "emergency.not-ready", summary, details });
    }
  });
}

/** Drills the chains that `pick` chooses, all at once, and stores each result as it comes. */
export async function runDrills(
  pauses: ArmedPauses,
  pick: (target: PauseTarget, snapshot: Setup) => boolean = () => true,
): Promise<void> {
  const snapshot = { ...(await pauses.refresh()), senders: await pauses.senders, memories: pauses.db.endpointMemories };
  const targets = snapshot.targets.filter((target) => isGoverned(target) && pick(target, snapshot));
  const chains = targets.map((target) => onChain(targets, target)).filter(([first], i) => first === targets[i]);
  await Promise.all(
    chains.map(async (group) => {
      await drillChain(pauses.db, snapshot, group);
      // Share a pause found on Squads with the pause service now, without waiting for a slow chain's drill.
      if (group.some(({ state }) => armedMultisig(state) !== null)) await pauses.refresh();
    }),
  );
  if (targets.length > 0) await pauses.refresh();
}

export function isDue(target: PauseTarget, snapshot: Setup): boolean {
  const { drill } = target;
  if (drill === null || drill.basis !== basisOf(snapshot, target)) return true;
  const age = Date.now() - drill.ranAt;
  const passing = drill.obstacles.some(({ code }) => PASSING.includes(code));
  return age >= settings().drillSeconds * 1000 || (passing && age >= RETRY_MS);
}

export const drillJob = (pauses: ArmedPauses): Job => ({
  name: "pause-drills",
  everySeconds: () => 3,
  run: () => runDrills(pauses, isDue),
});
