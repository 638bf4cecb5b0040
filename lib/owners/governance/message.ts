import { concatBytes, utf8ToBytes } from "@noble/hashes/utils";
import { base58 } from "@scure/base";
import { checksumAddress, toUniversal, type Address, type Hex } from "@/lib/ntt/address";
import type { Call, EvmCall, SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import { chainIdBytes, chainOfId, isChain, platformOf, type Chain } from "@/lib/ntt/chains";
import { fromHex, toHex } from "@/lib/ntt/hex";
import { UserError } from "@/lib/ntt/problem";
import type { SignedVaa } from "@/lib/ntt/vaa";
import { addressBytes, readerOf, uintBytes, type Reader } from "@/lib/platforms/solana/bytes";
import { findAddress } from "@/lib/platforms/solana/pda";
import { foreignSignerHazards } from "@/lib/platforms/solana/tx/calls";
import { evmCall } from "../evm-call";
import { MODULE } from "./kind";

const ACTIONS = { evm: 1, solana: 2 };
/** The module, the action and the chain. */
export const HEADER_BYTES = 35;

const placeholder = (name: string): Address =>
  base58.encode(concatBytes(utf8ToBytes(name), new Uint8Array(32 - name.length)));
/** The Solana program puts its own signing address in the place of one, and whoever executes in the other's. */
export const OWNER = placeholder("owner");
export const PAYER = placeholder("payer");

/** Where a message is to be executed: a contract on an EVM chain, or a program on Solana. */
export interface Destination {
  chain: Chain;
  contract: Address;
}

export interface GovernanceMessage extends Destination {
  /** Whom the call's target sees as its caller. */
  owner: Address;
  /** As the message has it, with its placeholders. */
  call: Call;
}

const count = (length: number): Uint8Array => uintBytes(length, 2).reverse();
const counted = (data: Hex): Uint8Array => concatBytes(count(fromHex(data).length), fromHex(data));

function evmBody(contract: Address, { to, data }: EvmCall): Uint8Array {
  return concatBytes(fromHex(contract as Hex), fromHex(to), counted(data));
}

function solanaBody(contract: Address, { program, accounts, data }: SolanaCall): Uint8Array {
  const metas = accounts.flatMap(({ address, signer, writable }) => [
    addressBytes(address),
    Uint8Array.of(+signer, +writable),
  ]);
  return concatBytes(addressBytes(contract), addressBytes(program), count(accounts.length), ...metas, counted(data));
}

export function encodeMessage({ chain, contract }: Destination, call: Call): Hex {
  const body = call.platform === "evm" ? evmBody(contract, call) : solanaBody(contract, call);
  return toHex(concatBytes(fromHex(MODULE), Uint8Array.of(ACTIONS[call.platform]), chainIdBytes(chain), body));
}

const readCount = (reader: Reader): number => Number(toHex(reader.bytes(2)));
const readData = (reader: Reader): Hex => toHex(reader.bytes(readCount(reader)));

function readEvm(reader: Reader): Omit<GovernanceMessage, "chain"> {
  const [contract, to] = [checksumAddress(toHex(reader.bytes(20))), checksumAddress(toHex(reader.bytes(20)))];
  return { contract, owner: contract, call: evmCall(to, readData(reader)) };
}

function readSolana(reader: Reader): Omit<GovernanceMessage, "chain"> {
  const [contract, program] = [reader.address(), reader.address()];
  const accounts = Array.from({ length: readCount(reader) }, () => ({
    address: reader.address(),
    signer: reader.bool(),
    writable: reader.bool(),
  }));
  const call: SolanaCall = { platform: "solana", program, accounts, data: readData(reader) };
  return { contract, owner: findAddress(contract, ["governance"]), call };
}

export const isMessage = (bytes: Uint8Array): boolean => toHex(bytes.subarray(0, 32)) === MODULE;

/** Throws a `UserError` unless the bytes are exactly one message. */
export function parseMessage(bytes: Uint8Array): GovernanceMessage {
  if (!isMessage(bytes)) throw new UserError("This is not a message of Wormhole's general-purpose governance.");
  const cut = new UserError("This governance message is malformed. Check that it was copied whole, and only once.");
  if (bytes.length < HEADER_BYTES) throw cut;
  const reader = readerOf(bytes, 32);
  const [action, chain] = [reader.uint(1), chainOfId(readCount(reader))];
  const platform = platformOf(chain);
  if (!isChain(chain) || platform === null || ACTIONS[platform] !== action)
    throw new UserError(`This governance message has action ${action} for ${chain}, which the console cannot read.`);
  try {
    const read = (platform === "evm" ? readEvm : readSolana)(reader);
    if (reader.remaining() === 0) return { chain, ...read };
  } catch {
    // Refused below, like one with bytes left over.
  }
  throw cut;
}

/** The console's calls have their sender pay rent. Under governance, whoever executes pays it. */
export function withPlaceholders(call: Call, owner: Address): Call {
  if (call.platform === "evm") return call;
  const named = ({ address, signer, writable }: SolanaAccountMeta): Address =>
    address !== owner ? address : signer && writable ? PAYER : OWNER;
  return { ...call, accounts: call.accounts.map((meta) => ({ ...meta, address: named(meta) })) };
}

/** The call as the owner would make it alone, and why it may not be taken for that. */
export function openMessage({ call, owner }: GovernanceMessage): { calls: Call[]; hazards: string[] } {
  if (call.platform === "evm") return { calls: [call], hazards: [] };
  const own = (address: Address): Address => (address === OWNER || address === PAYER ? owner : address);
  const accounts = call.accounts.map((meta) => ({ ...meta, address: own(meta.address) }));
  const hazards = foreignSignerHazards(accounts, owner);
  // A payer signs and is written to, and an owner that only signs cannot be in a payer's place.
  const payers = call.accounts.filter(({ address }) => address === PAYER);
  const owners = call.accounts.filter(({ address, signer }) => signer && address !== PAYER);
  const onlyPays = payers.length === 1 && payers.every(({ signer, writable }) => signer && writable);
  if (payers.length > 0 && !(onlyPays && owners.length > 0 && owners.every(({ writable }) => !writable)))
    hazards.push("It may name whoever executes it in a place where the owner belongs.");
  return { calls: [{ ...call, accounts }], hazards };
}

const EMITTER = toUniversal("0x04");

/** Why the governance contracts would not take a VAA, whatever its message. */
export function emitterFault({ from, emitter }: SignedVaa): string | null {
  if (from === "Solana" && emitter === EMITTER) return null;
  return `This VAA is from ${emitter} on ${from}, which is not the emitter of Wormhole's governance.`;
}
