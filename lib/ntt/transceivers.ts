import type { Address } from "./address";
import type { DesiredChain } from "./deployment";
import type { ChainState, Transceiver } from "./state";

/** The enabled transceiver that goes by this address: the registered one, or on Solana its emitter PDA. */
export function findTransceiver(state: ChainState, address: Address): Transceiver | null {
  return state.transceivers.find((item) => item.address === address || item.emitter === address) ?? null;
}

/**
 * The Wormhole transceiver that the file names, or else the first one enabled.
 * Null where the file names one that is not enabled: another is never picked in its place.
 */
export function wormholeTransceiver(state: ChainState, desired?: DesiredChain): Transceiver | null {
  const named = desired?.wormhole?.address;
  const unnamed = state.transceivers.filter(({ address }) => !desired?.otherTransceivers?.includes(address));
  const candidates = named === undefined ? unnamed : [findTransceiver(state, named)];
  return candidates.find((candidate) => candidate?.type === "wormhole") ?? null;
}
