// Anchor's index also loads its client and its workspace, and the SDK's loads all of Wormhole. So each file is named.
import { BorshAccountsCoder } from "@coral-xyz/anchor/dist/cjs/coder/borsh/accounts.js";
import type { BN, Idl, IdlAccounts } from "@coral-xyz/anchor";
import idl from "@/node_modules/@wormhole-foundation/sdk-solana-ntt/dist/esm/ts/idl/3_0_0/json/example_native_token_transfers.json";
import type { ExampleNativeTokenTransfers } from "@/node_modules/@wormhole-foundation/sdk-solana-ntt/dist/esm/ts/idl/3_0_0/ts/example_native_token_transfers";
import { fromUniversal, toUniversal, type Address, type UniversalAddress } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import { chainOfId, type PeerChain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { digestOf } from "@/lib/ntt/transfers/message";
import type { Arrival, Departure, Mark } from "@/lib/ntt/transfers/transfer";
import { discriminator, startsWith, toHex } from "../bytes";
import type { SolanaAccount } from "../client";

/** Each item's size, and where its progress is kept: an RPC filters a program's accounts by these. */
export const OUTBOX = { type: discriminator("account", "OutboxItem"), size: 139, releasedOffset: 123 };
export const INBOX = { type: discriminator("account", "InboxItem"), size: 75, statusOffset: 66 };

export const INBOX_STATUSES = ["not-approved", "approved", "released"] as const;

export interface OutboxItem {
  amount: Amount;
  sender: Address;
  to: PeerChain;
  destinationManager: UniversalAddress;
  recipient: UniversalAddress;
  releaseAt: number;
  /** A bit for each transceiver that has sent it, by id. */
  released: bigint;
}

export interface InboxItem {
  /** In the local token's smallest unit. */
  units: bigint;
  recipient: Address;
  /** A bit for each transceiver that has attested it, by id. */
  votes: bigint;
  status: (typeof INBOX_STATUSES)[number];
  /** Known only while it is approved. */
  releaseAt?: number;
}

type Account = SolanaAccount | null | undefined;

type Accounts = IdlAccounts<ExampleNativeTokenTransfers>;

/** Both items are laid out alike in the IDLs of versions 1 to 3. */
const coder = new BorshAccountsCoder(idl as Idl);

/** Null for another program's account, one of another type, and one that is malformed. */
function decode<Item>(
  name: string,
  layout: typeof INBOX | typeof OUTBOX,
  account: Account,
  manager: Address,
): Item | null {
  if (account?.owner !== manager || account.data.length < layout.size || !startsWith(account.data, layout.type))
    return null;
  try {
    return coder.decode<Item>(name, Buffer.from(account.data));
  } catch {
    return null;
  }
}

const big = (value: BN): bigint => BigInt(value.toString());

export function parseOutboxItem(account: Account, manager: Address): OutboxItem | null {
  const item = decode<Accounts["outboxItem"]>("OutboxItem", OUTBOX, account, manager);
  return (
    item && {
      amount: { units: big(item.amount.amount), decimals: item.amount.decimals },
      sender: item.sender.toBase58(),
      to: chainOfId(item.recipientChain.id),
      destinationManager: toHex(Uint8Array.from(item.recipientNttManager)),
      recipient: toHex(Uint8Array.from(item.recipientAddress)),
      releaseAt: Number(big(item.releaseTimestamp)),
      released: big(item.released.map),
    }
  );
}

export function parseInboxItem(account: Account, manager: Address): InboxItem | null {
  const item = decode<Accounts["inboxItem"]>("InboxItem", INBOX, account, manager);
  if (item === null) return null;
  const { releaseAfter, released } = item.releaseStatus;
  return {
    units: big(item.amount),
    recipient: item.recipientAddress.toBase58(),
    votes: big(item.votes.map),
    status: releaseAfter ? "approved" : released ? "released" : "not-approved",
    releaseAt: releaseAfter && Number(big(releaseAfter[0])),
  };
}

export interface ItemContext {
  state: ChainState;
  /** The bits of the Wormhole transceivers. An item that none of them has sent is still held. */
  wormholeBits: bigint;
  /** The chain's Unix time, and the slot of the reading. */
  time: number;
  slot: number;
}

const seenAt = ({ slot }: ItemContext): Mark => ({ block: slot, time: null, transaction: null });

export function departureOf(address: Address, item: OutboxItem, context: ItemContext): Departure {
  const { chain, token } = context.state;
  const { amount, sender, to, destinationManager, recipient, releaseAt } = item;
  const messageId = toUniversal(address);
  const sourceToken = toUniversal(token.address);
  return {
    ...{ chain, messageId, amount, sender, to, destinationManager, releaseAt },
    recipient: fromUniversal(to, recipient),
    digest: digestOf(chain, { messageId, sender: toUniversal(sender), amount, sourceToken, recipient, to }),
    delayed: releaseAt > context.time || undefined,
    taken: seenAt(context),
    sent: (item.released & context.wormholeBits) === 0n ? undefined : seenAt(context),
  };
}

export function arrivalOf(
  key: Address,
  { units, recipient, status, releaseAt }: InboxItem,
  context: ItemContext,
): Arrival {
  const { chain, token } = context.state;
  const seen = seenAt(context);
  return {
    ...{ chain, key, recipient, releaseAt },
    amount: { units, decimals: token.decimals },
    delayed: (releaseAt ?? 0) > context.time || undefined,
    received: seen,
    redeemed: status === "not-approved" ? undefined : seen,
    delivered: status === "released" ? seen : undefined,
  };
}
