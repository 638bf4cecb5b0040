import { toUniversal } from "../address";
import { compareAmounts, type Amount } from "../amount";
import type { Chain } from "../chains";
import type { Change } from "../changes/change";
import { applyChanges } from "../changes/apply";
import { isUnlimited, maxLimit } from "../limits";
import { isRegistering, wormholeTransceiver } from "../transceivers";
import { entriesOf, stateOf, type ChainState } from "../state";
import { block, identityFaults, propose, storedLimit, type Draft, type World } from "./draft";
import { ignoresLimitsFault } from "../changes/limit";
import { whyUnread } from "../changes/peer";
import { openingFault, transceiverPeers, type End } from "./pairs";

/** A remote chain where it can be trusted as the source of a peer, or else why not. */
export function remoteOf({ listed, readings }: World, chain: Chain): End | string {
  const [desired, state] = [listed.get(chain), stateOf(readings, chain)];
  if (desired === undefined) return `${chain} is not in the file`;
  if (state === null) return whyUnread(readings, chain);
  return identityFaults(desired, state).length > 0
    ? `the manager on ${chain} is not the one that the file describes`
    : { state, desired };
}

/** The change that gives a chain's manager its right peer, if it lacks it. */
export function managerPeerChange(state: ChainState, remote: ChainState): Change[] {
  const after = { address: toUniversal(remote.manager), decimals: remote.token.decimals };
  const before = state.peers[remote.chain] ?? null;
  if (before?.address === after.address && before.decimals === after.decimals) return [];
  return [{ kind: "manager-peer", chain: state.chain, peerChain: remote.chain, before, after }];
}

/** Plans the peers of the manager and of every transceiver for one route. `limit` goes with the manager peer, when that has to be set. */
export function planPeers(draft: Draft, world: World, { peerChain, limit }: { peerChain: Chain; limit: Amount }): void {
  const { state, desired } = draft;
  const { chain } = state;
  const local = wormholeTransceiver(state, desired);
  const remote = remoteOf(world, peerChain);
  const isNew = state.peers[peerChain] === undefined;
  const refuse = (reason: string): void =>
    block(draft, `No peer is built on ${chain} for ${peerChain}: ${reason}.`, peerChain);

  if (typeof remote === "string") {
    if (isNew || (local && !local.peers[peerChain])) refuse(`${remote}, and a peer is taken only from its own chain`);
    return;
  }
  // Registering only one side would let tokens leave on a route that cannot bring them back.
  if (local === null && isNew) return refuse(`${chain} needs its Wormhole transceiver first`);
  const isStuck = local && !local.peers[peerChain] && !isRegistering(remote.state, remote.desired);
  if (wormholeTransceiver(remote.state, remote.desired) === null && (isNew || isStuck)) {
    return refuse(`${peerChain} needs its Wormhole transceiver first`);
  }

  const paired = transceiverPeers(draft, remote);
  if (typeof paired === "string") return refuse(paired);
  const fault = isNew && openingFault({ state: applyChanges(state, paired), desired }, remote);
  if (fault) return refuse(fault);

  const changes = managerPeerChange(state, remote.state);
  const stored = state.inbound[peerChain]?.limit ?? null;
  const movesLimit = state.rateLimitSeconds > 0 && (stored === null || compareAmounts(stored, limit) !== 0);
  if (changes.length > 0 && (isNew || movesLimit)) {
    // A manager constructed without rate limiting can never replace a limit below the ceiling, and so nor its peer.
    const after = state.rateLimitSeconds > 0 ? limit : maxLimit(chain, state.token.decimals);
    changes.push({ kind: "inbound-limit", chain, peerChain, before: stored, after });
  }
  propose(draft, [...changes, ...paired], peerChain);
}

/** Plans the outbound limit, and every route that the file names. */
export function planRoutes(draft: Draft, world: World): void {
  const { chain, outbound, inbound } = draft.desired;
  const ignored: Change[] = [];
  const proposeLimit = (change: Change & { before: Amount | null; after: Amount }): void => {
    if (change.before !== null && compareAmounts(change.before, change.after) === 0) return;
    if (draft.state.rateLimitSeconds > 0) propose(draft, [change]);
    else if (!isUnlimited(chain, change.after)) ignored.push(change);
  };

  const after = outbound && storedLimit(draft, outbound);
  if (after) proposeLimit({ kind: "outbound-limit", chain, before: draft.state.outbound.limit, after });

  for (const [peerChain, wanted] of entriesOf(inbound ?? {})) {
    const limit = storedLimit(draft, wanted, peerChain);
    if (limit === null) continue;
    const exists = draft.state.peers[peerChain] !== undefined;
    planPeers(draft, world, { peerChain, limit });
    // The limit of a route that exists needs nothing from the other chain. A new one's goes with its peer.
    if (!exists) continue;
    const limits = draft.state.inbound;
    proposeLimit({ kind: "inbound-limit", chain, peerChain, before: limits[peerChain]?.limit ?? null, after: limit });
  }
  if (ignored.length > 0) block(draft, `${ignoresLimitsFault(draft.state)} Pull the file to record what it holds.`);

  for (const [peerChain] of entriesOf(draft.state.peers)) {
    if (inbound === undefined || peerChain in inbound || draft.desired.closed?.includes(peerChain)) continue;
    const message =
      `${chain} has a peer for ${peerChain} that its limits.inbound does not name, and a peer cannot be unset. ` +
      `Put the route in the file, or close it under console.chains.${chain}.closed.`;
    block(draft, message, peerChain);
  }
}
