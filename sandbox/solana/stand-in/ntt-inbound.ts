import { MAX_U64 } from "@/lib/ntt/amount";
import { addressOf, sameBytes, TOKEN_PROGRAMS } from "@/sandbox/solana/accounts";
import { splMint, splTokenAccount } from "@/sandbox/solana/cluster-layouts";
import { bool, codec } from "@/sandbox/solana/layout-items";
import {
  chainSeed,
  INBOX_ITEM_BYTES,
  inboxItem,
  inboxRateLimit,
  managerPeer,
  nttConfig,
  outboxRateLimit,
  registeredTransceiver,
  transceiverMessage,
} from "@/sandbox/solana/ntt-layouts";
import type { Context, Handlers, Loaded, Named } from "./anchor";
import { anchorError, nttError } from "./anchor-errors";
import { associatedAddress } from "./associated-token";
import { keyOf, unmodelled } from "./call";
import { bitOf, countBits, requireEnabled, takeRunningConfig } from "./ntt-config";
import { digestOf } from "./ntt-message";
import { capacityAt, moved, REFILL_SECONDS } from "./rate-limit";
import { invokeToken } from "./token";

/** NTT 3 reads the message by hand, so a missing one is refused in other words. */
function takeMessage(context: Context, major: number): Loaded<ReturnType<typeof transceiverMessage.decode>> {
  const account = context.take("transceiver_message");
  if (major >= 3 && !context.exists(account)) throw anchorError("AccountDiscriminatorNotFound");
  return context.load(account, transceiverMessage, [context.call.account(account.address).owner]);
}

function untrim({ amount, decimals }: { amount: bigint; decimals: number }, to: number): bigint {
  const units = (amount * 10n ** BigInt(to)) / 10n ** BigInt(decimals);
  if (units > MAX_U64) throw nttError("OverflowScaledAmount");
  return units;
}

/** Counts one transceiver's vote. The last that is needed takes from the inbound limit, or queues. A pause allows it. */
function redeem(context: Context, major: number): void {
  const { call, now } = context;
  const payer = context.takeSigner("payer");
  const config = context.takeAccount("config", nttConfig);
  const peer = context.takeAccount("peer", managerPeer);
  const received = takeMessage(context, major);
  const transceiver = context.takeAccount("transceiver", registeredTransceiver);
  const mint = context.takeAccount("mint", splMint, TOKEN_PROGRAMS);
  const account = context.take("inbox_item");
  const inbound = context.takeAccount("inbox_rate_limit", inboxRateLimit);
  const outbound = context.takeAccount("outbox_rate_limit", outboxRateLimit);
  context.takeProgram();

  const message = received.value;
  const seeds = ["inbox_item", digestOf(message)];
  const amount = untrim(message, mint.value.decimals);
  const fresh = { init: true, amount, recipient: addressOf(message.recipient), votes: 0n };
  context.derived(account, seeds);
  const item = context.exists(account)
    ? context.load(account, inboxItem)
    : context.create(account, { type: inboxItem, seeds, payer, size: INBOX_ITEM_BYTES }, (bump) => ({
        ...{ ...fresh, bump },
        release: { status: "not-approved" as const },
      }));
  const { threshold, enabledTransceivers, chainId } = config.value;
  context.derived(peer, ["peer", chainSeed(message.fromChain)]);
  if (!sameBytes(peer.value.address, message.sourceManager)) throw nttError("InvalidNttManagerPeer", peer);
  if (message.toChain !== chainId) throw nttError("InvalidChainId", received);
  if (message.recipientManager !== call.program) throw nttError("InvalidRecipientNttManager", received);
  if (call.account(received.address).owner !== transceiver.value.program)
    throw anchorError("ConstraintOwner", received);
  requireEnabled(config, transceiver);
  if (mint.address !== config.value.mint) throw anchorError("ConstraintRaw", mint);
  context.derived(inbound, ["inbox_rate_limit", chainSeed(message.fromChain)]);
  context.mutable(payer, item, inbound, outbound);

  const votes = item.value.votes | bitOf(transceiver.value.id);
  if (countBits(votes & enabledTransceivers) < threshold) return context.save(item, { votes });
  if (item.value.release.status !== "not-approved") throw nttError("TransferCannotBeRedeemed");
  const fits = capacityAt(inbound.value, now) >= amount;
  if (fits) {
    context.save(inbound, moved(inbound.value, -amount, now));
    context.save(outbound, moved(outbound.value, amount, now));
  }
  context.save(item, { votes, release: { status: "approved", at: fits ? now : now + REFILL_SECONDS } });
}

function releaseInbound(context: Context, { major, mode }: { major: number; mode: "locking" | "burning" }): void {
  const insist = context.args(codec(bool));
  const payer = context.takeSigner("payer");
  const config = takeRunningConfig(context).value;
  const item = context.takeAccount("inbox_item", inboxItem);
  const recipient = context.takeAccount("recipient", splTokenAccount, TOKEN_PROGRAMS);
  const authority = context.take("token_authority");
  const mint = context.takeAccount("mint", splMint, TOKEN_PROGRAMS);
  const program = context.takeProgram("token_program", TOKEN_PROGRAMS).address;
  // NTT 1 mints straight to the recipient. Later versions mint to the custody, and transfer from there.
  const custody = major > 1 || mode === "locking" ? context.takeAccount("custody", splTokenAccount, [program]) : null;
  context.mutable(payer, item, recipient, mint);
  if (recipient.address !== associatedAddress(item.value.recipient, program, mint.address)) {
    throw anchorError("ConstraintAssociated", recipient);
  }
  context.derived(authority, ["token_authority"]);
  if (mint.address !== config.mint) throw anchorError("ConstraintAddress", mint);
  if (custody && custody.address !== config.custody) throw anchorError("ConstraintAddress", custody);
  if (major > 1 && config.mode !== mode) throw nttError("InvalidMode", { name: "common" });
  if (major >= 3 && mode === "burning" && context.takeOptional("multisig_token_authority")) {
    throw unmodelled("minting through an SPL multisig");
  }

  const { release, amount } = item.value;
  if (release.status === "released") throw nttError("TransferAlreadyRedeemed");
  if (release.status === "not-approved" || release.at > context.now) {
    if (!insist) return;
    throw nttError(major >= 3 && release.status === "not-approved" ? "TransferNotApproved" : "CantReleaseYet");
  }
  if (config.mode !== mode) throw nttError("InvalidMode");
  context.save(item, { release: { status: "released" } });
  const on = (...accounts: Named[]): Parameters<typeof invokeToken>[2] => ({
    ...{ program, authority: authority.address },
    keys: accounts.map(({ address }) => keyOf(address, { writable: true })),
  });
  if (mode === "burning") invokeToken(context.call, { kind: "mintTo", amount }, on(mint, custody ?? recipient));
  const { decimals } = mint.value;
  if (custody) invokeToken(context.call, { kind: "transferChecked", amount, decimals }, on(custody, mint, recipient));
}

/** A manager's part in a delivery, once a transceiver has received it. */
export function inboundHandlers(major: number): Handlers {
  return {
    redeem: (context) => redeem(context, major),
    release_inbound_mint: (context) => releaseInbound(context, { major, mode: "burning" }),
    release_inbound_unlock: (context) => releaseInbound(context, { major, mode: "locking" }),
  };
}
