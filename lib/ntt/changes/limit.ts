import { compareAmounts, displayAmount, formatAmount, rescale, type Amount } from "../amount";
import type { Chain } from "../chains";
import type { Finding } from "../finding";
import { capacityAfter, isUnlimited, trimLimit } from "../limits";
import type { ChainState, RateLimit } from "../state";
import type { Change, ChangeOf } from "./change";
import type { Kind, Setting, Wording } from "./kind";
import { byDirection, byOwner, swapped } from "./shared";

export interface MayBeIgnored {
  /** Set on a limit whose manager has no rate limiting. */
  ignored?: true;
}

type Limit = Setting<string, Amount> & MayBeIgnored;

export const isLimit = (change: Change): change is ChangeOf<"outbound-limit" | "inbound-limit"> =>
  change.kind === "outbound-limit" || change.kind === "inbound-limit";

/** Whether one call makes both changes: setting a manager peer also sets that chain's inbound limit. */
export function sharesCall(peer: Change | undefined, limit: Change | undefined): boolean {
  return peer?.kind === "manager-peer" && limit?.kind === "inbound-limit" && peer.peerChain === limit.peerChain;
}

/** A limit as a person reads it. */
export function displayLimit(chain: Chain, amount: Amount): string {
  return isUnlimited(chain, amount) ? "unlimited" : displayAmount(amount);
}

/** "25×" for a large rise, a percentage otherwise, and "about" where the figure is not exact. */
function ratioNote(before: Amount, after: Amount): string | undefined {
  const from = before.units * 10n ** BigInt(after.decimals);
  const to = after.units * 10n ** BigInt(before.decimals);
  if (from === 0n || from === to) return undefined;
  const large = to >= 2n * from;
  const scaled = large ? to * 10n : (to > from ? to - from : from - to) * 1000n;
  if (scaled < from) return undefined;
  const figure = displayAmount({ units: scaled / from, decimals: 1 });
  const about = scaled % from === 0n ? "" : "about ";
  return large ? `${about}${figure}×` : `${to > from ? "up" : "down"} ${about}${figure}%`;
}

export function limitWording(subject: string, { chain, before, after, ignored }: Limit, symbol: string): Wording {
  if (ignored) return { subject, before: null, after: "no limit", note: "this manager has no rate limiting" };
  const from = before && displayLimit(chain, before);
  const unit = ` ${symbol} per day`;
  if (isUnlimited(chain, after)) {
    if (before === null || from !== "unlimited") return { subject, before: from && from + unit, after: "unlimited" };
    const note = `${displayAmount(before)} → ${displayAmount(after)}`;
    return { subject, before: from, after: "unlimited", note };
  }
  const ratio = before === null || from === "unlimited" ? undefined : ratioNote(before, after);
  const note = after.units === 0n ? "every transfer waits a day" : ratio;
  return { subject, before: from, after: displayAmount(after) + unit, ...(note && { note }) };
}

export function withLimit(state: ChainState, old: RateLimit | undefined, amount: Amount): RateLimit {
  const limit = trimLimit(state.chain, amount, state.token.decimals);
  if (old === undefined) return { limit, capacity: limit };
  return { limit, capacity: state.rateLimitSeconds === 0 ? old.capacity : capacityAfter(old, limit) };
}

export function ignoresLimitsFault({ chain }: { chain: Chain }): string {
  return `The manager on ${chain} was deployed without rate limiting, so a limit would have no effect.`;
}

/** Warns of each limit that is set for its own sake on a manager that ignores it. A peer's call has to carry one. */
export function ignoredLimits(changes: Change[]): Omit<Finding, "fix">[] {
  const idle = changes.filter((change, i) => isLimit(change) && change.ignored && !sharesCall(changes[i - 1], change));
  return [...new Set(idle.map(({ chain }) => chain))].map((chain) => {
    return { code: "limit-ignored", severity: "warning", chain, message: ignoresLimitsFault({ chain }) };
  });
}

/** What the outbound and the inbound limits have in common, given where a state keeps the limit. */
export function limitRules<C extends ChangeOf<"outbound-limit" | "inbound-limit">>(
  current: (state: ChainState, change: C) => Amount | null,
): Omit<Kind<C>, "apply" | "diff" | "fault" | "describe" | "fileFields"> {
  return {
    current,
    holds(state, change) {
      const { decimals } = state.token;
      const now = current(state, change) ?? { units: 0n, decimals };
      // A manager with rate limiting off may not store the limit that is set along with a peer.
      return state.rateLimitSeconds === 0 || compareAmounts(now, trimLimit(state.chain, change.after, decimals)) === 0;
    },
    resolve: (state, change) => ({
      ...change,
      before: current(state, change),
      after: rescale(change.after, state.token.decimals) ?? change.after,
      ...(state.rateLimitSeconds === 0 && { ignored: true }),
    }),
    orderFault: (state, change, { previous }) =>
      state.rateLimitSeconds === 0 && !sharesCall(previous, change) ? ignoresLimitsFault(state) : null,
    sender: byOwner,
    risk({ before, after, ignored }) {
      if (ignored) return "neutral";
      if (before === null) return after.units === 0n ? "tightens" : "loosens";
      return byDirection(compareAmounts(after, before));
    },
    toJson: (limit) => formatAmount(limit),
    undo: swapped,
  };
}
