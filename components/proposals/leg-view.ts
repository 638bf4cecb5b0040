import type { HelperOffer } from "@/lib/owners/helpers";
import type { ServiceStanding } from "@/lib/owners/safe/queue/legs";
import { riskOf, type Change } from "@/lib/ntt/changes/change";
import type { Outcome } from "@/lib/ntt/checks";
import { unverifiedPeers } from "@/lib/ntt/plan";
import { stateOf, type ChainState, type Readings } from "@/lib/ntt/state";
import type { NonceRivals } from "@/lib/proposals/helper-legs";
import { nameOf, partOf } from "@/lib/proposals/leg-names";
import { helperOffers } from "@/lib/proposals/offers";
import { advances, criticalFinding } from "@/lib/proposals/order";
import { isActive } from "@/lib/proposals/status";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { verifyLeg } from "@/lib/proposals/verify";

/** What the server knows of a leg's circumstances. */
export interface LegContext {
  /** Whether the chain has changed since the leg's status was found. Nothing is decoded or signed until it catches up. */
  movedOn: boolean;
  /** How the config has turned against the leg. The next look at its chain makes it stale for that. */
  contradicted: string[];
  /** The proposal that holds the nonce which the leg is waiting behind. */
  blockedBy: number | null;
  rivals: NonceRivals;
  /** Set where its chain syncs with a Safe Transaction Service. */
  standing: ServiceStanding | null;
}

/** A leg as this browser reads it. The summary, the leg's card and the walk all go by this. */
export interface LegView extends LegContext {
  leg: Leg;
  /** "Base", "Solana part 2 of 3", "Base timelock release". */
  name: string;
  /** "part 2 of 3", where a chain has several legs. */
  part: string | null;
  state: ChainState | null;
  /** Whether `changes` were decoded here from the payload, as they are while it can be signed. */
  decoded: boolean;
  changes: Change[];
  problems: string[];
  verified: boolean;
  permanent: boolean;
  /** Why it is left out of Sign all and Execute all. */
  refusal?: string;
  offers: HelperOffer[];
}

export interface ProposalFacts {
  proposal: Proposal;
  readings: Readings;
  /** The findings that its active legs would bring. */
  outcome: Outcome;
  /** Whether the stored proposal differs from the audit log's record of it. */
  altered: boolean;
}

export function viewLeg(
  { proposal, readings, outcome, altered }: ProposalFacts,
  leg: Leg,
  context: LegContext,
): LegView {
  const { movedOn, contradicted, blockedBy, standing } = context;
  const state = stateOf(readings, leg.chain);
  const decoded = state && isActive(leg) && !movedOn ? verifyLeg(state, proposal.legs, leg) : null;
  const changes = decoded?.changes ?? leg.changes;
  const problems = [
    ...(decoded ? [...decoded.problems, ...contradicted] : []),
    ...(standing?.blocks && standing.dispute ? [standing.dispute] : []),
  ];
  const verified =
    decoded !== null && problems.length === 0 && !altered && unverifiedPeers(changes, readings).length === 0;

  function refusal(): string | undefined {
    if (!advances(leg) || movedOn) return undefined;
    if (state === null) return `${leg.chain} cannot be read, so this leg cannot be verified.`;
    if (!verified) return "It is not verified.";
    const critical = criticalFinding(outcome, leg);
    return (
      critical && `It would leave a critical finding, ${critical.code}. Read that below before you act on the leg.`
    );
  }
  const part = partOf(proposal.legs, leg);
  return {
    ...{ ...context, leg, part, state, changes, problems, verified },
    name: nameOf(proposal.legs, leg),
    decoded: decoded !== null,
    permanent: changes.some((change) => riskOf(change, state ?? undefined) === "permanent"),
    refusal: refusal(),
    offers: helperOffers(proposal, leg, { state, blockedBy }),
  };
}
