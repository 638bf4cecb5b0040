import { spellingFault } from "../axelar";
import { isChain, traitsOf } from "../chains";
import type { Change } from "../changes/change";
import { isPeered } from "../checks/attestations";
import { openPeers } from "../closed";
import {
  findTransceiver,
  isOld,
  listedTransceivers,
  namedTransceivers,
  unlistedTransceivers,
  wormholeTransceiver,
} from "../transceivers";
import { entriesOf, type Transceiver } from "../state";
import { versionNeeded } from "../versions";
import { block, propose, type Draft, type World } from "./draft";
import { partners, peerChange } from "./pairs";
import { remoteOf } from "./routes";

/** The peers that an Axelar transceiver needs before it is registered, or why it cannot have one. */
function axelarPeers(draft: Draft, world: World, axelar: Transceiver): Change[] | string {
  const { state, desired } = draft;
  const changes: Change[] = [];
  for (const peerChain of openPeers(state)) {
    if (desired.closed?.includes(peerChain)) continue;
    const remote = isChain(peerChain) ? remoteOf(world, peerChain) : `${peerChain} is not in the file`;
    if (typeof remote === "string") return remote;
    if (axelar.peers[peerChain]) {
      // Whoever deployed it may have set this, and a wrong peer could forge transfers from the moment it is registered.
      const meant = listedTransceivers(remote.state, remote.desired).find((other) =>
        isPeered(axelar, peerChain, other),
      );
      if (meant && spellingFault(axelar.axelar?.peers[peerChain], meant) === null) continue;
      return `its peer for ${peerChain} is set for good, and is not the file's transceiver there. Deploy another`;
    }
    const partner = partners(draft, remote).get(axelar);
    if (partner === undefined) return `the file names no Axelar transceiver on ${peerChain} to be its peer`;
    const change = peerChange(draft, remote, [axelar, partner]);
    if (typeof change === "string") return change;
    changes.push(change);
  }
  return changes;
}

export function planAdditions(draft: Draft, world: World): void {
  const { chain, wormhole } = draft.desired;
  for (const address of namedTransceivers(draft.desired)) {
    if (findTransceiver(draft.state, address) !== null) continue;
    const axelar = draft.state.unregistered?.find((item) => item.address === address);
    const peers = axelar ? axelarPeers(draft, world, axelar) : [];
    if (typeof peers === "string") {
      const rule = "It needs a right peer for every route first";
      block(draft, `The Axelar transceiver ${address} is not registered on ${chain}. ${rule}, but ${peers}.`);
    } else if (!traitsOf(chain).ntt.canBeTransceiver(address)) {
      block(
        draft,
        `${address} is not the emitter of an enabled transceiver on ${chain}. To add one, give its program id.`,
      );
    } else propose(draft, [...peers, { kind: "transceiver-add", chain, before: null, after: address }]);
  }
  const named = wormhole?.address === undefined ? null : findTransceiver(draft.state, wormhole.address);
  if (named === null || named.unread || named.type === "wormhole") return;
  const fix = `Name it under console.chains.${chain}.transceivers instead.`;
  block(draft, `${named.address} does not answer as a Wormhole transceiver on ${chain}. ${fix}`);
}

/** Plans one removal on its own, unless the transceiver is all that carries some route. */
export function planRemoval(draft: Draft, { address, peers }: Transceiver): void {
  const { state, desired } = draft;
  const kept = wormholeTransceiver(state, desired);
  if (entriesOf(peers).some(([peer]) => state.peers[peer] && !kept?.peers[peer])) return;
  propose(draft, [{ kind: "transceiver-remove", chain: state.chain, before: address, after: null }]);
}

/**
 * The threshold comes first, and is set by a call of its own. If a removal were left to lower it, a chain could still
 * need a transceiver that its peer has already removed.
 */
export function planThresholdAndRemovals(draft: Draft): void {
  const { state, desired } = draft;
  const { chain, threshold: before } = state;
  const unwanted = unlistedTransceivers(state, desired).filter(
    (transceiver) => desired.otherTransceivers !== undefined || isOld(transceiver, desired),
  );
  const kept = state.transceivers.length - (versionNeeded(state, "remove-transceiver") ? 0 : unwanted.length);
  const after = desired.threshold ?? (kept > 0 ? Math.min(before, kept) : before);
  if (after !== before) propose(draft, [{ kind: "threshold", chain, before, after }]);
  for (const { address } of unwanted) {
    const left = draft.state.transceivers.length - 1;
    if (left > 0 && left < (desired.threshold ?? 0)) {
      block(draft, `${address} stays on ${chain}: too few would be left for a threshold of ${desired.threshold}.`);
    } else propose(draft, [{ kind: "transceiver-remove", chain, before: address, after: null }]);
  }
}
