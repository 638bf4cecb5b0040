import type { Address } from "./address";
import { platformOf } from "./chains";
import type { Change } from "./changes/change";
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

function transceiverOwner(state: ChainState, address: Address): Address | null {
  if (platformOf(state.chain) === "solana") return state.owner;
  return findTransceiver(state, address)?.owner ?? null;
}

/** The address that must make a change, or null where the chain does not tell. */
export function senderOf(state: ChainState, change: Change): Address | null {
  switch (change.kind) {
    case "manager-peer":
    case "outbound-limit":
    case "inbound-limit":
    case "paused":
    case "threshold":
    case "transceiver-add":
    case "transceiver-remove":
    case "pauser":
    case "owner":
      return state.owner;
    case "transceiver-peer":
    case "transceiver-pauser":
    case "relaying":
    case "broadcast":
      return transceiverOwner(state, change.transceiver);
    case "claim-owner":
      // The old owner cancels a transfer by claiming.
      return change.after === state.owner || change.after === state.pendingOwner ? change.after : null;
    case "minter":
      return state.token.minting?.admin ?? null;
    case "upgrade":
      if (change.contract !== state.manager) return transceiverOwner(state, change.contract);
      return state.program === null ? state.owner : state.program.upgradeAuthority;
    case "unrecognized":
      return null;
  }
}
