import type { Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { awaitedSigners } from "./status";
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

export async function listProposals(
  db: Db,
  { token, wallets = [], before }: { token?: string; wallets?: Address[]; before?: number },
): Promise<ProposalLists> {
  const orderBy = { id: "desc" } as const;
  const [open, closed] = await Promise.all([
    findProposals(db, { where: { tokenSlug: token, open: true }, orderBy }),
    findProposals(db, { where: { tokenSlug: token, open: false, id: { lt: before } }, orderBy, take: PAGE + 1 }),
  ]);
  const mine = open.filter(({ legs }) => legs.flatMap(awaitedSigners).some((address) => wallets.includes(address)));
  const page = closed.slice(0, PAGE);
  return {
    mine,
    open: open.filter((proposal) => !mine.includes(proposal)),
    closed: page,
    next: closed.length > PAGE ? (page.at(-1)?.id ?? null) : null,
  };
}
