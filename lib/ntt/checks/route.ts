import { fromUniversal, toUniversal } from "../address";
import { compareAmounts } from "../amount";
import { spellingFault } from "../axelar";
import type { PeerChain } from "../chains";
import type { Change } from "../changes/change";
import { isClosedPeer } from "../closed";
import { emitterIn, peerAddressOf } from "../deployment";
import { maxLimit, trimLimit } from "../limits";
import { identityFaults, newDraft, storedLimit, type World } from "../plan/draft";
import { managerPeerChange, planPeers } from "../plan/routes";
import { entriesOf, type ChainState } from "../state";
import { knownTransceivers, TYPE_NAMES } from "../transceivers";
import { versionNeeded } from "../versions";
import { attestationsOf, neededBy, refusesSends, whyTooFew } from "./attestations";
import { observeClosed } from "./closed";
import type { Observation } from "./observation";
import { asymmetry, extremeLimit, oneWay } from "./shared";

/** One chain's side of a route. `remote` is null where the other chain was not read. */
export interface PeerRoute {
  state: ChainState;
  peerChain: PeerChain;
  remote: ChainState | null;
}

/** Every chain that the manager or a transceiver has a peer for. */
export function peerChainsOf({ peers, transceivers }: ChainState): PeerChain[] {
  const entries = [entriesOf(peers), ...transceivers.map((transceiver) => entriesOf(transceiver.peers))];
  return [...new Set(entries.flatMap((list) => list.map(([chain]) => chain)))];
}

function critical({ state, peerChain }: PeerRoute, code: string, message: string): Observation {
  return { code, severity: "critical", chain: state.chain, peerChain, message };
}

function checkManagerPeer(world: World, route: PeerRoute): Observation[] {
  const { state, peerChain, remote } = route;
  const [peer, listed] = [state.peers[peerChain], world.listed.get(peerChain)];
  if (peer === undefined || listed === undefined) return [];
  const needed = versionNeeded(state, "change-peer");
  const remark = needed ? ` NTT ${state.version} cannot change a peer: upgrade to ${needed} first.` : "";
  const fix = (): Change[] =>
    remote === null || needed || identityFaults(listed, remote).length > 0 ? [] : managerPeerChange(state, remote);
  const subject = `The manager peer on ${state.chain} for ${peerChain}`;
  const found: Observation[] = [];
  const right = peerAddressOf(listed);
  if (isClosedPeer(peer.address)) {
    const message = `${subject} is closed, but the file does not close that route. Tokens sent on it are lost.${remark}`;
    found.push({ ...critical(route, "peer-mismatch", message), fix });
  } else if (right !== null && peer.address !== toUniversal(right)) {
    const message = `${subject} is ${fromUniversal(peerChain, peer.address)}, but the ${listed.instance ? "instance" : "manager"} there is ${right}.${remark}`;
    found.push({ ...critical(route, "peer-mismatch", message), fix });
  }
  if (remote !== null && peer.decimals !== remote.token.decimals) {
    const message = `${subject} has ${peer.decimals} decimals, but the token there has ${remote.token.decimals}.${remark}`;
    found.push({ ...critical(route, "peer-decimals", message), fix });
  }
  return found;
}

function checkTransceiverPeers(world: World, route: PeerRoute): Observation[] {
  const { state, peerChain, remote } = route;
  const listed = world.listed.get(peerChain);
  if (remote === null || listed === undefined) return [];
  // Chains remove theirs one by one, so a peer may already be disabled.
  const leaving = (listed.oldTransceivers ?? []).map((address) => toUniversal(emitterIn(listed, address)));
  return state.transceivers.flatMap(({ type, peers, axelar }) => {
    const peer = peers[peerChain];
    if (peer === undefined || leaving.includes(peer)) return [];
    const kind = type === "axelar" ? type : "wormhole";
    const alike = knownTransceivers(remote).filter((other) => other.type === kind);
    const meant = alike.find(({ emitter }) => toUniversal(emitter) === peer);
    const emitters = alike.map(({ emitter }) => emitter).join(" or ");
    const right = emitters ? `sends as ${emitters}` : `has no ${TYPE_NAMES[kind]} transceiver`;
    const fault = meant
      ? spellingFault(axelar?.peers[peerChain], meant)
      : `is ${fromUniversal(peerChain, peer)}, but ${peerChain} ${right}`;
    if (fault === null) return [];
    const message =
      `The ${type === "axelar" ? "Axelar " : ""}transceiver peer on ${state.chain} for ${peerChain} ${fault}. ` +
      `It can be set only once, so this takes a new transceiver on ${state.chain}.`;
    return [critical(route, "peer-mismatch", message)];
  });
}

/** The changes that complete a route's receiving side, only if the file or its manager already has that route. */
function acceptFix(world: World, from: ChainState, to: ChainState): Change[] {
  const desired = world.listed.get(to.chain);
  if (desired === undefined || identityFaults(desired, to).length > 0) return [];
  const draft = newDraft(desired, to);
  const wanted = to.peers[from.chain] ? to.inbound[from.chain]?.limit : desired.inbound?.[from.chain];
  const limit = wanted && storedLimit(draft, wanted, from.chain);
  if (limit) planPeers(draft, world, { peerChain: from.chain, limit });
  return draft.changes;
}

function checkLimits(from: ChainState, to: ChainState): Observation[] {
  const before = to.inbound[from.chain]?.limit;
  if (before === undefined || to.rateLimitSeconds === 0) return [];
  const sent = from.rateLimitSeconds === 0 ? maxLimit(from.chain, from.token.decimals) : from.outbound.limit;
  const ceiling = maxLimit(to.chain, to.token.decimals);
  // An amount with more decimals than the receiving chain can hold cannot be sent to it either.
  const after = compareAmounts(sent, ceiling) > 0 ? ceiling : trimLimit(to.chain, sent, to.token.decimals);
  if (compareAmounts(after, before) <= 0) return [];
  const fix = (): Change[] => [{ kind: "inbound-limit", chain: to.chain, peerChain: from.chain, before, after }];
  return asymmetry({ chain: from.chain, limit: sent }, { chain: to.chain, limit: before }).map((one) => ({
    ...one,
    fix,
  }));
}

/** Whether what one chain sends can arrive on the other. */
function checkDelivery(world: World, from: ChainState, to: ChainState): Observation[] {
  const fix = (): Change[] => acceptFix(world, from, to);
  if (!to.peers[from.chain]) return [{ ...oneWay(from.chain, to.chain, "it has no manager peer"), fix }];
  const route = { chain: from.chain, peerChain: to.chain };
  const refusing = refusesSends(from, to.chain);
  if (refusing) {
    const message = `Every transfer from ${from.chain} to ${to.chain} reverts: the Axelar transceiver ${refusing.address} has no peer for it.`;
    return [{ ...route, code: "route-broken", severity: "critical", message, fix: () => acceptFix(world, to, from) }];
  }
  const needed = neededBy(to);
  const needs = `${to.chain} needs ${needed} ${needed === 1 ? "attestation" : "attestations"}`;
  const { known, senders, possible, verified } = attestationsOf(from, to);
  if (possible < needed) {
    const message =
      `Transfers from ${from.chain} to ${to.chain} cannot complete: ${whyTooFew(from, to)}. ` +
      "Tokens sent are stuck until the transceivers or the threshold change.";
    return [{ ...route, code: "route-broken", severity: "critical", message, fix }];
  }
  const found = checkLimits(from, to);
  if (!verified) {
    const forMany = (peers: string): string =>
      `Transfers from ${from.chain} to ${peers} ${known < needed ? "need" : "involve"} a transceiver whose peers cannot be read. ` +
      "Check its peers by other means, or send a small transfer.";
    found.push({ ...route, code: "route-unverified", severity: "warning", message: forMany(to.chain), forMany, fix });
  } else if (senders < needed) {
    const message =
      `${needs}, and gets that many from ${from.chain} only where two of its transceivers accept the same message. ` +
      "Each transfer must be redeemed at both, and the second adds no safety.";
    found.push({ ...route, code: "attestation-shared", severity: "warning", message });
  }
  return found;
}

/** The checks on one chain's peers for another. They need no third chain. */
export function observeRoute(world: World, route: PeerRoute): Observation[] {
  const { state, peerChain, remote } = route;
  const { chain } = state;
  const manager = state.peers[peerChain]?.address;
  const peer = manager ?? state.transceivers.find(({ peers }) => peers[peerChain])?.peers[peerChain];
  if (peer === undefined) return [];
  if (peerChain === chain) return [critical(route, "peer-mismatch", `${chain} has a peer for its own chain id.`)];
  const desired = world.listed.get(chain);
  if (desired?.retired) return [];
  if (desired?.closed?.includes(peerChain)) return observeClosed(state, peerChain);
  if (!world.listed.has(peerChain)) {
    const message =
      `${chain} has a ${manager ? "manager" : "transceiver"} peer for ${peerChain}, ${fromUniversal(peerChain, peer)}, ` +
      `but the file does not list that chain. If it is yours, add it. If not, pause, and close it under console.chains.${chain}.closed.`;
    return [critical(route, "peer-unlisted", message)];
  }
  const limit = manager && state.rateLimitSeconds > 0 ? state.inbound[peerChain]?.limit : undefined;
  return [
    ...checkManagerPeer(world, route),
    ...checkTransceiverPeers(world, route),
    ...(limit ? extremeLimit(chain, limit, peerChain) : []),
    ...(manager && remote ? checkDelivery(world, state, remote) : []),
  ];
}
