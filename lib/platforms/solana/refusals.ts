import { ZERO_UNIVERSAL, type Address, type UniversalAddress } from "@/lib/ntt/address";
import { wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import type { Change, ChangeOf } from "@/lib/ntt/change";
import { limitFault } from "@/lib/ntt/limits";
import type { ChainState } from "@/lib/ntt/state";
import { isEarlySolana } from "@/lib/ntt/versions";
import { pda } from "./addresses";
import { isAddress } from "./bytes";
import { SYSTEM_PROGRAM } from "./program-ids";
import { isUnnamedTransceiver, type SolanaState } from "./state";

type Reason = string | null;

const enabled = (state: ChainState, address: Address) => state.transceivers.find((item) => item.address === address);

function needsVersion3(state: ChainState, what: string): Reason {
  return isEarlySolana(state) ? `NTT ${state.version} cannot ${what}. Upgrade the manager to 3.0.0 first.` : null;
}

function addressFault(address: Address, role: string): Reason {
  if (!isAddress(address)) return `"${address}" is not a Solana address, so it cannot be the ${role}.`;
  return address === SYSTEM_PROGRAM ? `the zero address cannot be the ${role}.` : null;
}

/** The program would take each of these, and most can never be corrected. */
function peerFault(state: ChainState, chain: PeerChain, address: UniversalAddress): Reason {
  const id = wormholeChainId(chain);
  if (!Number.isInteger(id) || id < 1 || id > 0xffff) return `${chain} is not a chain id: they run from 1 to 65535.`;
  if (id === wormholeChainId(state.chain)) return "a chain cannot be its own peer.";
  if (!/^0x[0-9a-f]{64}$/.test(address)) return `the peer for ${chain}, "${address}", is not a 32-byte address.`;
  return address === ZERO_UNIVERSAL ? `the peer for ${chain} cannot be the zero address.` : null;
}

function managerPeerFault(state: ChainState, { peerChain, after }: ChangeOf<"manager-peer">): Reason {
  const { decimals } = after;
  if (decimals === null || !Number.isInteger(decimals) || decimals < 0 || decimals > 255) {
    return `the peer for ${peerChain} needs the decimals of the token on ${peerChain}, from 0 to 255.`;
  }
  const isSet = state.peers[peerChain] !== undefined;
  return (
    peerFault(state, peerChain, after.address) ??
    (isSet ? needsVersion3(state, `change the manager peer for ${peerChain} once it is set`) : null)
  );
}

function wormholeFault(state: ChainState, address: Address): Reason {
  const transceiver = enabled(state, address);
  if (transceiver === undefined) return `${address} is not the program id of an enabled transceiver.`;
  if (transceiver.type === "wormhole" || address === state.manager) return null;
  return `${address} is not known to be a Wormhole transceiver. If it is being added, execute that first.`;
}

function transceiverPeerFault(state: ChainState, change: ChangeOf<"transceiver-peer">): Reason {
  if (enabled(state, change.transceiver)?.peers[change.peerChain] !== undefined) {
    return `the transceiver's peer for ${change.peerChain} is set, and is permanent. Only a new transceiver can have another.`;
  }
  return wormholeFault(state, change.transceiver) ?? peerFault(state, change.peerChain, change.after);
}

function thresholdFault({ transceivers: { length } }: ChainState, threshold: number): Reason {
  if (Number.isInteger(threshold) && threshold >= 1 && threshold <= length) return null;
  return `the threshold cannot be ${threshold}. It must be from 1 to ${length}, the number of enabled transceivers.`;
}

function additionFault(state: ChainState, address: Address): Reason {
  if (enabled(state, address) !== undefined) return `transceiver ${address} is already enabled.`;
  const program = [state.manager, ...state.transceivers.map((item) => item.address)].find(
    (candidate) => pda.emitter(candidate) === address,
  );
  if (program !== undefined) return `${address} is an emitter. Its transceiver is the program ${program}.`;
  return addressFault(address, "transceiver");
}

function removalFault(state: ChainState, address: Address): Reason {
  if (enabled(state, address) === undefined) return `${address} is not the program id of an enabled transceiver.`;
  if (isUnnamedTransceiver(address)) {
    return "this transceiver's program id is not known. Use an RPC that allows getProgramAccounts.";
  }
  // Some builds would let it go, and leave a manager that can neither send nor receive.
  return state.transceivers.length === 1 ? "the last transceiver cannot be removed. Add another first." : null;
}

function ownerFault(state: ChainState, owner: Address): Reason {
  const controller = state.controllers[owner];
  if (controller?.kind === "contract" && controller.squadsVault !== undefined) {
    return `${owner} is a Squads multisig account, which can sign nothing. Name its vault, ${controller.squadsVault}.`;
  }
  if (owner === state.owner) return `${owner} is already the owner. To cancel a pending transfer, it claims ownership.`;
  return addressFault(owner, "owner");
}

function minterFault({ manager, mode, token }: ChainState, { scheme, after }: ChangeOf<"minter">): Reason {
  if (scheme !== "mint-authority") return `a Solana token has a mint authority, and no "${scheme}".`;
  if (after !== manager) return `the console gives the mint authority only to the manager, ${manager}.`;
  if (mode === "locking") return "a locking manager never mints, so it must not take the mint authority.";
  if (token.minting?.managerCanMint) return "the manager can already mint.";
  return token.minting?.admin ? null : "the token's mint authority was given up for good.";
}

function broadcastFault(state: SolanaState, { transceiver, after, peerChain }: ChangeOf<"broadcast">): Reason {
  if (!state.solana?.coreBridge) return "the Wormhole core was not found. Set contracts.coreBridge in overrides.json.";
  const hasPeer = peerChain !== undefined && enabled(state, transceiver)?.peers[peerChain] !== undefined;
  const missing = `the transceiver has no peer for ${peerChain ?? "an unnamed chain"} to broadcast. Set one first.`;
  return wormholeFault(state, transceiver) ?? (after === "peer" && !hasPeer ? missing : null);
}

function upgradeFault(state: ChainState, { contract, after }: ChangeOf<"upgrade">): Reason {
  if (contract === state.manager) {
    if (!state.program?.upgradeAuthority) return "the manager is immutable.";
    if (state.pendingOwner !== null && state.program.upgradeAuthority === pda.upgradeLock(state.manager)) {
      return "the manager cannot be upgraded while its ownership is pending. Claim or cancel the transfer first.";
    }
  } else if (!enabled(state, contract)?.implementation) {
    return `${contract} is neither the manager nor an upgradeable transceiver of it.`;
  }
  return addressFault(after.address, "buffer");
}

/** Why a change cannot or must not be made on this state, as the rest of a sentence. Null if it can. */
export function refusalOf(state: SolanaState, change: Change): Reason {
  if (change.chain !== state.chain) return `this change is for ${change.chain}.`;
  switch (change.kind) {
    case "manager-peer":
      return managerPeerFault(state, change);
    case "transceiver-peer":
      return transceiverPeerFault(state, change);
    case "inbound-limit":
      if (state.peers[change.peerChain] === undefined) {
        return `there is no manager peer for ${change.peerChain}, so no inbound limit either. Set the peer first.`;
      }
      return limitFault(state.chain, change.after, state.token.decimals);
    case "outbound-limit":
      return limitFault(state.chain, change.after, state.token.decimals);
    case "paused":
      return null;
    case "threshold":
      return needsVersion3(state, "change its threshold") ?? thresholdFault(state, change.after);
    case "transceiver-add":
      return additionFault(state, change.after);
    case "transceiver-remove":
      return needsVersion3(state, "remove a transceiver") ?? removalFault(state, change.before);
    case "pauser":
    case "transceiver-pauser":
      return "NTT has no pauser here: only the owner pauses. Remove `pauser` for this chain.";
    case "owner":
      return ownerFault(state, change.after);
    case "claim-owner":
      if (state.pendingOwner === null) return "no transfer of ownership is pending.";
      if (change.after === state.pendingOwner || change.after === state.owner) return null;
      return `${change.after} cannot claim ownership: the pending owner is ${state.pendingOwner}.`;
    case "minter":
      return minterFault(state, change);
    case "relaying":
      return "transceivers have no relaying flags here.";
    case "broadcast":
      return broadcastFault(state, change);
    case "upgrade":
      return upgradeFault(state, change);
    case "unrecognized":
      return "an unrecognised call cannot be built.";
  }
}
