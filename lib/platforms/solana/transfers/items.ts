import { fromUniversal, toUniversal, type Address, type UniversalAddress } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import { chainOfId, type PeerChain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { digestOf } from "@/lib/ntt/transfers/message";
import type { Arrival, Departure, Mark } from "@/lib/ntt/transfers/transfer";
import { discriminator, readerOf, startsWith, toHex, type Reader } from "../bytes";
import type { SolanaAccount } from "../client";

/** Each item's size, and where its progress is kept. */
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

function open(account: Account, manager: Address, { type, size }: { type: Uint8Array; size: number }): Reader | null {
  const matches = account?.owner === manager && account.data.length >= size && startsWith(account.data, type);
  return matches ? readerOf(account.data, type.length) : null;
}

export function parseOutboxItem(account: Account, manager: Address): OutboxItem | null {
  const reader = open(account, manager, OUTBOX);
  return (
    reader && {
      amount: { units: reader.bigint(8), decimals: reader.uint(1) },
      sender: reader.address(),
      to: chainOfId(reader.uint(2)),
      destinationManager: toHex(reader.bytes(32)),
      recipient: toHex(reader.bytes(32)),
      releaseAt: reader.uint(8),
      released: reader.bigint(16),
    }
  );
}

export function parseInboxItem(account: Account, manager: Address): InboxItem | null {
  const reader = open(account, manager, INBOX);
  if (reader === null) return null;
  reader.bytes(2); // Whether it is initialised, and its bump.
  const [units, recipient, votes] = [reader.bigint(8), reader.address(), reader.bigint(16)];
  const status = INBOX_STATUSES[reader.uint(1)];
  if (status === undefined) return null;
  return { units, recipient, votes, status, releaseAt: status === "approved" ? reader.uint(8) : undefined };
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
