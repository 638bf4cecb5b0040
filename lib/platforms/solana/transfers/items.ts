import type { BN, IdlAccounts } from "@coral-xyz/anchor";
import { BorshAccountsCoder } from "@coral-xyz/anchor/dist/cjs/coder/borsh/accounts.js";
import { fromUniversal, toUniversal, type Address } from "@/lib/ntt/address";
import { chainOfId } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { digestOf } from "@/lib/ntt/transfers/message";
import type { Arrival, Departure, Mark } from "@/lib/ntt/transfers/transfer";
import type { ExampleNativeTokenTransfers } from "@/node_modules/@wormhole-foundation/sdk-solana-ntt/dist/esm/ts/idl/3_0_0/ts/example_native_token_transfers";
import { discriminator, startsWith, toHex } from "../bytes";
import type { Parser } from "../read/ntt-accounts";
import { managerIdl } from "./idl";

/** Each item's size, and where its progress is kept: an RPC filters a program's accounts by these. */
export const OUTBOX = { type: discriminator("account", "OutboxItem"), size: 139, releasedOffset: 123 };
export const INBOX = { type: discriminator("account", "InboxItem"), size: 75, statusOffset: 66 };

export const INBOX_STATUSES = ["not-approved", "approved", "released"] as const;

type OutboxItem = IdlAccounts<ExampleNativeTokenTransfers>["outboxItem"];
type InboxItem = IdlAccounts<ExampleNativeTokenTransfers>["inboxItem"];

/** Both items are laid out alike in the IDLs of versions 1 to 3. */
const coder = new BorshAccountsCoder(managerIdl);

/** Gives null for another program's account, one of another type, and one that is malformed. */
function itemParser<Item>(name: string, { type, size }: { type: Uint8Array; size: number }): Parser<Item> {
  return (account, manager) => {
    if (account?.owner !== manager || account.data.length < size || !startsWith(account.data, type)) return null;
    try {
      return coder.decode<Item>(name, Buffer.from(account.data));
    } catch {
      return null;
    }
  };
}

export const parseOutboxItem: Parser<OutboxItem> = itemParser("OutboxItem", OUTBOX);
export const parseInboxItem: Parser<InboxItem> = itemParser("InboxItem", INBOX);

export const big = (value: BN): bigint => BigInt(value.toString());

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
  const amount = { units: big(item.amount.amount), decimals: item.amount.decimals };
  const [sender, to] = [item.sender.toBase58(), chainOfId(item.recipientChain.id)];
  const recipient = toHex(Uint8Array.from(item.recipientAddress));
  const releaseAt = Number(big(item.releaseTimestamp));
  const messageId = toUniversal(address);
  const sourceToken = toUniversal(token.address);
  return {
    ...{ chain, messageId, amount, sender, to, releaseAt },
    destinationManager: toHex(Uint8Array.from(item.recipientNttManager)),
    recipient: fromUniversal(to, recipient),
    digest: digestOf(chain, { messageId, sender: toUniversal(sender), amount, sourceToken, recipient, to }),
    delayed: releaseAt > context.time || undefined,
    taken: seenAt(context),
    sent: (big(item.released.map) & context.wormholeBits) === 0n ? undefined : seenAt(context),
  };
}

export function arrivalOf(key: Address, item: InboxItem, context: ItemContext): Arrival {
  const { chain, token } = context.state;
  const { notApproved, releaseAfter, released } = item.releaseStatus;
  const releaseAt = releaseAfter && Number(big(releaseAfter[0]));
  const seen = seenAt(context);
  return {
    ...{ chain, key, recipient: item.recipientAddress.toBase58(), releaseAt },
    amount: { units: big(item.amount), decimals: token.decimals },
    delayed: (releaseAt ?? 0) > context.time || undefined,
    received: seen,
    redeemed: notApproved ? undefined : seen,
    delivered: released ? seen : undefined,
  };
}
