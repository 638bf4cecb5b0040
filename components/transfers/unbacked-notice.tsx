import type { ReactNode } from "react";
import { LinkButton, Notice } from "@/components/kit";
import { totalText, type StandingUnbacked } from "@/lib/ntt/tripwire/unbacked";
import type { TransferView } from "@/lib/transfers/view";

/** Heads the list, in which an unbacked transfer may be far down. */
export function UnbackedSummary({ trips, symbol }: { trips: StandingUnbacked[]; symbol: string | null }): ReactNode {
  const [latest] = trips.slice(-1);
  if (latest === undefined) return null;
  const count = trips.length === 1 ? "1 unbacked transfer" : `${trips.length} unbacked transfers`;
  return (
    <Notice
      tone="danger"
      title={`${count}: ${totalText(trips, symbol)} that nobody sent`}
      actions={
        <>
          <LinkButton size="sm" href={`/tokens/${latest.token}/transfers?search=unbacked`}>
            Show only these
          </LinkButton>
          <LinkButton size="sm" href={`/incidents/${latest.incident}`}>
            See the incident
          </LinkButton>
        </>
      }
    >
      {trips.some(({ stage }) => stage === null) && "Not all of them are in this list yet. The incident has them."}
    </Notice>
  );
}

export function UnbackedNotice({ transfer: { unbacked } }: { transfer: TransferView }): ReactNode {
  if (unbacked === null) return null;
  return (
    <Notice
      tone="danger"
      title="Nobody sent this transfer"
      actions={
        <LinkButton size="sm" href={`/incidents/${unbacked.incident}`}>
          See incident {unbacked.incident}
        </LinkButton>
      }
    >
      {unbacked.message}
    </Notice>
  );
}
