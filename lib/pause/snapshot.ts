import type { OpenIncident } from "@/lib/incidents/open";
import { platformOf, type Chain, type Network } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import type { Target } from "@/lib/platforms/pause/target";
import type { Limits } from "@/lib/rpc/limits";
import type { StoredDrill } from "./readiness";
import type { Run } from "./run";

/** A pause target: one token on one chain. It holds secrets, so it must not reach a page. */
export interface PauseTarget extends Target {
  token: string;
  locking: boolean;
  /** The last reading, however old. `readError` says why it is not current. */
  state: ChainState | null;
  readAt: number;
  readError: string | null;
  /** When it was last read as running, and last read so after a pause. 0 for never. */
  runningAt: number;
  unpausedAt: number;
  drill: StoredDrill | null;
  /** An open proposal that pauses it. */
  proposal: number | null;
  /** The stale or cancelled proposals whose signed unpause could still be executed. */
  standingUnpauses: number[];
  /** Where the vote stands on each leg that pauses or unpauses it. */
  pauseVotes: string[];
  /** The proposals whose nonce an expedited one would take. */
  displaces: number[];
  /** Its latest emergency pause. */
  run: Run | null;
}

/** The pause snapshot: all that an emergency pause needs, kept in memory so that it works without the database. */
export interface PauseSnapshot {
  /** When the reading began, by `steadyNow`. */
  loadedAt: number;
  targets: PauseTarget[];
  overrides: Partial<Record<Network, Overrides>>;
  /** The endpoints' known provider limits, so that an emergency pause loses no time discovering them. */
  limits?: Record<string, Limits>;
  incidents?: OpenIncident[];
}

export const isGoverned = ({ chain }: PauseTarget): boolean => platformOf(chain) !== null;

export function targetOf(
  { targets }: PauseSnapshot,
  { token, chain }: { token: string; chain: Chain | string },
): PauseTarget {
  const target = targets.find((candidate) => candidate.token === token && candidate.chain === chain);
  if (target === undefined) throw new UserError(`There is no token "${token}" on ${chain} here.`, "not-found");
  return target;
}

/** "WCT on Base". */
export const nameOf = ({ name, chain }: Pick<PauseTarget, "name" | "chain">): string => `${name} on ${chain}`;

export const keyOf = ({ token, chain }: { token: string; chain: string }): string => `${token}/${chain}`;

/** Attaches each pause target's latest run. `runs` is keyed by `keyOf`. */
export function withRuns(snapshot: PauseSnapshot, runs: ReadonlyMap<string, Run>): PauseSnapshot {
  return {
    ...snapshot,
    targets: snapshot.targets.map((target) => ({ ...target, run: runs.get(keyOf(target)) ?? null })),
  };
}
