import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { discriminator, fromHex, readerOf, startsWith, toHex, type Reader } from "../bytes";
import { SYSTEM_PROGRAM, TOKEN_2022_PROGRAM, TOKEN_PROGRAM, UPGRADEABLE_LOADER } from "../program-ids";

type Field = (reader: Reader) => unknown;
/** Instructions by name, each with its arguments. Knowing a name here verifies nothing. */
type Instructions = Record<string, Record<string, Field>>;

const [u8, u16, u64] = [1, 2, 8].map((size) => (reader: Reader) => reader.bigint(size)) as [Field, Field, Field];
const bytes32: Field = (reader) => toHex(reader.bytes(32));
const key: Field = (reader) => reader.address();

const ANCHOR: Instructions = {
  set_peer: { chain: u16, peer: bytes32, limit: u64, decimals: u8 },
  set_wormhole_peer: { chain: u16, peer: bytes32 },
  set_outbound_limit: { limit: u64 },
  set_inbound_limit: { limit: u64, chain: u16 },
  set_paused: { paused: (reader) => reader.bool() },
  set_threshold: { threshold: u8 },
  broadcast_wormhole_peer: { chain: u16 },
  ...Object.fromEntries(
    `transfer_ownership transfer_ownership_one_step_unchecked claim_ownership register_transceiver
    deregister_transceiver broadcast_wormhole_id set_token_authority set_token_authority_one_step_unchecked
    accept_token_authority claim_token_authority revert_token_authority governance`
      .split(/\s+/)
      .map((name) => [name, {}]),
  ),
};

/** A native program's instructions start with their number, in `size` bytes. */
interface Native {
  size: number;
  numbered: Record<number, [name: string, args?: Record<string, Field>]>;
}

const token: Native = {
  size: 1,
  numbered: {
    3: ["transfer", { amount: u64 }],
    4: ["approve", { amount: u64 }],
    6: ["set_authority", { type: u8, authority: (reader) => reader.option(reader.address) ?? "none" }],
    7: ["mint_to", { amount: u64 }],
    8: ["burn", { amount: u64 }],
    9: ["close_account"],
    10: ["freeze_account"],
    11: ["thaw_account"],
    12: ["transfer_checked", { amount: u64, decimals: u8 }],
    14: ["mint_to_checked", { amount: u64, decimals: u8 }],
  },
};

const NATIVE: Record<Address, Native> = {
  [TOKEN_PROGRAM]: token,
  [TOKEN_2022_PROGRAM]: token,
  [SYSTEM_PROGRAM]: { size: 4, numbered: { 1: ["assign", { owner: key }], 2: ["transfer", { lamports: u64 }] } },
  [UPGRADEABLE_LOADER]: {
    size: 4,
    numbered: { 3: ["upgrade"], 4: ["set_authority"], 5: ["close"], 7: ["set_authority_checked"] },
  },
};

function withArguments(name: string, fields: Record<string, Field>, reader: Reader): string {
  try {
    const listed = Object.entries(fields).map(([field, read]) => `${field}: ${String(read(reader))}`);
    if (reader.remaining() === 0) return `: ${name}(${listed.join(", ")})`;
  } catch {
    // Said below, as for bytes left over.
  }
  return `, that of ${name}, but its arguments are malformed`;
}

let discriminators: [name: string, prefix: Uint8Array][] | undefined;

/** All that an instruction's data says of itself: its discriminator, and its name and arguments where known. */
export function nameCall({ program, data }: SolanaCall): string {
  if (!/^0x([0-9a-f]{2})+$/i.test(data)) return "It has no data that can be read.";
  const [bytes, native] = [fromHex(data), NATIVE[program]];
  const prefix = bytes.subarray(0, native?.size ?? 8);
  discriminators ??= Object.keys(ANCHOR).map((name) => [name, discriminator("global", name)]);
  const anchor = discriminators.find(([, known]) => startsWith(bytes, known))?.[0];
  const [name, fields = {}] = native
    ? (native.numbered[readerOf(prefix).uint(prefix.length)] ?? [])
    : [anchor, anchor ? ANCHOR[anchor] : {}];
  const named = name ? withArguments(name, fields, readerOf(bytes, prefix.length)) : "";
  return `Its discriminator is ${toHex(prefix)}${named}.`;
}
