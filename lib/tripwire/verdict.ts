import { toUniversal } from "@/lib/ntt/address";
import type { PeerChain } from "@/lib/ntt/chains";
import { entriesOf } from "@/lib/ntt/state";
import { arrivalKey } from "@/lib/ntt/transfers/transfer";
import type { Delivery, SendQuery, SendResult } from "@/lib/platforms/deliveries";
import type { Head } from "@/lib/platforms/platform";
import { RpcUnreachable } from "@/lib/rpc/connection";
import { quorum } from "@/lib/rpc/quorum";
import { reasonOf } from "./cases";
import type { ChainGuard } from "./chain-guard";
import type { Follower } from "./follower";

/** How far two chains' clocks may differ, in seconds, before either is held to be wrong. */
const CLOCK = { noise: 3, skew: 30 };
/** How long a send that a reorganisation has undone is given to be mined again. */
const REMINED_MS = 120_000;

/** A delivery that waits for its verdict. */
export interface Sighting {
  destination: ChainGuard;
  delivery: Delivery;
  /** In Unix milliseconds. */
  seenAt: number;
  /** Whether it was attested before guarding began, or too long ago. */
  isHistory: boolean;
  /** By endpoint, the first time that it showed on a clock that runs ahead. */
  aheadAt: Map<Follower, number>;
}

export type Verdict =
  | { is: "backed"; from: PeerChain }
  /** `reason` is a clause. */
  | { is: "unbacked"; reason: string }
  /** `isUnmanaged` where no amount of waiting would tell. */
  | { is: "unknown"; reason: string; isUnmanaged?: boolean };

export interface Sources {
  guardOf(chain: PeerChain): ChainGuard | undefined;
  paid<T>(source: ChainGuard, work: () => Promise<T>): Promise<T>;
}

/** Whether a source's block is certainly later than the delivery, and so than any send that came before it. */
function isLater({ delivery, seenAt, aheadAt }: Sighting, follower: Follower, { time }: Head): boolean {
  // The receiving chain's clock may be slow, so the time at which the delivery was seen counts too.
  const deliveredBy = Math.min(Math.max(delivery.time, Math.floor(seenAt / 1000)), delivery.time + CLOCK.skew);
  if (time <= deliveredBy) return false;
  if (time <= Math.max(delivery.time, Date.now() / 1000) + CLOCK.noise) return true;
  // A clock that runs ahead would make a lagging endpoint look current, so it must be seen to move on.
  if (!aheadAt.has(follower)) aheadAt.set(follower, time);
  return time > (aheadAt.get(follower) ?? time) + CLOCK.skew;
}

/** Holds an endpoint's "absent" to what it can know. */
function weighed(
  sighting: Sighting,
  follower: Follower,
  { result, head }: { result: SendResult; head: Head },
): SendResult {
  if (result.is !== "absent") return result;
  if (!isLater(sighting, follower, head)) return { is: "unsure", reason: "it has shown no block since the delivery" };
  const { claim } = sighting.delivery;
  const isUndone = claim !== null && !result.idIsUsed && follower.sends.has(claim.messageId);
  const mayReturn = isUndone && Date.now() - sighting.seenAt < REMINED_MS;
  return mayReturn ? { is: "unsure", reason: "a reorganisation has undone a send with its id" } : result;
}

async function findSend(sighting: Sighting, source: ChainGuard): Promise<SendResult> {
  const { destination, delivery } = sighting;
  const { claim, key } = delivery;
  const destinationManager = toUniversal(destination.state.manager);
  const hints = [...source.followers.values()].flatMap(({ sends }) => (claim && sends.get(claim.messageId)) ?? []);
  const query: SendQuery = {
    claim,
    near: [...new Set(hints)],
    matches: (digest) => arrivalKey({ to: destination.chain, destinationManager, digest }) === key,
  };
  const { value } = await quorum<SendResult>(source.connection, {
    async ask(connection) {
      const follower = source.followerOf(connection);
      if (follower === undefined) throw new RpcUnreachable("The RPC has been removed.");
      const answer = await follower.reader.findSend({ connection, state: source.state }, query);
      return { ...answer.head, value: weighed(sighting, follower, answer) };
    },
    same: (a, b) => a.is === b.is,
  });
  return value;
}

/** Whether the message may honestly come from a manager on that chain other than the one under guard. */
function isFromAnother({ destination, delivery, isHistory }: Sighting, source: ChainGuard): boolean {
  const [managed, named] = [toUniversal(source.state.manager), delivery.sourceManager];
  const peers = destination.peersFor(source.chain);
  if (peers.length > 0 && !peers.includes(managed)) return true;
  if (named === null || named === managed) return false;
  // A peer that has been pointed away from the managed one is no excuse: that is how a stolen owner key would forge.
  return isHistory || peers.slice(0, peers.indexOf(managed)).includes(named);
}

async function verdictFrom(sighting: Sighting, from: PeerChain, { guardOf, paid }: Sources): Promise<Verdict> {
  const source = guardOf(from);
  if (source === undefined) return { is: "unknown", reason: `${from} is not managed here.`, isUnmanaged: true };
  if (isFromAnother(sighting, source)) {
    const reason = `Its sender on ${from} is not the manager that is managed here.`;
    return { is: "unknown", reason, isUnmanaged: true };
  }
  try {
    const result = await paid(source, () => findSend(sighting, source));
    if (result.is === "sent") return { is: "backed", from };
    if (result.is === "absent") return { is: "unbacked", reason: `on ${from}, ${result.reason}` };
    return { is: "unknown", reason: `${from} cannot tell yet: ${result.reason}.` };
  } catch (error) {
    return { is: "unknown", reason: `${from} could not be asked. ${reasonOf(error)}` };
  }
}

/** Asks the source chain's own state whether it sent a delivery. One that does not name its source is put to every peer. */
export async function verdictOn(sighting: Sighting, sources: Sources): Promise<Verdict> {
  const { from } = sighting.delivery;
  const candidates = from === null ? entriesOf(sighting.destination.state.peers).map(([peer]) => peer) : [from];
  const verdicts = await Promise.all(candidates.map((peer) => verdictFrom(sighting, peer, sources)));
  const unknown = verdicts.filter((verdict) => verdict.is === "unknown");
  const reasons = verdicts.flatMap((verdict) => (verdict.is === "unbacked" ? verdict.reason : []));
  return (
    verdicts.find(({ is }) => is === "backed") ??
    unknown.find(({ isUnmanaged }) => !isUnmanaged) ??
    unknown[0] ?? { is: "unbacked", reason: reasons.join("; ") || "the manager has no peer" }
  );
}
