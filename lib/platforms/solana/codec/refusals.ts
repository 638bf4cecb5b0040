import type { Address, UniversalAddress } from "@/lib/ntt/address";
import { wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import { changeFault, type Change, type ChangeOf } from "@/lib/ntt/changes/change";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { ChainState } from "@/lib/ntt/state";
import { pda } from "../addresses";
import { isAddress } from "../bytes";
import { SYSTEM_PROGRAM } from "../program-ids";
import { isUnnamedTransceiver, type SolanaState } from "../state";

/** The rest of a sentence, or null for no objection. */
type Reason = string | null;

function addressFault(address: Address, role: string): Reason {
  if (!isAddress(address)) return `"${address}" is not a Solana address, so it cannot be the ${role}.`;
  return address === SYSTEM_PROGRAM ? `the zero address cannot be the ${role}.` : null;
}

/** Files may name a transceiver by its emitter, but a call needs its program. */
function programFault({ manager, transceivers }: ChainState, address: Address): Reason {
  if (isUnnamedTransceiver(address)) {
    return "this transceiver's program id is not known. Use an RPC that allows getProgramAccounts.";
  }
  const program = [manager, ...transceivers.map((item) => item.address)].find((id) => pda.emitter(id) === address);
  return program === undefined ? null : `${address} is an emitter. Name its transceiver, the program ${program}.`;
}

/** The program would take any chain id, and a peer can seldom be corrected. */
function peerFault(state: ChainState, chain: PeerChain, address: UniversalAddress): Reason {
  const id = wormholeChainId(chain);
  if (!Number.isInteger(id) || id < 1 || id > 0xffff) return `${chain} is not a chain id: they run from 1 to 65535.`;
  if (id === wormholeChainId(state.chain)) return "a chain cannot be its own peer.";
  return /^0x[0-9a-f]{64}$/.test(address) ? null : `the peer for ${chain}, "${address}", is not a 32-byte address.`;
}

function decimalsFault({ peerChain, after: { decimals } }: ChangeOf<"manager-peer">): Reason {
  if (decimals !== null && Number.isInteger(decimals) && decimals >= 0 && decimals <= 255) return null;
  return `the peer for ${peerChain} needs the decimals of the token on ${peerChain}, from 0 to 255.`;
}

function ownerFault(state: ChainState, owner: Address): Reason {
  if (owner === state.owner) return `${owner} is already the owner. To cancel a pending transfer, it claims ownership.`;
  return addressFault(owner, "owner");
}

function minterFault({ manager, mode, token }: ChainState, minter: Address): Reason {
  if (minter !== manager) return `the console gives the mint authority only to the manager, ${manager}.`;
  if (mode === "locking") return "a locking manager never mints, so it must not take the mint authority.";
  if (token.minting?.managerCanMint) return "the manager can already mint.";
  return token.minting?.admin ? null : "the token's mint authority was given up for good.";
}

function broadcastFault(state: SolanaState, transceiver: Address): Reason {
  if (findTransceiver(state, transceiver)?.type !== "wormhole") return `${transceiver} is no Wormhole transceiver.`;
  if (!state.solana?.coreBridge) return "the Wormhole core was not found. Set contracts.coreBridge in overrides.json.";
  return programFault(state, transceiver);
}

function upgradeFault(state: ChainState, contract: Address): Reason {
  if (contract !== state.manager) {
    const isUpgradeable = findTransceiver(state, contract)?.implementation;
    return programFault(state, contract) ?? (isUpgradeable ? null : `the transceiver ${contract} is not upgradeable.`);
  }
  if (!state.program?.upgradeAuthority) return "the manager is immutable.";
  if (state.program.upgradeAuthority !== pda.upgradeLock(state.manager)) return null;
  // The program parks its upgrade authority from the transfer until the claim.
  return "the manager cannot be upgraded while its ownership is pending. Claim or cancel the transfer first.";
}

function solanaFault(state: SolanaState, change: Change): Reason {
  switch (change.kind) {
    case "manager-peer":
      return decimalsFault(change) ?? peerFault(state, change.peerChain, change.after.address);
    case "transceiver-peer":
      return programFault(state, change.transceiver) ?? peerFault(state, change.peerChain, change.after);
    case "transceiver-add":
      return addressFault(change.after, "transceiver") ?? programFault(state, change.after);
    case "transceiver-remove":
      return programFault(state, change.before);
    case "owner":
      return ownerFault(state, change.after);
    case "minter":
      return minterFault(state, change.after);
    case "broadcast":
      return broadcastFault(state, change.transceiver);
    case "upgrade":
      return upgradeFault(state, change.contract) ?? addressFault(change.after.address, "buffer");
    default:
      return null;
  }
}

/** Why a change cannot or must not be made on this state, by the planner's rules and then by Solana's own. */
export function refusalOf(state: SolanaState, change: Change): string | null {
  const common = changeFault(state, change);
  if (common !== null) return common;
  const own = solanaFault(state, change);
  return own && `${state.chain}: ${own}`;
}
