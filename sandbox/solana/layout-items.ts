import {
  deserializeLayout,
  optionItem,
  serializeLayout,
  type Layout,
  type LayoutToType,
} from "@wormhole-foundation/sdk-base";
import { addressBytes, discriminator } from "@/lib/platforms/solana/bytes";
import { addressOf } from "./accounts";

export const u8 = { binary: "uint", size: 1 } as const;
export const u16 = { binary: "uint", size: 2, endianness: "little" } as const;
export const u32 = { binary: "uint", size: 4, endianness: "little" } as const;
export const u64 = { binary: "uint", size: 8, endianness: "little" } as const;
export const u128 = { binary: "uint", size: 16, endianness: "little" } as const;
export const i64 = { binary: "int", size: 8, endianness: "little" } as const;
export const bytes32 = { binary: "bytes", size: 32 } as const;
export const vector = { binary: "bytes", lengthSize: 4, lengthEndianness: "little" } as const;
export const pubkey = { ...bytes32, custom: { to: addressOf, from: addressBytes } } as const;
export const optionalPubkey = optionItem(pubkey);
export const bool = { ...u8, custom: { to: toBoolean, from: (value: boolean): number => Number(value) } } as const;

function toBoolean(byte: number): boolean {
  if (byte > 1) throw new Error(`${byte} is not a boolean.`);
  return byte === 1;
}

export interface Codec<T> {
  encode(value: T): Uint8Array;
  /** Ignores trailing bytes, as Solana programs do. */
  decode(data: Uint8Array): T;
}

export function codec<const L extends Layout>(layout: L): Codec<LayoutToType<L>> {
  return {
    encode: (value) => serializeLayout(layout, value),
    decode: (data) => deserializeLayout(layout, Uint8Array.from(data), false)[0],
  };
}

export const DISCRIMINATOR_BYTES = 8;

/** An Anchor account type. Its codec covers the discriminator too. */
export interface AccountType<T> extends Codec<T> {
  name: string;
}

export function accountType<const L extends Layout>(name: string, layout: L): AccountType<LayoutToType<L>> {
  const body = codec(layout);
  return {
    name,
    encode: (value) => Buffer.concat([discriminator("account", name), body.encode(value)]),
    decode: (data) => body.decode(data.subarray(DISCRIMINATOR_BYTES)),
  };
}
