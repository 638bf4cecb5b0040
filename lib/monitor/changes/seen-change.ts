import type { Tx } from "@/lib/db";
import type { Chain } from "@/lib/ntt/chains";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import type { Span } from "@/lib/platforms/history";
import type { Connection } from "@/lib/rpc/connection";
import type { TokenConfig } from "@/lib/tokens/config";

/** One chain of one token that the watcher polls. */
export interface Watched {
  token: TokenConfig;
  desired: DesiredChain;
  connection: Connection;
}

export interface SeenChange extends Span {
  id: number;
  since: Date;
  seenAt: Date;
  settings: string[];
  pending: string[];
  used: string[];
}

export interface WatchedChain {
  tokenSlug: string;
  chain: Chain;
}

export const placeOf = ({ token, desired }: Watched): WatchedChain => ({ tokenSlug: token.slug, chain: desired.chain });

export const lockName = ({ tokenSlug, chain }: WatchedChain): string => `watch:${tokenSlug}:${chain}`;

/** Oldest first. */
export async function loadSeenChanges(db: Tx, place: WatchedChain, { pending = false } = {}): Promise<SeenChange[]> {
  const where = { ...place, ...(pending && { pending: { isEmpty: false } }) };
  const rows = await db.seenChange.findMany({ where, orderBy: { id: "asc" } });
  return rows.map((row) => ({ ...row, before: fromStoredJson(row.before), after: fromStoredJson(row.after) }));
}
