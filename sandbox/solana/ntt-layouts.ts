import { enumItem } from "@wormhole-foundation/sdk-base";
import idl1 from "@/node_modules/@wormhole-foundation/sdk-solana-ntt/dist/esm/ts/idl/1_0_0/json/example_native_token_transfers.json";
import idl2 from "@/node_modules/@wormhole-foundation/sdk-solana-ntt/dist/esm/ts/idl/2_0_0/json/example_native_token_transfers.json";
import idl3 from "@/node_modules/@wormhole-foundation/sdk-solana-ntt/dist/esm/ts/idl/3_0_0/json/example_native_token_transfers.json";
import { accountType, bool, bytes32, codec, i64, optionalPubkey, pubkey, u128, u16, u64, u8 } from "./layout-items";

export const NTT_IDLS = { "1.0.0": idl1, "2.0.0": idl2, "3.0.0": idl3 };

const bump = { name: "bump", ...u8 } as const;
const chainId = { name: "chainId", ...u16 } as const;
const limit = { name: "limit", ...u64 } as const;
const peerAddress = { name: "address", ...bytes32 } as const;
const decimals = { name: "decimals", ...u8 } as const;
const rateLimit = [limit, { name: "capacity", ...u64 }, { name: "updatedAt", ...i64 }] as const;

export const nttConfig = accountType("Config", [
  bump,
  { name: "owner", ...pubkey },
  { name: "pendingOwner", ...optionalPubkey },
  { name: "mint", ...pubkey },
  { name: "tokenProgram", ...pubkey },
  {
    name: "mode",
    ...enumItem([
      ["locking", 0],
      ["burning", 1],
    ]),
  },
  chainId,
  { name: "nextTransceiverId", ...u8 },
  { name: "threshold", ...u8 },
  { name: "enabledTransceivers", ...u128 },
  { name: "paused", ...bool },
  { name: "custody", ...pubkey },
]);
/** The config is allocated with room for a pending owner. */
export const NTT_CONFIG_BYTES = 192;

export const outboxRateLimit = accountType("OutboxRateLimit", rateLimit);
export const inboxRateLimit = accountType("InboxRateLimit", [bump, ...rateLimit]);
export const managerPeer = accountType("NttManagerPeer", [bump, peerAddress, decimals]);
export const transceiverPeer = accountType("TransceiverPeer", [bump, peerAddress]);
export const registeredTransceiver = accountType("RegisteredTransceiver", [
  bump,
  { name: "id", ...u8 },
  { name: "program", ...pubkey },
]);

const trimmedAmount = [{ name: "amount", ...u64 }, decimals] as const;

/** A transfer as a transceiver keeps it, once it has verified the message. */
export const transceiverMessage = accountType("ValidatedTransceiverMessage", [
  { name: "fromChain", ...u16 },
  { name: "sourceManager", ...bytes32 },
  { name: "recipientManager", ...pubkey },
  { name: "id", ...bytes32 },
  { name: "sender", ...bytes32 },
  ...trimmedAmount,
  { name: "sourceToken", ...bytes32 },
  { name: "toChain", ...u16 },
  { name: "recipient", ...bytes32 },
]);

export const inboxItem = accountType("InboxItem", [
  { name: "init", ...bool },
  bump,
  { name: "amount", ...u64 },
  { name: "recipient", ...pubkey },
  { name: "votes", ...u128 },
  {
    name: "release",
    binary: "switch",
    idSize: 1,
    idTag: "status",
    layouts: [
      [[0, "not-approved"], []],
      [[1, "approved"], [{ name: "at", ...i64 }]],
      [[2, "released"], []],
    ],
  },
]);
/** An inbox item is allocated with room for a release time. */
export const INBOX_ITEM_BYTES = 75;

export const outboxItem = accountType("OutboxItem", [
  ...trimmedAmount,
  { name: "sender", ...pubkey },
  { name: "toChain", ...u16 },
  { name: "recipientManager", ...pubkey },
  { name: "recipient", ...bytes32 },
  { name: "releaseAt", ...i64 },
  { name: "released", ...u128 },
]);

export const setPeerArgs = codec([chainId, peerAddress, limit, decimals]);
export const setTransceiverPeerArgs = codec([chainId, peerAddress]);
export const setInboundLimitArgs = codec([limit, chainId]);

/** A chain id as a seed, where it is big-endian. */
export const chainSeed = codec({ binary: "uint", size: 2 }).encode;
