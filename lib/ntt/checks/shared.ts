import { compareAmounts, type Amount } from "../amount";
import { platformOf, type Chain, type PeerChain } from "../chains";
import { displayLimit } from "../changes/limit";
import type { DesiredChain } from "../deployment";
import { isUnlimited } from "../limits";
import type { Observation } from "./observation";

// The findings that read the same whether they come from a file or from a chain.

export function unsupported({ chain, retired }: DesiredChain): Observation[] {
  if (platformOf(chain) !== null) return [];
  if (retired) {
    const message = `${chain} is retired. The console cannot read or pause it: pause its manager with other tools.`;
    return [{ code: "chain-retired", severity: "note", chain, message }];
  }
  const message = `${chain} is not managed here: the console cannot read, change or pause it, nor verify peers for it.`;
  return [{ code: "chain-unsupported", severity: "warning", chain, message }];
}

export function pauserIsOwner(
  chain: Chain,
  { owner, pauser }: { owner?: string; pauser?: string | null },
): Observation[] {
  if (owner === undefined || owner !== pauser) return [];
  const message = `The pauser on ${chain} is the owner, so a pause is no quicker than any other change.`;
  return [{ code: "pauser-is-owner", severity: "note", chain, message }];
}

export function noRateLimit(chain: Chain): Observation {
  const message = `The manager on ${chain} was deployed without rate limiting: every route is unlimited.`;
  return { code: "limit-unlimited", severity: "note", chain, message };
}

/** A limit at either extreme: the outbound one, or that from `peerChain`. */
export function extremeLimit(chain: Chain, limit: Amount, peerChain?: PeerChain): Observation[] {
  const isZero = limit.units === 0n;
  if (!isZero && !isUnlimited(chain, limit)) return [];
  const kind = isZero
    ? ({ code: "limit-zero", severity: "warning" } as const)
    : ({ code: "limit-unlimited", severity: "note" } as const);
  const verdict = isZero ? "is 0. That delays transfers by a day; only a pause stops them." : "is unlimited.";
  if (peerChain === undefined) return [{ ...kind, chain, message: `Outbound on ${chain} ${verdict}` }];
  const forMany = (peers: string): string => `Inbound on ${chain} from ${peers} ${verdict}`;
  return [{ ...kind, chain, peerChain, message: forMany(peerChain), forMany }];
}

interface Side {
  chain: Chain;
  limit: Amount;
}

export function asymmetry(from: Side, to: Side): Observation[] {
  if (isUnlimited(to.chain, to.limit) || compareAmounts(from.limit, to.limit) <= 0) return [];
  const sent = displayLimit(from.chain, from.limit);
  const start = `${from.chain} can send ${sent === "unlimited" ? "any amount" : `${sent} a day`}`;
  const message = `${start}, but ${to.chain} takes ${displayLimit(to.chain, to.limit)} from it. The rest waits a day on arrival.`;
  const forMany = (peers: string): string =>
    `${start}, more than ${peers} take from it. The rest waits a day on arrival.`;
  return [{ code: "limit-asymmetry", severity: "warning", chain: from.chain, peerChain: to.chain, message, forMany }];
}

export function oneWay(from: Chain, to: Chain, reason: string): Observation {
  const forMany = (peers: string): string =>
    `${from} can send to ${peers}, but they do not accept it. Tokens sent are stuck until they do.`;
  const message = `${from} can send to ${to}, but ${to} does not accept it: ${reason}. Tokens sent are stuck until it does.`;
  return { code: "route-one-way", severity: "warning", chain: from, peerChain: to, message, forMany };
}
