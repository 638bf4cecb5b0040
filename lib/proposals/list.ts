import type { Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { chainsWaitingFor } from "./status";
import { findProposals } from "./store";
import type { Proposal } from "./types";

const PAGE = 25;

export interface ProposalLists {
  /** Open, and waiting for a signature from one of the given wallets. */
  mine: Proposal[];
  open: Proposal[];
  /** One page, newest first. */
  closed: Proposal[];
  /** Pass it as `before` for the next page of closed ones. */
  next: number | null;
}

/** How many proposals, of any token, wait for a signature from one of these wallets. */
export function countWaiting(db: Db, wallets: Address[]): Promise<number> {
  return db.proposal.count({ where: { open: true, legs: { some: { awaiting: { hasSome: wallets } } } } });
}

export async function listProposals(
  db: Db,
  { token, wallets = [], before }: { token?: string; wallets?: Address[]; before?: number },
): Promise<ProposalLists> {
  const orderBy = { id: "desc" } as const;
  const [open, closed] = await Promise.all([
    findProposals(db, { where: { tokenSlug: token, open: true }, orderBy }),
    findProposals(db, { where: { tokenSlug: token, open: false, id: { lt: before } }, orderBy, take: PAGE + 1 }),
  ]);
  const mine = open.filter(({ legs }) => chainsWaitingFor(legs, wallets).length > 0);
  const page = closed.slice(0, PAGE);
  return {
    mine,
    open: open.filter((proposal) => !mine.includes(proposal)),
    closed: page,
    next: closed.length > PAGE ? (page.at(-1)?.id ?? null) : null,
  };
}
