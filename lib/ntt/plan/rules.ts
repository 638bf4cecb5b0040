import { fromUniversal, ZERO_UNIVERSAL } from "../address";
import { platformOf } from "../chains";
import type { Change, ChangeOf } from "../changes/change";
import { limitFault } from "../limits";
import { findTransceiver } from "../sender";
import type { ChainState } from "../state";
import { holderOf } from "../changes/step";
import { isEarlySolana } from "../versions";

function needsSolana3(state: ChainState, action: string): string | null {
  return isEarlySolana(state)
    ? `NTT ${state.version} on ${state.chain} cannot ${action}. Upgrade it to 3.0.0 first.`
    : null;
}

function peerFault(state: ChainState, change: ChangeOf<"manager-peer" | "transceiver-peer">): string | null {
  const { chain, peerChain } = change;
  if (peerChain === chain) return `${chain} cannot be its own peer.`;
  const address = change.kind === "manager-peer" ? change.after.address : change.after;
  if (address === ZERO_UNIVERSAL) return "A peer cannot be unset, nor set to the zero address.";
  if (change.kind === "manager-peer") {
    if (change.after.decimals === 0 && platformOf(chain) === "evm") {
      return `The manager on ${chain} refuses a peer whose token has no decimals.`;
    }
    return state.peers[peerChain] ? needsSolana3(state, `change its peer for ${peerChain}`) : null;
  }
  const transceiver = findTransceiver(state, change.transceiver);
  if (transceiver?.type !== "wormhole") return `${change.transceiver} has not been read as a Wormhole transceiver.`;
  const set = transceiver.peers[peerChain];
  if (set === undefined) return null;
  return (
    `The transceiver on ${chain} already has ${fromUniversal(peerChain, set)} as its peer for ${peerChain}, ` +
    "and that can be set only once. Another peer takes a new transceiver."
  );
}

function ownerFault(state: ChainState, { after }: ChangeOf<"owner">): string | null {
  if (holderOf(after) === null) return "The zero address cannot be the owner: nobody could run the manager again.";
  const controller = state.controllers[after];
  if (controller?.kind !== "contract" || controller.squadsVault === undefined) return null;
  return `${after} is a Squads multisig account, which can sign nothing. Name its vault, ${controller.squadsVault}.`;
}

/** Why the contracts could not make a change from this state, or null if they could. */
export function changeFault(state: ChainState, change: Change): string | null {
  const { chain } = state;
  const onSolana = platformOf(chain) === "solana";
  if (change.chain !== chain) return `This change is for ${change.chain}, not ${chain}.`;
  if ("transceiver" in change && findTransceiver(state, change.transceiver) === null) {
    return `${change.transceiver} is not an enabled transceiver on ${chain}.`;
  }
  switch (change.kind) {
    case "manager-peer":
    case "transceiver-peer":
      return peerFault(state, change);
    case "inbound-limit":
      if (state.peers[change.peerChain]) return limitFault(chain, change.after, state.token.decimals);
      return `${chain} has no peer for ${change.peerChain}, so there is no inbound limit to set. Add the route first.`;
    case "outbound-limit":
      return limitFault(chain, change.after, state.token.decimals);
    case "paused":
      // Solana takes a second pause, which is what lets one stand ready.
      if (onSolana || state.paused !== change.after) return null;
      return `${chain} is ${state.paused ? "already" : "not"} paused, so this would revert.`;
    case "threshold": {
      if (change.sideEffect) return null;
      const count = state.transceivers.length;
      if (Number.isInteger(change.after) && change.after >= 1 && change.after <= count) {
        return needsSolana3(state, "set the threshold");
      }
      return `The threshold on ${chain} cannot be ${change.after}: it is at least 1, and at most its number of transceivers, ${count}.`;
    }
    case "transceiver-add":
      return findTransceiver(state, change.after) && `${change.after} is already a transceiver on ${chain}.`;
    case "transceiver-remove":
      if (!findTransceiver(state, change.before)) return `${change.before} is not an enabled transceiver on ${chain}.`;
      if (state.transceivers.length === 1) return `The last transceiver on ${chain} cannot go. Add another first.`;
      return needsSolana3(state, "remove a transceiver");
    case "pauser":
    case "transceiver-pauser":
      return onSolana ? `NTT on ${chain} has no pauser: only the owner can pause. Leave the pauser out.` : null;
    case "owner":
      return ownerFault(state, change);
    case "claim-owner":
      if (state.pendingOwner === null) return `No transfer of ownership is pending on ${chain}.`;
      if (change.after === state.pendingOwner || change.after === state.owner) return null;
      return `Only ${state.pendingOwner} can claim ${chain}, or the owner to cancel.`;
    case "minter":
      if (state.token.minting?.scheme === change.scheme) return null;
      return `The token on ${chain} does not appoint its minter this way. Use the token's own tools.`;
    case "relaying":
      if (findTransceiver(state, change.transceiver)?.relaying) return null;
      return `This transceiver on ${chain} has no relaying flags: they are only on EVM, up to version 1.1.0.`;
    case "broadcast":
      if (!onSolana) return `A transceiver on ${chain} broadcasts by itself, when it is set up and given a peer.`;
      if (change.after === "id") return null;
      if (change.peerChain && findTransceiver(state, change.transceiver)?.peers[change.peerChain]) return null;
      return `The transceiver on ${chain} has no such peer to broadcast.`;
    case "upgrade":
      if (change.contract === state.manager || findTransceiver(state, change.contract)) return null;
      return `${change.contract} is neither the manager nor an enabled transceiver on ${chain}.`;
    case "unrecognized":
      return `The call to ${change.after.target} is not recognised: ${change.after.reason}`;
  }
}

export function ignoresLimitsFault({ chain }: ChainState): string {
  return `The manager on ${chain} was deployed without rate limiting, so a limit would have no effect.`;
}
