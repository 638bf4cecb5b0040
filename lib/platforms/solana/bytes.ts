import { sha256 } from "@noble/hashes/sha2";
import { concatBytes } from "@noble/hashes/utils";
import { base58, hex } from "@scure/base";
import type { Address } from "@/lib/ntt/address";

export { fromHex, toHex } from "@/lib/ntt/hex";

/** The 32 bytes of a Solana address. */
export function addressBytes(address: Address): Uint8Array {
  const bytes = base58.decode(address);
  if (bytes.length !== 32) throw new Error(`"${address}" is not a Solana address.`);
  return bytes;
}

/** The bytes of base58 text, or null unless it is exactly this many. */
export function base58Bytes(text: string, size: number): Uint8Array | null {
  const bytes = text.length <= 2 * size && /^[1-9A-HJ-NP-Za-km-z]+$/.test(text) ? base58.decode(text) : null;
  return bytes?.length === size ? bytes : null;
}

/** Whether a text is a Solana address, in its one spelling. */
export const isAddress = (text: string): boolean => base58Bytes(text, 32) !== null;

/** A little-endian unsigned integer. Throws rather than wrap. */
export function uintBytes(value: bigint | number, size: number): Uint8Array {
  const integer = BigInt(value);
  if (BigInt.asUintN(size * 8, integer) !== integer) throw new Error(`${value} does not fit ${size} bytes.`);
  return hex.decode(integer.toString(16).padStart(size * 2, "0")).reverse();
}

/** Bytes as Borsh writes a list of them. */
export const vector = (bytes: Uint8Array): Uint8Array => concatBytes(uintBytes(bytes.length, 4), bytes);

/** The 8 bytes that open an Anchor instruction (`global`, in snake case) or account (`account`, by type name). */
export function discriminator(namespace: "global" | "account", name: string): Uint8Array {
  return sha256(`${namespace}:${name}`).subarray(0, 8);
}

export function startsWith(bytes: Uint8Array, prefix: Uint8Array): boolean {
  return prefix.every((byte, i) => bytes[i] === byte);
}

/** A cursor over Borsh data. Each read throws if the data is too short or is not a valid value. */
export interface Reader {
  bytes(length: number): Uint8Array;
  /** An unsigned integer that is known to fit a `number`. */
  uint(size: number): number;
  bigint(size: number): bigint;
  bool(): boolean;
  address(): Address;
  text(): string;
  option<T>(read: () => T): T | null;
  remaining(): number;
}

export function readerOf(data: Uint8Array, start = 0): Reader {
  let offset = start;
  const reader: Reader = {
    bytes(length) {
      if (offset + length > data.length) throw new Error("The data ends too soon.");
      return data.subarray(offset, (offset += length));
    },
    uint: (size) => Number(reader.bigint(size)),
    bigint: (size) => reader.bytes(size).reduceRight((sum, byte) => (sum << 8n) | BigInt(byte), 0n),
    bool() {
      const byte = reader.uint(1);
      if (byte > 1) throw new Error(`${byte} is neither true nor false.`);
      return byte === 1;
    },
    address: () => base58.encode(reader.bytes(32)),
    text: () => new TextDecoder().decode(reader.bytes(reader.uint(4))),
    option: (read) => (reader.bool() ? read() : null),
    remaining: () => data.length - offset,
  };
  return reader;
}
