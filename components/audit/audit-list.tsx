import { Blocks, Cog, KeyRound, UserRound } from "lucide-react";
import type { ReactNode } from "react";
import { AddressView, Disclosure, runsOf, TransactionLink } from "@/components/kit";
import type { AuditEntry } from "@/lib/audit";
import { actorName } from "@/lib/audit/entry";
import type { NamesAt } from "@/lib/audit/past-names";
import { isChain, type Network } from "@/lib/ntt/chains";
import { EntryDetails } from "./entry-details";

import Link from "next/link";

const MOST_LISTED = 8;

const actorIcons = { member: UserRound, "api-token": KeyRound, chain: Blocks, system: Cog };

interface AuditRowProps {
  entry: AuditEntry;
  token: { name: string; network: Network } | undefined;
  namesAt: NamesAt;
  withinProposal: boolean;
}

function AuditRow({ entry, token, namesAt, withinProposal }: AuditRowProps): ReactNode {
  const { seq, kind, actor, chain, proposal, transactionId, changes, hash, previousHash, details } = entry;
  const place = { network: token?.network, chain: chain !== null && isChain(chain) ? chain : undefined };
  const ActorIcon = actorIcons[actor.type];
  const sentences = (
    <ul className="space-y-0.5 border-l-2 border-line-strong pl-3 wrap-anywhere">
      {changes.map(({ sentence }, index) => (
        <li key={index}>{sentence}</li>
      ))}
    </ul>
  );

  return (
    <li className="grid gap-x-4 px-4 py-2.5 text-sm sm:grid-cols-[auto_minmax(0,1fr)]">
      <time dateTime={entry.at} className="font-mono text-xs leading-5 text-muted">
        {entry.at.slice(11, 19)}
      </time>
      <div className="relative min-w-0 space-y-1">
        <p className="font-medium wrap-anywhere sm:pr-24">{entry.summary}</p>
        {changes.length > MOST_LISTED ? (
          <Disclosure summary={`${changes.length} changes`}>{sentences}</Disclosure>
        ) : (
          changes.length > 0 && sentences
        )}
        <div className="flex flex-wrap items-center gap-x-4 gap-y-1 text-xs text-muted">
          <span className="flex items-center gap-1 wrap-anywhere">
            <ActorIcon aria-hidden className="size-3.5 shrink-0" />
            {actor.type === "api-token" && "API token "}
            {actor.type === "chain" && actor.address ? (
              <AddressView address={actor.address} label={namesAt(seq)[actor.address]} {...place} />
            ) : (
              actorName(actor)
            )}
          </span>
          {!withinProposal && entry.token !== null && (
            <Link href={`/tokens/${entry.token}`} prefetch={false} className="link">
              {token?.name ?? entry.token}
            </Link>
          )}
          {!withinProposal && proposal !== null && (
            <Link href={`/proposals/${proposal}`} prefetch={false} className="link">
              Proposal {proposal}
            </Link>
          )}
          {chain !== null && <span>{chain}</span>}
          {transactionId !== null && (
            <span>
              Transaction <TransactionLink id={transactionId} {...place} />
            </span>
          )}
        </div>
        <EntryDetails {...{ seq, kind, actor, hash, previousHash, details }} />
      </div>
    </li>
  );
}

interface AuditListProps {
  entries: readonly AuditEntry[];
  /** Gives entries their token's name, and their transactions an explorer link. */
  tokens: readonly { slug: string; name: string; network: Network }[];
  namesAt: NamesAt;
  /** On a proposal's own page, leaves out the links to it and to its token. */
  withinProposal?: boolean;
}

const dayFormat = new Intl.DateTimeFormat("en-GB", { dateStyle: "full", timeZone: "UTC" });
const dayOf = ({ at }: AuditEntry): string => dayFormat.format(new Date(at));

/** Entries in the order given, under a heading for each day. Put it in a `flush` card that has a title. */
export function AuditList({ entries, tokens, namesAt, withinProposal = false }: AuditListProps): ReactNode {
  const days = runsOf(entries, (before, entry) => dayOf(before) === dayOf(entry));

  return (
    <div className="divide-y">
      {days.map((entries, index) => (
        <div key={index}>
          <h3 className="border-b bg-canvas px-4 py-1.5 text-xs font-medium text-muted">{dayOf(entries[0])} · UTC</h3>
          <ol className="divide-y">
            {entries.map((entry) => (
              <AuditRow
                key={entry.seq}
                entry={entry}
                token={tokens.find(({ slug }) => slug === entry.token)}
                namesAt={namesAt}
                withinProposal={withinProposal}
              />
            ))}
          </ol>
        </div>
      ))}
    </div>
  );
}
