import { enumItem, optionItem, type Layout } from "@wormhole-foundation/sdk-base";
import {
  accountType,
  bool,
  codec,
  i64,
  optionalPubkey,
  pubkey,
  u16,
  u32,
  u64,
  u8,
} from "@/sandbox/solana/layout-items";

const bytes = <const Size extends 1 | 2 | 4>(lengthSize: Size) =>
  ({ binary: "bytes", lengthSize, lengthEndianness: "little" }) as const;
const list = <const L extends Layout, const Size extends 1 | 4>(layout: L, lengthSize: Size) =>
  ({ binary: "array", lengthSize, lengthEndianness: "little", layout }) as const;

const bump = { name: "bump", ...u8 } as const;
const multisig = { name: "multisig", ...pubkey } as const;
const index = { name: "index", ...u64 } as const;
const vaultIndex = { name: "vaultIndex", ...u8 } as const;
const threshold = { name: "threshold", ...u16 } as const;
const timeLock = { name: "timeLock", ...u32 } as const;
const rentCollector = { name: "rentCollector", ...optionalPubkey } as const;
const memo = { name: "memo", ...optionItem(bytes(4)) } as const;
const key = { name: "key", ...pubkey } as const;
const member = [key, { name: "permissions", ...u8 }] as const;
const transactionHeader = [multisig, { name: "creator", ...pubkey }, index, bump] as const;

export const multisigAccount = accountType("Multisig", [
  { name: "createKey", ...pubkey },
  { name: "configAuthority", ...pubkey },
  threshold,
  timeLock,
  { name: "lastIndex", ...u64 },
  { name: "staleIndex", ...u64 },
  rentCollector,
  bump,
  { name: "members", ...list(member, 4) },
]);

export const proposalAccount = accountType("Proposal", [
  multisig,
  index,
  {
    name: "status",
    ...enumItem([
      ["draft", 0],
      ["active", 1],
      ["rejected", 2],
      ["approved", 3],
      ["executed", 5],
      ["cancelled", 6],
    ]),
  },
  { name: "since", ...i64 },
  bump,
  { name: "approved", ...list(pubkey, 4) },
  { name: "rejected", ...list(pubkey, 4) },
  { name: "cancelled", ...list(pubkey, 4) },
]);

/** A vault message is sent with short length prefixes, and stored with Borsh's. */
const message = <const Size extends 1 | 4, const DataSize extends 2 | 4>(size: Size, dataSize: DataSize) =>
  [
    { name: "signers", ...u8 },
    { name: "writableSigners", ...u8 },
    { name: "writableOthers", ...u8 },
    { name: "keys", ...list(pubkey, size) },
    {
      name: "instructions",
      ...list(
        [
          { name: "program", ...u8 },
          { name: "accounts", ...bytes(size) },
          { name: "data", ...bytes(dataSize) },
        ],
        size,
      ),
    },
    {
      name: "lookups",
      ...list(
        [
          { name: "table", ...pubkey },
          { name: "writable", ...bytes(size) },
          { name: "readonly", ...bytes(size) },
        ],
        size,
      ),
    },
  ] as const;

export const sentMessage = codec(message(1, 2));

export const vaultTransactionAccount = accountType("VaultTransaction", [
  ...transactionHeader,
  vaultIndex,
  { name: "vaultBump", ...u8 },
  { name: "ephemeralBumps", ...bytes(4) },
  { name: "message", binary: "bytes", layout: message(4, 4) },
]);

const spendingLimit = [
  key,
  vaultIndex,
  { name: "mint", ...pubkey },
  { name: "amount", ...u64 },
  { name: "period", ...u8 },
  { name: "members", ...list(pubkey, 4) },
  { name: "destinations", ...list(pubkey, 4) },
] as const;

const actions = {
  name: "actions",
  ...list(
    {
      binary: "switch",
      idSize: 1,
      idTag: "kind",
      layouts: [
        [[0, "add-member"], member],
        [[1, "remove-member"], [key]],
        [[2, "threshold"], [threshold]],
        [[3, "time-lock"], [timeLock]],
        [[4, "add-spending-limit"], spendingLimit],
        [[5, "remove-spending-limit"], [key]],
        [[6, "rent-collector"], [rentCollector]],
      ],
    },
    4,
  ),
} as const;

export const configTransactionAccount = accountType("ConfigTransaction", [...transactionHeader, actions]);

export const configCreateArgs = codec([actions, memo]);
export const vaultCreateArgs = codec([
  vaultIndex,
  { name: "ephemeralSigners", ...u8 },
  { name: "message", ...bytes(4) },
  memo,
]);
export const proposalCreateArgs = codec([index, { name: "draft", ...bool }]);
export const voteArgs = codec([memo]);
