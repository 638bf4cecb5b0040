import type { Db, Tx } from "@/lib/db";
import { settingOf } from "@/lib/ntt/changes/apply";
import type { Change } from "@/lib/ntt/changes/change";
import { sameFacts } from "@/lib/ntt/same-state";
import { nonceOf, openPayload, payloadCodecOf } from "@/lib/owners/codecs";
import { helpers } from "@/lib/owners/helpers";
import { creditOf, uncontested, type Claims } from "@/lib/owners/progress";
import { isActive, isDead, isLive, isUndecided } from "./status";
import { findProposals } from "./store";
import type { Leg, Proposal } from "./types";

interface Contender extends Leg {
  /** Whether the team has turned against it: its proposal is withdrawn, or a rejection takes its nonce. */
  dropped: boolean;
}

function contendersIn({ withdrawn, legs }: Proposal): Contender[] {
  const revokes = (other: Leg, leg: Leg): boolean =>
    other.parentId === leg.id &&
    other.purpose !== "change" &&
    !helpers[other.purpose].enables &&
    nonceOf(other.payload) === nonceOf(leg.payload);
  return legs.map((leg) => ({
    ...leg,
    dropped: leg.purpose === "change" && (withdrawn !== null || legs.some((other) => revokes(other, leg))),
  }));
}

/** Of two legs that a transaction fits, it goes to the more wanted, then the one sent, the more signed, the newer. */
function outranks(a: Contender, b: Contender): boolean {
  const rank = (leg: Contender): number[] => [
    leg.dropped ? 0 : isActive(leg) ? 2 : 1,
    leg.progress.tracking.sent ? 1 : 0,
    leg.signatures.length,
    leg.id,
  ];
  const theirs = rank(b);
  const lead = rank(a).map((value, i) => value - (theirs[i] ?? 0));
  return (lead.find((by) => by !== 0) ?? 0) > 0;
}

const ownCredit = ({ payload }: Leg): string | undefined => payloadCodecOf(payload).ownCredit?.(payload);

/** An earlier release stored no credit for an executed leg. */
const heldBy = (leg: Leg): string | undefined =>
  creditOf(leg.progress.tracking) ?? (leg.progress.phase === "executed" ? ownCredit(leg) : undefined);

const isSeeking = (leg: Leg): boolean => leg.watched && leg.progress.phase !== "executed" && heldBy(leg) === undefined;

const sameEffect = (a: Change, b: Change): boolean => settingOf(a) === settingOf(b) && sameFacts(a.after, b.after);

/** What a leg must leave to the other legs on its chain. The answer does not depend on which of them is asked first. */
export async function claimsOn(db: Db | Tx, proposal: Proposal, legId: number): Promise<Claims> {
  const leg = contendersIn(proposal).find(({ id }) => id === legId);
  // What an earlier release credited stays as it is.
  if (leg === undefined || (leg.progress.phase === "executed" && creditOf(leg.progress.tracking) === undefined))
    return uncontested();

  const { network, chain, payload } = leg;
  const since = proposal.createdAt;
  const recent = { network, chain, OR: [{ watched: true }, { settledAt: { gte: since } }] };
  const proposals = await findProposals(db, {
    where: {
      token: { removedAt: null },
      OR: [
        { legs: { some: { ...recent, address: payload.address } } },
        { tokenSlug: proposal.token, legs: { some: recent } },
      ],
    },
  });
  const others = proposals.flatMap(contendersIn).filter((other) => other.chain === chain && other.id !== leg.id);
  const sameOwner = others.filter((other) => other.payload.address === payload.address);

  const own = ownCredit(leg);
  const taken = sameOwner.flatMap((other) => {
    if (!isSeeking(other)) return heldBy(other) ?? [];
    const theirs = ownCredit(other);
    return theirs !== undefined && (theirs !== own || outranks(other, leg)) ? theirs : [];
  });
  const yields = (rival: Contender): boolean =>
    (isSeeking(rival) && outranks(rival, leg)) || (isDead(leg) && rival.id > leg.id && !rival.dropped);

  if (payloadCodecOf(payload).votes !== null) {
    const { calls } = openPayload(payload);
    const rivals = sameOwner.filter((other) => sameFacts(openPayload(other.payload).calls, calls));
    return { taken, lookalikes: !leg.dropped && !rivals.some(yields) };
  }

  // A leg with no vote is known by its effect, which another owner's leg can also have.
  const sameToken = new Set(proposals.filter(({ token }) => token === proposal.token).map(({ id }) => id));
  const rivals = others.filter(
    ({ proposalId, changes }) =>
      proposalId !== proposal.id &&
      sameToken.has(proposalId) &&
      changes.some((theirs) => leg.changes.some((change) => sameEffect(change, theirs))),
  );
  const explains = (rival: Leg): boolean =>
    isUndecided(rival)
      ? isLive(rival) && (rival.progress.scheduled ?? rival.progress.tracking.sent) !== undefined
      : rival.status === "executed" && (rival.settledAt ?? since) >= since;
  return { taken, lookalikes: !leg.dropped && !rivals.some((rival) => explains(rival) || yields(rival)) };
}

/** Whether a look at the chain gives a leg a credit that it did not have. */
export function gainsCredit({ progress: before }: Leg, { progress: after }: Leg): boolean {
  const credit = creditOf(after.tracking);
  return credit === undefined
    ? after.phase === "executed" && before.phase !== "executed"
    : credit !== creditOf(before.tracking);
}

/** Whether a leg may keep the credit that a look gave it. Another leg may have been given it since. */
export async function mayKeepCredit(tx: Tx, current: Proposal, looked: Leg): Promise<boolean> {
  const { taken, lookalikes } = await claimsOn(tx, current, looked.id);
  const credit = creditOf(looked.progress.tracking);
  return credit === undefined ? lookalikes : !taken.includes(credit);
}
