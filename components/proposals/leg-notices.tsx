import { Clock } from "lucide-react";
import Link from "next/link";
import type { ReactNode } from "react";
import { LinkButton, Notice, TimeAgo } from "@/components/kit";
import { nonceOf } from "@/lib/owners/codecs";
import type { ServiceStanding } from "@/lib/owners/safe/queue/legs";
import type { NonceRivals } from "@/lib/proposals/helper-legs";
import { isActive, isDead, isLive, legsAhead, whyLive } from "@/lib/proposals/status";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { LegApproval } from "./leg-approval";
import { ProposalLinks } from "./proposal-links";

const DEAD = {
  failed: "The transaction was mined but its calls failed, which used up its nonce.",
  superseded: "Another transaction or proposal took its nonce, or changed the multisig, so it can no longer execute.",
};

function Waiting({ proposal, leg, blockedBy, standing }: LegNoticesProps): ReactNode {
  const { lockedUntil, waitingForNonce, scheduled } = leg.progress;
  const until = scheduled && !scheduled.due ? scheduled.readyAt : lockedUntil;
  const lines = [
    until !== null && (
      <>
        The time lock ends <TimeAgo time={until * 1000} />.
      </>
    ),
    scheduled?.after && `The operation ${scheduled.after} must be executed first.`,
    scheduled?.expiresAt !== undefined && (
      <>
        It must be released before the grace period ends, <TimeAgo time={scheduled.expiresAt * 1000} />.
      </>
    ),
    legsAhead(proposal.legs, leg).length > 0 && `It executes after the earlier leg on ${leg.chain}.`,
    waitingForNonce !== null && blockedBy !== proposal.id && (
      <>
        The Safe must use nonce {waitingForNonce} first, which{" "}
        {blockedBy === null && standing?.othersAt.includes(waitingForNonce) ? (
          <Link className="link" href={`/tokens/${proposal.token}/queue`}>
            a transaction from another tool holds
          </Link>
        ) : blockedBy === null ? (
          "no proposal here holds."
        ) : (
          <Link className="link" href={`/proposals/${blockedBy}`}>
            proposal #{blockedBy} holds
          </Link>
        )}
      </>
    ),
  ].filter(Boolean);
  return lines.map((line, i) => (
    <Notice key={i} icon={Clock}>
      {line}
    </Notice>
  ));
}

interface LegNoticesProps {
  proposal: Proposal;
  leg: Leg;
  /** The proposal that holds the nonce which this leg is waiting behind. */
  blockedBy: number | null;
  rivals: NonceRivals;
  /** Set where its chain syncs with a Safe Transaction Service. */
  standing: ServiceStanding | null;
}

/** Says which other proposals stand or fall with this leg's nonce. */
function RivalNotices({ leg, rivals: { wanted, rejecting } }: LegNoticesProps): ReactNode {
  if (leg.purpose === "rejection") {
    return (
      wanted.length > 0 && (
        <Notice tone="danger" title="This rejection ends another proposal too">
          Its nonce is also that of <ProposalLinks ids={wanted} />, which could then never execute.
        </Notice>
      )
    );
  }
  if (isActive(leg)) {
    return (
      rejecting.length > 0 && (
        <Notice tone="warn" title="A rejection waits at the same nonce">
          If the rejection in <ProposalLinks ids={rejecting} /> executes first, this must be proposed again.
        </Notice>
      )
    );
  }
  return (
    wanted.length > 0 &&
    isLive(leg) && (
      <Notice title="Another proposal has taken this nonce">
        Executing <ProposalLinks ids={wanted} /> ends these signatures, with no need for a rejection.
      </Notice>
    )
  );
}

/** What stands in a leg's way, and what to do about it. */
export function LegNotices(props: LegNoticesProps): ReactNode {
  const { proposal, leg } = props;
  const { error, stale } = leg.progress;
  const again = (
    <LinkButton size="sm" href={`/tokens/${proposal.token}/review`}>
      Review again
    </LinkButton>
  );
  return (
    <>
      {error !== undefined && (
        <Notice tone="warn" title="The console cannot tell where this leg stands">
          {error} What is shown is from the last successful look. It keeps trying.
        </Notice>
      )}
      {leg.status === "stale" && (
        <Notice tone="warn" title="This needs a new review" actions={again}>
          {stale?.join(" ")}
        </Notice>
      )}
      {(leg.status === "stale" || leg.status === "withdrawn") && isLive(leg) && (
        <Notice tone="danger" title="It can still be executed">
          {whyLive(leg)}
        </Notice>
      )}
      {isDead(leg) && leg.purpose === "change" && proposal.withdrawn === null && (
        <Notice tone="warn" title="These changes were not made" actions={again}>
          {leg.status === "failed" || leg.status === "superseded" ? DEAD[leg.status] : "The multisig voted it down."}
        </Notice>
      )}
      {leg.status === "external" && (
        <Notice title="The console cannot drive this owner">
          Download the calls, or the proposal that makes them, and send them with the owner&apos;s own tools. The leg
          shows as executed once the chain holds these values.
        </Notice>
      )}
      <LegApproval leg={leg} />
      <RivalNotices {...props} />
      {isActive(leg) && <Waiting {...props} />}
      <ServiceNotices {...props} />
    </>
  );
}

/** What a leg's signers should know of the Safe Transaction Service. A dispute that blocks it is shown as a problem. */
function ServiceNotices({ proposal, leg, standing }: LegNoticesProps): ReactNode {
  if (standing === null) return null;
  const { dispute, blocks, othersAt, trouble } = standing;
  const nonce = nonceOf(leg.payload);
  const queue = (
    <LinkButton size="sm" href={`/tokens/${proposal.token}/queue`}>
      See the queue
    </LinkButton>
  );
  return (
    <>
      {dispute !== null && !blocks && (
        <Notice tone="danger" title="Sign this here, not in Safe's app">
          {dispute}
        </Notice>
      )}
      {nonce !== null && othersAt.includes(nonce) && (
        <Notice tone="warn" title={`Another transaction also waits at nonce ${nonce}`} actions={queue}>
          Only one of them can execute. In Safe&apos;s app, tell them apart by the hash below.
        </Notice>
      )}
      {trouble !== null && (
        <Notice tone="warn" title="Signatures are not passing to or from Safe's app">
          {trouble} Signing and executing here work without it.
        </Notice>
      )}
    </>
  );
}
