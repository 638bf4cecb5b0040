import { createHash } from "node:crypto";
import { appendAudit } from "@/lib/audit";
import { lock, type Db } from "@/lib/db";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { settings } from "@/lib/runtime/settings";
import { drillTarget, onChain } from "./drill";
import { linkTo } from "./link";
import { scrubbed } from "./obstacles";
import { governed } from "./pauser";
import { faultsOf, verdictOf, type DrillResult, type Verdict } from "./readiness";
import { owningVault } from "./routes";
import { isKey } from "./senders";
import { isGoverned, nameOf, refreshStandby, senders, type Post, type Standby } from "./standby";

/** What mends itself is looked at again this soon. */
const RETRY_MS = 30_000;
const PASSING = ["unreachable", "time-locked", "sender-unfunded", "queue-unread"];

/** Changes when a reading shows something that a drill rests on to have moved, so that none waits for the timer. */
function basisOf({ posts }: Standby, post: Post): string {
  const { state, chain } = post;
  const sender = senders()[governed(chain)];
  const controllers = Object.values(state?.controllers ?? {}).map(({ balance: _balance, ...rest }) => rest);
  const neighbours = onChain(posts, post).map((other) => [
    other.state?.paused,
    other.safePauses.map(({ safe, nonce, signatures }) => [safe, nonce, signatures.length]),
  ]);
  const own = [post.current, state?.owner, state?.pauser, state?.implementation, isKey(sender) && sender.address];
  return createHash("sha256")
    .update(toStoredJson([own, controllers, neighbours]))
    .digest("hex");
}

async function withQueue(standby: Standby, post: Post): Promise<Omit<DrillResult, "paused" | "armed" | "alsoPauses">> {
  const { network, chain, manager, state } = post;
  const vault = owningVault(state);
  const known = post.drill?.verdict === "unarmed" ? [] : post.squadsPauses;
  if (vault === null) return { squadsPauses: known, queued: [], obstacles: [] };
  try {
    const { connection } = linkTo({ network, chain, overrides: standby.overrides[network] ?? {}, timeoutMs: 5_000 });
    const { pauses, warnings } = await (await import("./solana/queue")).readQueue(connection, vault, manager);
    const approved = pauses.flatMap(({ approved, index }) => (approved ? [{ multisig: vault.multisig, index }] : []));
    return { squadsPauses: approved.length > 0 ? approved : known, queued: pauses, obstacles: warnings };
  } catch (error) {
    const message = `The multisig could not be searched for an approved unpause. ${scrubbed(error)}`;
    const obstacles = [{ code: "queue-unread", message, fix: `Add or correct an RPC address for ${chain}.` }];
    return { squadsPauses: post.squadsPauses, queued: post.drill?.queued ?? [], obstacles };
  }
}

async function examine(standby: Standby, post: Post): Promise<DrillResult> {
  const queue = await withQueue(standby, post);
  const options = { targets: standby.posts, overrides: standby.overrides[post.network] ?? {}, senders: senders() };
  const drill = await drillTarget({ ...post, squadsPauses: queue.squadsPauses }, options);
  const silent = drill.obstacles.some(({ code }) => code === "unreachable");
  return { ...queue, ...drill, obstacles: silent ? drill.obstacles : [...drill.obstacles, ...queue.obstacles] };
}

async function drillPost(db: Db, standby: Standby, post: Post): Promise<void> {
  const { token, chain, manager } = post;
  const ranAt = new Date();
  let result = await examine(standby, post);
  // A block between two of the reads, such as a pause landing, looks like a fault. Nobody is woken on one look.
  if (post.drill?.verdict === "ready" && faultsOf(result).length > 0) result = await examine(standby, post);

  await db.$transaction(async (tx) => {
    await lock(tx, `drill:${token}:${chain}`);
    const where = { tokenSlug_chain: { tokenSlug: token, chain } };
    const last = await tx.pauseDrill.findUnique({ where });
    if (last !== null && last.ranAt > ranAt) return;
    const before = (last?.verdict ?? "unarmed") as Verdict;
    const verdict = verdictOf(result, before);
    const data = { manager, verdict, result: JSON.stringify(result), basis: basisOf(standby, post), ranAt };
    await tx.pauseDrill.upsert({ where, create: { tokenSlug: token, chain, ...data }, update: data });

    const entry = { actor: { type: "system" }, token, chain } as const;
    if (verdict === "ready" && before !== "ready") {
      await appendAudit(tx, { ...entry, kind: "emergency.ready", summary: `${nameOf(post)} is ready to be paused` });
    } else if (verdict !== "ready" && before === "ready") {
      const faults = faultsOf(result);
      const why = faults.map(({ message, fix }) => `${message} ${fix}`).join(" ");
      const summary = `${nameOf(post)} is not ready to be paused. ${why}`;
      const details = { codes: faults.map(({ code }) => code) };
      await appendAudit(tx, { ...entry, kind: "emergency.not-ready", summary, details });
    }
  });
}

/** Drills the chains that `pick` chooses, all at once, and stores each result as it comes. */
export async function runDrills(db: Db, pick: (post: Post, standby: Standby) => boolean = () => true): Promise<void> {
  const standby = await refreshStandby(db);
  const posts = standby.posts.filter((post) => isGoverned(post) && pick(post, standby));
  await Promise.all(
    posts.map(async (post) => {
      await drillPost(db, standby, post);
      // A pause that was found on Squads must not wait in the database for a slow chain's drill.
      if (owningVault(post.state) !== null) await refreshStandby(db);
    }),
  );
  if (posts.length > 0) await refreshStandby(db);
}

export function isDue(post: Post, standby: Standby): boolean {
  const { drill } = post;
  if (drill === null || drill.basis !== basisOf(standby, post)) return true;
  const age = Date.now() - drill.ranAt;
  const passing = drill.obstacles.some(({ code }) => PASSING.includes(code));
  return age >= settings().drillSeconds * 1000 || (passing && age >= RETRY_MS);
}
