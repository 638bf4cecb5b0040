import type { ReactNode } from "react";
import { Badge, Fact, TimeAgo, TransactionLink } from "@/components/kit";
import type { EvmCall } from "@/lib/ntt/call";
import type { NetworkChain } from "@/lib/ntt/chains";
import type { ListedOperation } from "@/lib/owners/queue/source";

export function OperationBadge({ operation: { due, after, readyAt } }: { operation: ListedOperation }): ReactNode {
  if (due) return <Badge tone="warn">Can be executed now</Badge>;
  if (after) return <Badge tone="neutral">Waits for its predecessor</Badge>;
  return (
    <Badge tone="neutral">
      Delay ends <TimeAgo time={readyAt * 1000} />
    </Badge>
  );
}

function Bytes({ label, children }: { label: string; children: string }): ReactNode {
  return (
    <Fact label={label}>
      <code className="text-xs break-all select-all">{children}</code>
    </Fact>
  );
}

const sending = ({ value }: EvmCall): string => (value > 0n ? `, with ${value} wei` : "");

/** An operation in a timelock, with the calldata that ends it either way. */
export function OperationFacts({ operation, ...place }: NetworkChain & { operation: ListedOperation }): ReactNode {
  const { id, scheduledIn, after, expiresAt, release, cancel } = operation;
  return (
    <>
      <Bytes label="Id">{id}</Bytes>
      <Fact label="Scheduled in">
        <TransactionLink id={scheduledIn} {...place} />
      </Fact>
      {after && <Bytes label="Predecessor">{after}</Bytes>}
      {expiresAt !== undefined && (
        <Fact label="Grace period ends">
          <TimeAgo time={expiresAt * 1000} />
        </Fact>
      )}
      {release && <Bytes label={`Calldata to execute${sending(release)}`}>{release.data}</Bytes>}
      <Bytes label="Calldata to cancel">{cancel.data}</Bytes>
    </>
  );
}
