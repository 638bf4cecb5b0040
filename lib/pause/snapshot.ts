import { platformOf, type Chain, type Network } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import type { Target } from "@/lib/platforms/pause/target";
import type { Limits } from "@/lib/rpc/limits";
import type { StoredDrill } from "./readiness";
import type { Run } from "./run";

/** A pause target: one token on one chain. It holds secrets, so it must not reach a page. */
export interface Post extends Target {
  token: string;
  locking: boolean;
  /** The last reading, however old. `current` says whether the latest attempt to read worked. */
  state: ChainState | null;
  readAt: number;
  current: boolean;
  drill: StoredDrill | null;
  /** An open proposal that pauses it. */
  proposal: number | null;
  /** The proposals whose nonce an expedited one would take. */
  displaces: number[];
  /** Its latest emergency pause. */
  run: Run | null;
}

/** The pause snapshot: all that an emergency pause needs, kept in memory so that it works without the database. */
export interface Standby {
  /** When the reading began, by `steadyNow`. */
  loadedAt: number;
  posts: Post[];
  overrides: Partial<Record<Network, Overrides>>;
  /** The endpoints' known provider limits, so that an emergency pause loses no time discovering them. */
  limits?: Record<string, Limits>;
}

export const isGoverned = ({ chain }: Post): boolean => platformOf(chain) !== null;

export function postOf({ posts }: Standby, { token, chain }: { token: string; chain: Chain | string }): Post {
  const post = posts.find((candidate) => candidate.token === token && candidate.chain === chain);
  if (post === undefined) throw new UserError(`There is no token "${token}" on ${chain} here.`, "not-found");
  return post;
}

/** "WCT on Base". */
export const nameOf = ({ name, chain }: Pick<Post, "name" | "chain">): string => `${name} on ${chain}`;

export const keyOf = ({ token, chain }: { token: string; chain: string }): string => `${token}/${chain}`;

/** Attaches each pause target's latest run. `runs` is keyed by `keyOf`. */
export function withRuns(standby: Standby, runs: ReadonlyMap<string, Run>): Standby {
  return { ...standby, posts: standby.posts.map((post) => ({ ...post, run: runs.get(keyOf(post)) ?? null })) };
}
