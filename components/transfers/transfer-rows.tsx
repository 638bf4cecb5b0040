import Link from "next/link";
import type { ReactNode } from "react";
import { AddressView, TimeAgo } from "@/components/kit";
import type { Network } from "@/lib/ntt/chains";
import type { TransferView } from "@/lib/transfers/view";
import { Route } from "./route";
import { StageBadge } from "./stage-badge";
import { ActionButtons } from "./transfer-actions";
import { amountText, utcText } from "./wording";

/** When a queued transfer can be released, or when any other last moved. */
export function When({ transfer: { releaseAt, due, updatedAt } }: { transfer: TransferView }): ReactNode {
  if (releaseAt === null) return <TimeAgo time={updatedAt} className="text-muted" />;
  return (
    <span>
      {due ? (
        <span className="font-medium">Due now</span>
      ) : (
        <>
          Due <TimeAgo time={releaseAt * 1000} />
        </>
      )}
      <span className="block text-xs text-muted">{utcText(releaseAt)}</span>
    </span>
  );
}

interface TransferRowsProps {
  label: string;
  slug: string;
  network: Network;
  symbol: string | null;
  transfers: TransferView[];
}

/** Columns line up from one list to the next, and wrap on a phone. */
export function TransferRows({ label, slug, network, symbol, transfers }: TransferRowsProps): ReactNode {
  return (
    <ul aria-label={label} className="divide-y text-sm">
      {transfers.map((transfer) => (
        <li
          key={transfer.id}
          className="flex flex-wrap items-center gap-x-4 gap-y-1.5 px-4 py-2.5 lg:grid lg:grid-cols-[minmax(0,3fr)_minmax(0,6fr)_minmax(0,4.5fr)_minmax(0,4fr)_minmax(0,3.2fr)_4.5rem]"
        >
          <Link
            prefetch={false}
            href={`/tokens/${slug}/transfers/${transfer.id}`}
            className="font-semibold tabular-nums underline decoration-line-strong underline-offset-2 wrap-anywhere hover:decoration-current"
          >
            {amountText(transfer.amount, symbol)}
          </Link>
          <Route from={transfer.from} to={transfer.to} />
          <span>
            {transfer.recipient && (
              <>
                <span className="text-muted">For </span>
                <AddressView address={transfer.recipient} network={network} chain={transfer.to ?? undefined} />
              </>
            )}
          </span>
          <StageBadge transfer={transfer} />
          <When transfer={transfer} />
          <span className="ml-auto">
            <ActionButtons inList transfer={transfer} />
            {transfer.unbacked && (
              <Link prefetch={false} href={`/incidents/${transfer.unbacked.incident}`} className="link">
                Incident
              </Link>
            )}
          </span>
        </li>
      ))}
    </ul>
  );
}
