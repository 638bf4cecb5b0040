import { platformOf, type Chain, type PeerChain } from "../chains";
import { applyChanges } from "../changes/apply";
import { isSideEffect, type Change } from "../changes/change";
import { openPeers } from "../closed";
import type { Finding } from "../finding";
import type { World } from "../plan/draft";
import { stateOf, type ChainState } from "../state";
import { findTransceiver } from "../transceivers";
import { attestationsOf, neededBy, refusesSends, senderFor, whyTooFew } from "./attestations";

export const decidesAttestation = (change: Change): boolean =>
  ["threshold", "transceiver-add", "transceiver-remove"].includes(change.kind) && !isSideEffect(change);

export interface BreakOptions {
  /** One chain's changes, in order. */
  changes: Change[];
  /** Changes on any chain that may execute before or after those, or never. */
  pending?: Change[];
  /** Takes a missing peer to be right, for a migration that has yet to set them. */
  byCount?: boolean;
}

/** The worst states that pending changes can leave a chain in. A removal can lower the threshold, so it may also help. */
function worstCases(state: ChainState, pending: Change[]): ChainState[] {
  const own = pending.filter((change) => change.chain === state.chain && decidesAttestation(change));
  const highest = Math.max(...own.map((change) => (change.kind === "threshold" ? change.after : 0)), state.threshold);
  // The contracts refuse a threshold above the number of transceivers, and to remove the last.
  const raised = { ...state, threshold: Math.min(highest, Math.max(state.transceivers.length, state.threshold)) };
  const removals = own.filter(({ kind }) => kind === "transceiver-remove");
  const subsets = [...removals.map((removal) => [removal]), removals];
  const reduced = subsets.map((subset) => applyChanges(raised, subset)).filter(({ transceivers }) => transceivers[0]);
  return own.length === 0 ? [state] : [state, raised, ...reduced];
}

/** How many attestations a route has to spare. It is broken below zero. */
function margin(from: ChainState, to: ChainState, byCount = false): number {
  if (!byCount) return refusesSends(from, to.chain) ? -Infinity : attestationsOf(from, to).possible - neededBy(to);
  // A peer that is set stays so, and is of no use once it is removed.
  const able = to.transceivers.filter((own) => !own.peers[from.chain] || senderFor(from, to, own));
  return Math.min(from.transceivers.length, able.length) - neededBy(to);
}

/** The same, as far as one end tells: for a route with a chain that is not managed here. */
function ownMargin(state: ChainState, peer: PeerChain): number {
  if (refusesSends(state, peer)) return -Infinity;
  const able = state.transceivers.filter(({ type, unread, peers }) => peers[peer] || (type === "other" && !unread));
  return able.length - neededBy(state);
}

const worsens = (before: number, after: number): boolean => after < 0 && after < before;

/** Whether changes could break a route with a chain, whatever that chain holds. */
function mayBreak(state: ChainState, changes: Change[], peer: PeerChain): boolean {
  return changes.some((change) =>
    change.kind === "transceiver-remove"
      ? findTransceiver(state, change.before)?.peers[peer] !== undefined
      : change.kind === "threshold" && change.after > state.threshold,
  );
}

/**
 * The routes that some changes would break, or break further, in any order with those that are pending. A change that
 * mends a route, or leaves it as it is, is never among the causes.
 */
export function routeBreaks({ listed, readings }: World, state: ChainState, options: BreakOptions): Finding[] {
  const { changes, pending = [], byCount } = options;
  const { chain } = state;
  if (!changes.some(decidesAttestation) || listed.get(chain)?.retired) return [];
  const after = applyChanges(state, changes);
  const broken = (from: Chain, to: Chain, why: string): Finding[] => {
    const message = `Transfers from ${from} to ${to} would stop: ${why}.`;
    return [{ code: "route-broken", severity: "critical", chain: from, peerChain: to, message }];
  };

  function oneWay(remote: ChainState, outward: boolean): Finding[] {
    const ends = (here: ChainState, there: ChainState): [ChainState, ChainState] =>
      outward ? [here, there] : [there, here];
    const [sender, receiver] = ends(after, remote);
    if (!openPeers(sender).includes(receiver.chain)) return [];
    for (const there of worstCases(remote, pending)) {
      const spare = (here: ChainState): number => margin(...ends(here, there), byCount);
      const least = Math.min(...worstCases(state, pending).map(spare));
      const worst = worsens(spare(state), spare(after))
        ? after
        : worstCases(after, pending).find((here) => worsens(least, spare(here)));
      if (worst === undefined) continue;
      const [from, to] = ends(worst, there);
      const refusing = !byCount && refusesSends(from, to.chain);
      const why = refusing ? `the Axelar transceiver ${refusing.address} has no peer for it` : whyTooFew(from, to);
      const isAlone = worst === after && there === remote;
      return broken(from.chain, to.chain, isAlone ? why : `once a pending transaction executes too, ${why}`);
    }
    return [];
  }

  return [...listed.values()].flatMap(({ chain: peer, retired }): Finding[] => {
    if (peer === chain || retired || listed.get(chain)?.closed?.includes(peer)) return [];
    const remote = stateOf(readings, peer);
    if (remote !== null) return [...oneWay(remote, false), ...oneWay(remote, true)];
    if (byCount || !openPeers(after).includes(peer)) return [];
    if (worsens(ownMargin(state, peer), ownMargin(after, peer))) {
      return broken(peer, chain, `too few of the transceivers on ${chain} have a peer for ${peer}`);
    }
    if (platformOf(peer) === null || !mayBreak(state, changes, peer)) return [];
    const message = `${peer} was not read, so nothing shows that its routes with ${chain} would still deliver.`;
    return [{ code: "route-unverified", severity: "warning", chain, peerChain: peer, message }];
  });
}
