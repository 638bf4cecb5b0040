import { base58 } from "@scure/base";
import type { Address, Hex } from "@/lib/ntt/address";
import type { SolanaAccountMeta } from "@/lib/ntt/call";
import { readerOf, toHex, type Reader } from "../bytes";

// The one reader of serialised transactions. It does without web3.js, which a reading must not wait for, and which
// refuses some version 1 transactions that a chain accepts.

/** The entries that a message takes from one address lookup table. */
export interface Lookup {
  table: Address;
  writable: number[];
  readonly: number[];
}

/** A compiled message, whether a transaction carries it or a Squads account holds it. */
export interface CompiledMessage {
  keys: SolanaAccountMeta[];
  instructions: { program: number; accounts: number[]; data: Hex }[];
  lookups: Lookup[];
}

export interface WireMessage extends CompiledMessage {
  version: "legacy" | 0 | 1;
}

export interface WireTransaction {
  /** In base58. The first is the transaction's id. */
  signatures: string[];
  message: WireMessage;
}

export const NEWEST_VERSION = 1;
const VERSIONED = 0x80;
const SIGNATURE_BYTES = 64;
const BLOCKHASH_BYTES = 32;

const repeat = <T>(length: number, read: () => T): T[] => Array.from({ length }, read);

/** Solana's variable-length count. No transaction is long enough for a third byte. */
function readCount(reader: Reader): number {
  const low = reader.uint(1);
  if (low < 128) return low;
  const high = reader.uint(1);
  if (high === 0 || high >= 128) throw new Error("The transaction holds a malformed length.");
  return (low & 127) | (high << 7);
}

type Header = { signers: number; readonlySigners: number; readonlyOthers: number };

function readKeys(reader: Reader, count: number, header: Header): SolanaAccountMeta[] {
  const { signers, readonlySigners, readonlyOthers } = header;
  return repeat(count, reader.address).map((address, i) => ({
    address,
    signer: i < signers,
    writable: i < (i < signers ? signers - readonlySigners : count - readonlyOthers),
  }));
}

/** Legacy and version 0, which adds lookup tables. */
function readOlder(reader: Reader, header: Header, version: "legacy" | 0): WireMessage {
  const counted = (): Uint8Array => reader.bytes(readCount(reader));
  const keys = readKeys(reader, readCount(reader), header);
  reader.bytes(BLOCKHASH_BYTES);
  const instructions = repeat(readCount(reader), () => ({
    program: reader.uint(1),
    accounts: [...counted()],
    data: toHex(counted()),
  }));
  const lookups = repeat(version === 0 ? readCount(reader) : 0, () => ({
    table: reader.address(),
    writable: [...counted()],
    readonly: [...counted()],
  }));
  return { version, keys, instructions, lookups };
}

/** SIMD-0385: fixed-size counts, the compute budget in the message itself, and no lookup tables. */
function readVersion1(reader: Reader, header: Header): WireMessage {
  const budgetBits = reader.uint(4).toString(2).replaceAll("0", "").length;
  reader.bytes(BLOCKHASH_BYTES);
  const instructionCount = reader.uint(1);
  const keys = readKeys(reader, reader.uint(1), header);
  reader.bytes(4 * budgetBits);
  const sizes = repeat(instructionCount, () => [reader.uint(1), reader.uint(1), reader.uint(2)] as const);
  const instructions = sizes.map(([program, accounts, data]) => ({
    program,
    accounts: [...reader.bytes(accounts)],
    data: toHex(reader.bytes(data)),
  }));
  return { version: 1, keys, instructions, lookups: [] };
}

function readMessage(reader: Reader): WireMessage {
  const first = reader.uint(1);
  const version = first < VERSIONED ? "legacy" : first - VERSIONED;
  const signers = version === "legacy" ? first : reader.uint(1);
  const header = { signers, readonlySigners: reader.uint(1), readonlyOthers: reader.uint(1) };
  if (version === "legacy" || version === 0) return readOlder(reader, header, version);
  if (version === 1) return readVersion1(reader, header);
  throw new Error(`The transaction is of version ${version}, and the console reads up to ${NEWEST_VERSION}.`);
}

function readExactly<T>(bytes: Uint8Array, read: (reader: Reader) => T): T {
  const reader = readerOf(bytes);
  const value = read(reader);
  if (reader.remaining() > 0) throw new Error("The transaction holds stray bytes.");
  return value;
}

export const signersOf = ({ keys }: CompiledMessage): Address[] =>
  keys.filter(({ signer }) => signer).map(({ address }) => address);

/** Throws unless the bytes are exactly one message. */
export const decodeMessage = (bytes: Uint8Array): WireMessage => readExactly(bytes, readMessage);

/** Throws unless the bytes are exactly one transaction. From version 1 on, its signatures come last. */
export function decodeTransaction(bytes: Uint8Array): WireTransaction {
  return readExactly(bytes, (reader) => {
    const read = (count: number): string[] => repeat(count, () => base58.encode(reader.bytes(SIGNATURE_BYTES)));
    const leading = (bytes[0] ?? 0) < VERSIONED ? read(reader.uint(1)) : null;
    const message = readMessage(reader);
    const { length } = signersOf(message);
    if (message.version === 1 ? leading !== null : leading?.length !== length) {
      throw new Error("The transaction's signatures do not fit its message.");
    }
    return { signatures: leading ?? read(length), message };
  });
}
