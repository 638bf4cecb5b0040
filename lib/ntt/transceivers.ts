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
  const unnamed = state.transceivers.filter(
    (item) => !desired?.otherTransceivers?.includes(item.address) && !isOld(item, desired),
  );
  const candidates = named === undefined ? unnamed : [findTransceiver(state, named)];
  return candidates.find((candidate) => candidate?.type === "wormhole") ?? null;
}

/** The same as `findTransceiver`, or one that can be given its peers before it is registered. */
export function knownTransceiver(state: ChainState, address: Address): Transceiver | null {
  return findTransceiver(state, address) ?? state.unregistered?.find((item) => item.address === address) ?? null;
}

/** The enabled transceivers, and those that were read ahead of their registration. */
export const knownTransceivers = (state: ChainState): Transceiver[] => [
  ...state.transceivers,
  ...(state.unregistered ?? []),
];

/** The transceivers that a file names for a chain, Wormhole's first. */
export function namedTransceivers({ wormhole, otherTransceivers = [] }: Partial<DesiredChain>): Address[] {
  return [...(wormhole?.address === undefined ? [] : [wormhole.address]), ...otherTransceivers];
}

/** Whether a chain has yet to enable a transceiver that the file names. */
export function isRegistering(state: ChainState, desired: DesiredChain): boolean {
  return namedTransceivers(desired).some((address) => !findTransceiver(state, address));
}

/** Those that the file wants and that were read, in its order. Where it gives no address for Wormhole's, one is taken. */
export function listedTransceivers(state: ChainState, desired: DesiredChain): Transceiver[] {
  const named = namedTransceivers(desired).map((address) => knownTransceiver(state, address));
  return [...new Set([wormholeTransceiver(state, desired), ...named])].filter((item) => item !== null);
}

/** The enabled transceivers that the file does not want. */
export function unlistedTransceivers(state: ChainState, desired: DesiredChain): Transceiver[] {
  const listed = listedTransceivers(state, desired);
  return state.transceivers.filter((transceiver) => !listed.includes(transceiver));
}

/** Whether the file says that a transceiver is the team's own, and on its way out. */
export function isOld(
  { address, emitter }: Transceiver,
  { oldTransceivers = [] }: Partial<DesiredChain> = {},
): boolean {
  return oldTransceivers.includes(address) || oldTransceivers.includes(emitter);
}

export const TYPE_NAMES: Record<Transceiver["type"], string> = {
  wormhole: "Wormhole",
  axelar: "Axelar",
  other: "Other",
};

/** Notes when each enabled transceiver was first seen, carrying that over from the last reading. */
export function withEnabledSince(state: ChainState, previous: ChainState | undefined): ChainState {
  const since = state.transceivers.map(({ address }) => {
    const { block, time } = previous && findTransceiver(previous, address) ? previous : state;
    return [address, previous?.enabledSince?.[address] ?? { block, time }];
  });
  return { ...state, enabledSince: Object.fromEntries(since) };
}
