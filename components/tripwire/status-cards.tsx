import Link from "next/link";
import type { ReactNode } from "react";
import { Badge, ChainMark, counted, ListCard, Row, TimeAgo, TransactionLink } from "@/components/kit";
import type { Network } from "@/lib/ntt/chains";
import { RULES } from "@/lib/ntt/tripwire/settings";
import type { TripwireChain, TripwireView } from "@/lib/tripwire/view";

const MOST_WAITING = 20;
/** Even in alert mode, a quiet chain is checked more often than this. */
const STALE_MS = 10 * 60_000;

function Standing({ chain: { checkedAt, error } }: { chain: TripwireChain }): ReactNode {
  if (error !== null) {
    return (
      <span>
        <Badge tone="danger">Cannot be checked</Badge> {error}
      </span>
    );
  }
  if (checkedAt === null) return <Badge>Not checked yet</Badge>;
  return (
    <span>
      <Badge tone={isStale(checkedAt) ? "warn" : "ok"}>{isStale(checkedAt) ? "Last checked" : "Checked"}</Badge>{" "}
      <TimeAgo time={checkedAt} className="text-muted" />
    </span>
  );
}

const isStale = (time: string): boolean => Date.now() - Date.parse(time) > STALE_MS;

export function ChainsCard({ view }: { view: TripwireView }): ReactNode {
  const how = view.followsEveryBlock ? "at every block" : "after each poll, within the call budget";
  return (
    <ListCard title="Chains" description={`Each delivery is matched to its send on the source chain, ${how}.`}>
      {view.chains.map((chain) => (
        <Row key={chain.chain}>
          <ChainMark chain={chain.chain} />
          <Standing chain={chain} />
          <span className="text-muted">
            {counted(chain.endpoints, "endpoint")}
            {view.followsEveryBlock && `, ${chain.subscribed} by WebSocket`}
          </span>
        </Row>
      ))}
    </ListCard>
  );
}

export function WaitingCard({ view, network }: { view: TripwireView; network: Network }): ReactNode {
  const all = view.chains.flatMap(({ chain, waiting }) => waiting.map((each) => ({ ...each, chain })));
  if (all.length === 0) return null;
  return (
    <ListCard
      title="Not yet known"
      description="The tripwire keeps asking about these, and pauses nothing for them."
      footer={all.length > MOST_WAITING && <span className="text-muted">And {all.length - MOST_WAITING} more.</span>}
    >
      {all.slice(0, MOST_WAITING).map(({ chain, from, transactionId, since, reason }, i) => (
        <Row key={i}>
          <span>
            {from && `${from} to `}
            {chain}, <TimeAgo time={since} className="text-muted" />
          </span>
          <TransactionLink {...{ network, chain }} id={transactionId} />
          <span className="text-muted">{reason}</span>
        </Row>
      ))}
    </ListCard>
  );
}

export function TripsCard({ view: { trips } }: { view: TripwireView }): ReactNode {
  if (trips.length === 0) return null;
  return (
    <ListCard title="Latest trips">
      {trips.map(({ key, rule, message, at, pauses, incident }) => (
        <Row key={key}>
          <div className="space-y-0.5">
            <p className="flex flex-wrap items-center gap-x-2">
              <Link prefetch={false} href={`/incidents/${incident}`} className="link font-medium">
                {RULES[rule].title}
              </Link>
              <Badge tone={pauses ? "danger" : "warn"}>{pauses ? "Pressed the pause" : "Alerted"}</Badge>
              <TimeAgo time={at} className="text-muted" />
            </p>
            <p className="text-muted">{message}</p>
          </div>
        </Row>
      ))}
    </ListCard>
  );
}
