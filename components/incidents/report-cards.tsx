import Link from "next/link";
import type { ReactNode } from "react";
import {
  AddressFact,
  AddressView,
  Badge,
  Card,
  Fact,
  Facts,
  LinkButton,
  TimeAgo,
  TransactionLink,
} from "@/components/kit";
import { Route } from "@/components/transfers/route";
import type { IncidentReport } from "@/lib/incidents/report";
import { durationText, nextSteps, stageText } from "@/lib/incidents/wording";
import { totalText } from "@/lib/ntt/tripwire/unbacked";

interface CardProps {
  report: IncidentReport;
  /** The most rows to show. */
  most: number;
}

const utc = (iso: string): string => `${iso.slice(0, 10)} ${iso.slice(11, 19)} UTC`;

/** The footer of a list that is cut short. */
function more({ shown, total, href }: { shown: number; total: number; href: string | null }): ReactNode {
  if (shown >= total) return null;
  return (
    <>
      <span className="mr-auto text-sm text-muted">
        Showing {shown} of {total.toLocaleString("en-US")}. The export has more.
      </span>
      {href && (
        <LinkButton size="sm" href={href}>
          Show more
        </LinkButton>
      )}
    </>
  );
}

export const ROWS = { few: 5, many: 200 };

const moreRows = ({ report, most }: CardProps, anchor: string): string | null =>
  most < ROWS.many ? `/incidents/${report.id}?rows=many#${anchor}` : null;

export function NextSteps({ report }: Pick<CardProps, "report">): ReactNode {
  const steps = nextSteps(report);
  if (steps.length === 0) return null;
  return (
    <Card flush title="What to do next">
      <ol aria-label="What to do next" className="divide-y text-sm">
        {steps.map(({ text, label, path, urgent }) => (
          <li key={text} className="flex flex-wrap items-center gap-x-4 gap-y-1.5 px-4 py-2.5">
            <p className="min-w-0 flex-1 basis-64 wrap-anywhere">
              {urgent ? <strong className="font-semibold text-danger">{text}</strong> : text}
            </p>
            <LinkButton size="sm" href={path}>
              {label}
            </LinkButton>
          </li>
        ))}
      </ol>
    </Card>
  );
}

export function Evidence(props: CardProps): ReactNode {
  const { evidence, token, network, symbol } = props.report;
  if (evidence.length === 0) return null;
  const shown = evidence.slice(0, props.most);
  return (
    <Card
      flush
      id="evidence"
      title="Evidence"
      description={evidence.length > 1 && "Oldest first."}
      footer={more({ shown: shown.length, total: evidence.length, href: moreRows(props, "evidence") })}
    >
      <ol aria-label="Evidence" className="divide-y text-sm">
        {shown.map(
          ({ key, rule, message, chain, from, amount, recipient, block, blockTime, transactionId, transfer }) => (
            <li key={key} className="space-y-2 px-4 py-3">
              <p className="wrap-anywhere">
                {message} <code className="text-xs whitespace-nowrap text-muted">{rule}</code>
              </p>
              <Facts>
                {amount !== null && (
                  <Fact label="Amount">
                    <strong className="mr-3 font-semibold">{totalText([{ amount }], symbol)}</strong>
                    {from && <Route from={from} to={chain} />}
                  </Fact>
                )}
                {recipient && <AddressFact label="Recipient" address={recipient} network={network} chain={chain} />}
                <Fact label="Block">
                  {block} on {chain}, {utc(blockTime)}{" "}
                  {transactionId && <TransactionLink id={transactionId} network={network} chain={chain} />}{" "}
                  {transfer && (
                    <Link prefetch={false} href={`/tokens/${token}/transfers/${transfer}`} className="link">
                      Transfer
                    </Link>
                  )}
                </Fact>
              </Facts>
            </li>
          ),
        )}
      </ol>
    </Card>
  );
}

export function TimelineCard(props: CardProps): ReactNode {
  const { timeline, network } = props.report;
  // A press on a dozen chains is already over a dozen lines, and is what the reader came for.
  const shown = timeline.moments.slice(0, 10 * props.most);
  return (
    <Card
      flush
      id="timeline"
      title="Timeline"
      description={`From ${utc(timeline.startedAt)}. A pause is timed when the console read it back.`}
      footer={more({ shown: shown.length, total: timeline.moments.length, href: moreRows(props, "timeline") })}
    >
      <ol aria-label="Timeline" className="divide-y text-sm">
        {shown.map(({ at, seconds, text, by, chain, transactionId, proposal }, i) => (
          <li key={i} className="flex gap-3 px-4 py-2">
            <time dateTime={at} title={utc(at)} className="w-20 shrink-0 text-right font-medium tabular-nums">
              {durationText(seconds)}
            </time>
            <p className="min-w-0 flex-1 wrap-anywhere">
              {text} {by && <span className="text-muted">· {by}</span>}{" "}
              {proposal !== null && (
                <Link prefetch={false} href={`/proposals/${proposal}`} className="link">
                  #{proposal}
                </Link>
              )}{" "}
              {transactionId && <TransactionLink id={transactionId} network={network} chain={chain ?? undefined} />}
            </p>
          </li>
        ))}
      </ol>
    </Card>
  );
}

export function HeldCard(props: CardProps): ReactNode {
  const { held, token, network, symbol } = props.report;
  const shown = held.transfers.slice(0, 2 * props.most);
  const unbacked = held.transfers.filter((transfer) => transfer.unbacked);
  const words = [
    held.total === 0
      ? "Nothing held has been found."
      : "Once its chain runs and it is due, anyone can release each of these.",
    unbacked.length > 0 && `Unbacked: ${unbacked.length} of them, ${totalText(unbacked, symbol)}.`,
    held.unscanned.length > 0 && `Not read in full, so there may be more: ${held.unscanned.join(", ")}.`,
  ];
  return (
    <Card
      flush
      id="held"
      title="Held in the queues now"
      description={words.filter(Boolean).join(" ")}
      footer={more({ shown: shown.length, total: held.total, href: moreRows(props, "held") })}
    >
      {shown.length > 0 && (
        <ul aria-label="Held" className="divide-y text-sm">
          {shown.map(({ id, from, to, amount, recipient, stage, releaseAt, unbacked }, i) => {
            const text = amount === null ? "Amount not known" : totalText([{ amount }], symbol);
            return (
              <li key={id ?? i} className="flex flex-wrap items-center gap-x-4 gap-y-1.5 px-4 py-2.5">
                <span className="min-w-32 font-semibold tabular-nums wrap-anywhere">
                  {stage === null ? (
                    text
                  ) : (
                    <Link prefetch={false} href={`/tokens/${token}/transfers/${id}`} className="link">
                      {text}
                    </Link>
                  )}
                </span>
                <Route from={from} to={to} />
                {recipient && <AddressView address={recipient} network={network} chain={to ?? undefined} />}
                {unbacked && <Badge tone="danger">Unbacked</Badge>}
                <span className="text-muted">
                  {stageText(stage)}
                  {releaseAt && (
                    <>
                      , due <TimeAgo time={releaseAt} />
                    </>
                  )}
                </span>
              </li>
            );
          })}
        </ul>
      )}
    </Card>
  );
}
