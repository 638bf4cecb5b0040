import { displayAmount } from "../amount";
import type { PeerChain } from "../chains";
import { isClosedPeer, sendsAreLost } from "../closed";
import type { DesiredChain } from "../deployment";
import { closingChanges } from "../plan/closing";
import { heldBy, type ChainState } from "../state";
import { versionNeeded } from "../versions";
import type { Observation } from "./observation";

/** A route that the file closes is open, in whole or in part. `how` says what the chain does. */
export function notClosed({ chain }: Pick<DesiredChain, "chain">, peerChain: PeerChain, how: string): Observation {
  const message = `The file closes the route between ${chain} and ${peerChain}, but ${chain} ${how}.`;
  return { code: "route-not-closed", severity: "critical", chain, peerChain, message };
}

/** A chain that the file retires is running. */
export function notRetired({ chain }: Pick<DesiredChain, "chain">, how = "is not"): Observation {
  const message = `The file retires ${chain}, but it ${how} paused. The other chains are to refuse what it sends.`;
  return { code: "chain-not-retired", severity: "critical", chain, message };
}

/** One end of a route that the file closes. */
export function observeClosed(state: ChainState, peerChain: PeerChain): Observation[] {
  const { chain } = state;
  const peer = state.peers[peerChain];
  if (peer === undefined) return [];
  const left = closingChanges(state, peerChain);
  const refuses = isClosedPeer(peer.address);
  if (left.length > 0) {
    const how = refuses ? "has an inbound limit above 0 for it" : `accepts transfers from ${peerChain}`;
    return [{ ...notClosed(state, peerChain, how), fix: () => left }];
  }
  if (!refuses) {
    const message =
      `NTT ${state.version} on ${chain} cannot change a peer, so transfers from ${peerChain} still arrive, after a day. ` +
      `Upgrade it to ${versionNeeded(state, "change-peer")} to refuse them.`;
    return [{ code: "route-half-closed", severity: "warning", chain, peerChain, message }];
  }
  const forMany = (peers: string): string => `${chain} refuses transfers from ${peers}. ${sendsAreLost(peers)}`;
  return [{ code: "route-closed", severity: "note", chain, peerChain, message: forMany(peerChain), forMany }];
}

/** A chain that the file retires. */
export function observeRetired(state: ChainState): Observation[] {
  const { chain, paused, mode, token } = state;
  if (!paused)
    return [{ ...notRetired({ chain }), fix: () => [{ kind: "paused", chain, before: false, after: true }] }];
  const held = heldBy(state);
  const left = `${displayAmount(held)} ${token.symbol ?? "tokens"} ${mode === "locking" ? "stay locked there" : "there cannot leave"}`;
  const message = `${chain} is retired and paused${held.units > 0n ? `: ${left}` : ""}.`;
  return [
    { code: "chain-retired", severity: held.units > 0n && mode === "locking" ? "warning" : "note", chain, message },
  ];
}
