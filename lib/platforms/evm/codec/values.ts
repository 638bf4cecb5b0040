import { isAddress, zeroAddress } from "viem";
import { ZERO_UNIVERSAL, type Address, type Hex, type UniversalAddress } from "@/lib/ntt/address";
import { compareAmounts, displayAmount, type Amount } from "@/lib/ntt/amount";
import { platformOf, wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import { limitDecimals, limitFault, trimLimit } from "@/lib/ntt/limits";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState, Transceiver } from "@/lib/ntt/state";
import { findTransceiver } from "@/lib/ntt/transceivers";
import type { Decoded, Meaning } from "@/lib/platforms/decode";
import type { Target } from "./entry";

const MAX_CHAIN_ID = 0xffff;

/** `encode` adds the chain's path. */
export function refuse(message: string): never {
  throw new UserError(message);
}

export const isBetween = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;

export function account(address: Address, role: string): Hex {
  if (!isAddress(address)) refuse(`The ${role} "${address}" is not an EVM address, or its checksum is wrong.`);
  return address;
}

export function nonZero(address: Address, role: string): Hex {
  if (address === zeroAddress) refuse(`The ${role} cannot be the zero address.`);
  return account(address, role);
}

export function peerId(state: ChainState, peerChain: PeerChain): number {
  const id = wormholeChainId(peerChain);
  if (!isBetween(id, 1, MAX_CHAIN_ID)) refuse(`${peerChain} is not a Wormhole chain id, from 1 to 65535.`);
  if (id === wormholeChainId(state.chain)) refuse(`${state.chain} cannot be its own peer.`);
  return id;
}

export function peerAddress(peerChain: PeerChain, address: UniversalAddress): Hex {
  if (!/^0x[0-9a-f]{64}$/.test(address)) refuse(`The peer for ${peerChain}, "${address}", is not 32 bytes.`);
  if (address === ZERO_UNIVERSAL) refuse(`The peer for ${peerChain} cannot be the zero address.`);
  if (platformOf(peerChain) === "evm" && BigInt(address) >> 160n !== 0n) {
    refuse(`The peer for ${peerChain}, ${address}, is not an EVM address: it must start with 12 zero bytes.`);
  }
  return address;
}

export function limitUnits(state: ChainState, amount: Amount): bigint {
  const { chain, token } = state;
  const fault = limitFault(chain, amount, token.decimals);
  if (fault !== null) refuse(fault);
  const kept = trimLimit(chain, amount, token.decimals);
  if (compareAmounts(kept, amount) === 0) return kept.units;
  const cut = `${displayAmount(amount)} to ${displayAmount(kept)}`;
  const decimals = limitDecimals(chain, token.decimals);
  return refuse(`${chain} keeps ${decimals} decimals of a limit, so it would cut ${cut}. Write that instead.`);
}

export function enabled(state: ChainState, address: Address): Transceiver {
  return findTransceiver(state, address) ?? refuse(`${address} is not an enabled transceiver.`);
}

/** What a call with a limit means, given the limit as the manager would store it. */
export function withLimit({ chain, decimals }: Target, units: bigint, changes: (after: Amount) => Decoded[]): Meaning {
  if (decimals === null) return changes({ units, decimals: 0 });
  return limitFault(chain, { units, decimals }, decimals) === null
    ? changes(trimLimit(chain, { units, decimals }, decimals))
    : "Its limit is more than the manager can store, so it would fail.";
}
