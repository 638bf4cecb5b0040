import type { Address } from "../address";
import { traitsOf } from "../chains";
import type { DesiredChain } from "../deployment";
import { findTransceiver, wormholeTransceiver } from "../transceivers";
import { entriesOf, type ChainState, type Transceiver } from "../state";
import { block, propose, type Draft } from "./draft";

/** The transceivers that a file names for a chain, Wormhole's first. */
export function namedTransceivers({ wormhole, otherTransceivers = [] }: Partial<DesiredChain>): Address[] {
  return [...(wormhole?.address === undefined ? [] : [wormhole.address]), ...otherTransceivers];
}

/** The enabled transceivers that the file does not name. Where it gives no address for Wormhole's, one is allowed. */
export function unlistedTransceivers(state: ChainState, desired: DesiredChain): Transceiver[] {
  const listed = namedTransceivers(desired).map((address) => findTransceiver(state, address));
  listed.push(wormholeTransceiver(state, desired));
  return state.transceivers.filter((transceiver) => !listed.includes(transceiver));
}

function awaitsWormhole({ state, desired }: Draft): boolean {
  return desired.wormhole?.address !== undefined && wormholeTransceiver(state, desired) === null;
}

export function planAdditions(draft: Draft): void {
  const { chain, wormhole } = draft.desired;
  for (const address of namedTransceivers(draft.desired)) {
    if (findTransceiver(draft.state, address) !== null) continue;
    if (!traitsOf(chain).ntt.canBeTransceiver(address)) {
      block(
        draft,
        `${address} is not the emitter of an enabled transceiver on ${chain}. To add one, give its program id.`,
      );
    } else propose(draft, [{ kind: "transceiver-add", chain, before: null, after: address }]);
  }
  if (wormhole?.address === undefined || !awaitsWormhole(draft) || !findTransceiver(draft.state, wormhole.address))
    return;
  block(
    draft,
    `${wormhole.address} has not been read as a Wormhole transceiver on ${chain}. ` +
      "Its peers, its pauser and a higher threshold are planned once it is enabled and answers as one.",
  );
}

/** Plans a removal, unless the transceiver is all that carries some route. */
export function planRemoval(draft: Draft, { address, peers }: Transceiver): void {
  const { state, desired } = draft;
  const { chain } = state;
  const kept = wormholeTransceiver(state, desired);
  const carried = entriesOf(peers).flatMap(([peer]) => (state.peers[peer] && !kept?.peers[peer] ? [peer] : []));
  if (carried.length > 0) {
    return block(
      draft,
      `${address} stays on ${chain} until the file's transceiver has a peer for ${carried.join(", ")}.`,
    );
  }
  const left = state.transceivers.length - 1;
  if (left > 0 && left < (desired.threshold ?? 0)) {
    return block(draft, `${address} stays on ${chain}: too few would be left for a threshold of ${desired.threshold}.`);
  }
  propose(draft, [{ kind: "transceiver-remove", chain, before: address, after: null }]);
}

/** Removals come first, since one can bring the threshold down with no call of its own. */
export function planRemovalsAndThreshold(draft: Draft): void {
  const { chain, otherTransceivers, threshold } = draft.desired;
  if (otherTransceivers !== undefined) {
    for (const transceiver of unlistedTransceivers(draft.state, draft.desired)) planRemoval(draft, transceiver);
  }
  const before = draft.state.threshold;
  if (threshold === undefined || threshold === before) return;
  // Counting on a transceiver that has no peers yet would hold up every inbound transfer.
  if (threshold > before && awaitsWormhole(draft)) return;
  propose(draft, [{ kind: "threshold", chain, before, after: threshold }]);
}
