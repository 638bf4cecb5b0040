import Link from "next/link";
import type { ReactNode } from "react";
import {
  AddressFact,
  AddressView,
  Badge,
  Card,
  ChainMark,
  Disclosure,
  Fact,
  Facts,
  Notice,
  TimeAgo,
} from "@/components/kit";
import { RawCalls } from "@/components/proposals/raw-data";
import type { Queue, QueueEntry } from "@/lib/imports/queue";
import { isPause } from "@/lib/ntt/plan";
import { DecodedView, VerdictBadge } from "./decoded-view";
import { ImportLink } from "./import-link";
import { OperationBadge, OperationFacts } from "./operation-facts";

function Entry({ queue, entry, mayPropose }: { queue: Queue; entry: QueueEntry; mayPropose: boolean }): ReactNode {
  const { network, chain, threshold, state } = queue;
  const { position, approvals, approved, creator, safeTxHash, calls, text, verified, changes, operation } = entry;
  const label = operation ? operation.id.slice(0, 10) : position;
  const name = label === null ? "Unreadable entry" : `${queue.positionName} ${label}`;
  const onlyPauses = changes.length > 0 && changes.every(isPause);
  const armed = queue.armsOnChain && verified && approved && onlyPauses;
  return (
    <li>
      <div className="flex flex-wrap items-center gap-2 border-b bg-canvas px-4 py-2">
        <h3 className="text-sm font-semibold">{name}</h3>
        <VerdictBadge {...entry} />
        {operation ? (
          <OperationBadge operation={operation} />
        ) : (
          <Badge tone={approved ? "warn" : "neutral"}>
            {approved ? "Approved" : `${approvals.length} of ${threshold} signed`}
          </Badge>
        )}
        {mayPropose && verified && !armed && text !== null && changes.length > 0 && (
          <ImportLink text={text} what={`${name} on ${chain}`} />
        )}
      </div>
      <DecodedView decoded={entry} state={state} />
      {armed && (
        <p className="px-4 py-2 text-sm">
          This is an armed emergency pause. Leave it waiting: executing it pauses the chain, and cancelling it disarms.
        </p>
      )}
      <Disclosure summary={operation ? "Calldata and raw calls" : "Signers and raw calls"} className="px-4 py-2">
        <div className="space-y-3">
          <Facts>
            {creator && <AddressFact label="Created by" address={creator} network={network} chain={chain} />}
            {operation ? (
              <OperationFacts operation={operation} network={network} chain={chain} />
            ) : (
              <Fact label="Signed by">
                {approvals.length === 0 && "Nobody yet"}
                {approvals.map((address) => (
                  <div key={address}>
                    <AddressView whole address={address} network={network} chain={chain} />
                  </div>
                ))}
              </Fact>
            )}
            {safeTxHash && (
              <Fact label="Safe transaction hash">
                <code className="text-xs break-all">{safeTxHash}</code>
              </Fact>
            )}
          </Facts>
          <RawCalls label={`raw calls of ${name} on ${chain}`} calls={calls} />
        </div>
      </Disclosure>
    </li>
  );
}

/** What others have pending in one multisig or timelock. */
export function QueueCard({ queue, mayPropose }: { queue: Queue; mayPropose: boolean }): ReactNode {
  const { network, chain, address, name, readAt, error, entries, more, unsearched } = queue;
  const title = (
    <>
      <ChainMark chain={chain} />
      <span className="font-normal text-muted">{name}</span>
      <span className="text-sm font-normal">
        <AddressView address={address} network={network} chain={chain} />
      </span>
    </>
  );
  const status = (
    <span className="text-sm text-muted">
      {readAt === null ? (
        "Not read yet"
      ) : (
        <>
          {entries.length === 0 && error === null && !unsearched ? "Nothing from others, as of" : "Read"}{" "}
          <TimeAgo time={readAt} />
        </>
      )}
    </span>
  );
  return (
    <Card flush title={title} actions={status}>
      {(error !== null || more || unsearched || entries.length > 0) && (
        <div className="divide-y">
          {error !== null && (
            <div className="p-3">
              <Notice tone="warn" title="This queue could not be read">
                {error} It may hold more than is shown. Signing and pausing in the console do not depend on it.
              </Notice>
            </div>
          )}
          {unsearched && (
            <div className="p-3">
              <Notice tone="warn" title="It may hold more than is shown">
                {unsearched}
              </Notice>
            </div>
          )}
          {more && (
            <div className="p-3">
              <Notice tone="warn">The service holds more transactions, at later nonces, than are shown here.</Notice>
            </div>
          )}
          {entries.length > 0 && (
            <ul aria-label={`Pending on ${chain}`} className="divide-y">
              {entries.map((entry, i) => (
                <Entry
                  key={`${entry.position} ${entry.safeTxHash ?? i}`}
                  queue={queue}
                  entry={entry}
                  mayPropose={mayPropose}
                />
              ))}
            </ul>
          )}
        </div>
      )}
    </Card>
  );
}

/** Names the chains whose Safe queues cannot be read, so that an empty page is not taken for an empty queue. */
export function UnseenNotice({ chains, isAdmin }: { chains: string[]; isAdmin: boolean }): ReactNode {
  if (chains.length === 0) return null;
  return (
    <Notice title={`Pending Safe transactions on ${new Intl.ListFormat("en").format(chains)} are not shown`}>
      They are not on chain, so only the Safe Transaction Service knows them.{" "}
      {isAdmin ? (
        <Link className="link" href="/settings/safe-service">
          Turn it on
        </Link>
      ) : (
        "Ask an admin to turn it on"
      )}
      , or paste one below.
    </Notice>
  );
}
