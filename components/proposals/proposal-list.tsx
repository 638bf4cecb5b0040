import Link from "next/link";
import type { ReactNode } from "react";
import { Badge, someChains, TimeAgo } from "@/components/kit";
import { LegBadge, ProposalBadges } from "@/components/proposals/status-badge";
import type { Address } from "@/lib/ntt/address";
import { chainsWaitingFor, isLive } from "@/lib/proposals/status";
import type { Leg, Proposal } from "@/lib/proposals/types";

const MOST_LEGS = 6;

const isStillExecutable = (leg: Leg): boolean =>
  leg.purpose === "change" && (leg.status === "withdrawn" || leg.status === "stale") && isLive(leg);

interface ProposalListProps {
  proposals: Proposal[];
  /** Each token's name by its slug. */
  names?: Record<string, string>;
  /** The reader's own, to say where a proposal waits for them. */
  wallets?: Address[];
}

/** It runs edge to edge in a `flush` card. */
export function ProposalList({ proposals, names, wallets = [] }: ProposalListProps): ReactNode {
  return (
    <ul className="divide-y text-sm">
      {proposals.map((proposal) => {
        const { id, title, token, author, createdAt, open, legs } = proposal;
        const waiting = chainsWaitingFor(legs, wallets).map((chain) => ({ chain }));
        return (
          <li
            key={id}
            className="relative flex flex-wrap items-start justify-between gap-x-4 gap-y-1 px-4 py-3 last:rounded-b-lg hover:bg-canvas"
          >
            <div className="min-w-0 flex-1 basis-64 space-y-1">
              <Link
                href={`/proposals/${id}`}
                className="text-base font-medium wrap-anywhere after:absolute after:inset-0"
              >
                <span className="text-muted">#{id}</span> {title}
              </Link>
              <p className="text-muted">
                {names && `${names[token]} · `}
                {author} · <TimeAgo time={createdAt} />
                {waiting.length > 0 && ` · waits for you on ${someChains(waiting)}`}
              </p>
              {open && (
                <p className="flex flex-wrap gap-1.5 pt-0.5">
                  {legs.slice(0, MOST_LEGS).map((leg) => (
                    <LegBadge key={leg.id} leg={leg} withChain />
                  ))}
                  {legs.length > MOST_LEGS && <Badge>{legs.length - MOST_LEGS} more</Badge>}
                </p>
              )}
            </div>
            <span className="flex flex-wrap gap-1.5">
              {legs.some(isStillExecutable) && <Badge tone="danger">Still executable</Badge>}
              <ProposalBadges proposal={proposal} />
            </span>
          </li>
        );
      })}
    </ul>
  );
}
