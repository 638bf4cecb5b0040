import { toUniversal, type Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { wormholeChainId } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { relayInstructions } from "@/lib/ntt/transfers/executor-quote";
import { executorAddress, nttRequestBytes } from "@/lib/ntt/transfers/executor-request";
import type { Delivery } from "@/lib/ntt/transfers/plan";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import { arrivalKey } from "@/lib/ntt/transfers/transfer";
import type { TransferVaa } from "@/lib/ntt/transfers/vaa";
import { chainSeed, pda } from "../addresses";
import { addressBytes, fromHex, uintBytes, vector } from "../bytes";
import { anchorCall, chainBytes, pays, programCall, reads, writes } from "../calls";
import { findAddress } from "../pda";
import {
  ASSOCIATED_TOKEN_PROGRAM,
  CLOCK_SYSVAR,
  POST_MESSAGE_SHIM,
  RENT_SYSVAR,
  SYSTEM_PROGRAM,
  TOKEN_PROGRAM,
} from "../program-ids";
import { guardianSetAccount, postedVaaAccount, VERIFY_VAA_SHIM, type Posting } from "./core-calls";

const CREATE_IF_MISSING = 1;

/** A transceiver, and whether it talks to Wormhole through the shims. Only a standalone one can. */
export interface Channel {
  transceiver: Address;
  shim: boolean;
}

export function coreOf({ core, chain }: ChainContext): Address {
  if (core !== null) return core;
  throw new UserError(`The Wormhole core of ${chain} is not known. Name it under Settings, RPC.`, "conflict");
}

const tokenProgramOf = (chainContext: ChainContext): Address => chainContext.tokenProgram ?? TOKEN_PROGRAM;

export const tokenAccount = (chainContext: ChainContext, owner: Address): Address =>
  findAddress(ASSOCIATED_TOKEN_PROGRAM, [owner, tokenProgramOf(chainContext), chainContext.token].map(addressBytes));

/** Where a transceiver keeps a message that it has verified. */
export const messageAccount = (transceiver: Address, { from, message }: TransferVaa): Address =>
  findAddress(transceiver, ["transceiver_message", chainSeed(wormholeChainId(from)), fromHex(message.messageId)]);

/** Where the core keeps what a transceiver without the shims sent for an outbox item. */
export const sentMessageAccount = (transceiver: Address, item: Address): Address =>
  findAddress(transceiver, ["message", addressBytes(item)]);

export function releaseOutbound(
  chainContext: ChainContext,
  options: Channel & { payer: Address; item: Address },
): SolanaCall {
  const { payer, item, transceiver, shim } = options;
  const { manager } = chainContext;
  const core = coreOf(chainContext);
  const accounts = [
    ...[pays(payer), reads(pda.config(manager)), writes(item), reads(pda.registration(manager, transceiver))],
    writes(shim ? pda.shimMessage(transceiver) : sentMessageAccount(transceiver, item)),
    reads(pda.emitter(transceiver)),
    ...[pda.bridge(core), pda.feeCollector(core), pda.sequence(core, transceiver)].map(writes),
    ...[core, SYSTEM_PROGRAM].map(reads),
    ...(shim ? [POST_MESSAGE_SHIM, pda.eventAuthority(POST_MESSAGE_SHIM)] : []).map(reads),
    ...[CLOCK_SYSVAR, RENT_SYSVAR].map(reads),
    ...(transceiver === manager ? [] : [manager, findAddress(transceiver, ["outbox_item_signer"])]).map(reads),
  ];
  // It fails, rather than do nothing, before the release time.
  return anchorCall(transceiver, "release_wormhole_outbound", accounts, [Uint8Array.of(1)]);
}

export function receiveMessage(
  chainContext: ChainContext,
  { transceiver, shim }: Channel,
  posting: Posting,
): SolanaCall {
  const { payer, vaa, signatureSet } = posting;
  const opening = [
    pays(payer),
    ...[pda.config(chainContext.manager), pda.transceiverPeer(transceiver, vaa.from)].map(reads),
  ];
  const message = writes(messageAccount(transceiver, vaa));
  if (!shim) {
    const accounts = [...opening, reads(postedVaaAccount(posting)), message, reads(SYSTEM_PROGRAM)];
    return anchorCall(transceiver, "receive_wormhole_message", accounts);
  }
  const guardianSet = guardianSetAccount(posting);
  return anchorCall(
    transceiver,
    "receive_wormhole_message_instruction_data",
    [...opening, message, ...[guardianSet.address, signatureSet, VERIFY_VAA_SHIM, SYSTEM_PROGRAM].map(reads)],
    [Uint8Array.of(guardianSet.bump), vector(vaa.body)],
  );
}

export function redeem(
  chainContext: ChainContext,
  options: { payer: Address; transceiver: Address; vaa: TransferVaa },
): SolanaCall {
  const { payer, transceiver, vaa } = options;
  const { manager, token } = chainContext;
  const item = arrivalKey({ ...vaa.message, destinationManager: toUniversal(manager) });
  return anchorCall(manager, "redeem", [
    pays(payer),
    ...[pda.config(manager), pda.peer(manager, vaa.from), messageAccount(transceiver, vaa)].map(reads),
    ...[pda.registration(manager, transceiver), token].map(reads),
    ...[item, pda.inboxLimit(manager, vaa.from), pda.outboxLimit(manager)].map(writes),
    reads(SYSTEM_PROGRAM),
  ]);
}

/** A release needs the recipient's token account to exist. */
export function createTokenAccount(
  chainContext: ChainContext,
  { payer, recipient }: { payer: Address; recipient: Address },
): SolanaCall {
  const rest = [recipient, chainContext.token, SYSTEM_PROGRAM, tokenProgramOf(chainContext)].map(reads);
  const accounts = [pays(payer), writes(tokenAccount(chainContext, recipient)), ...rest];
  return programCall(ASSOCIATED_TOKEN_PROGRAM, accounts, Uint8Array.of(CREATE_IF_MISSING));
}

export interface InboundRelease {
  payer: Address;
  item: Address;
  recipient: Address;
  /** Whether it fails, rather than do nothing, if the item is not due. */
  insist: boolean;
}

export function releaseInbound(
  chainContext: ChainContext,
  { payer, item, recipient, insist }: InboundRelease,
): SolanaCall {
  const { manager, token, minter } = chainContext;
  const authority = pda.tokenAuthority(manager);
  const accounts = [
    ...[pays(payer), reads(pda.config(manager)), writes(item), writes(tokenAccount(chainContext, recipient))],
    ...[reads(authority), writes(token), reads(tokenProgramOf(chainContext))],
  ];
  const custody = writes(tokenAccount(chainContext, authority));
  const args = [Uint8Array.of(Number(insist))];
  if (chainContext.mode === "locking")
    return anchorCall(manager, "release_inbound_unlock", [...accounts, custody], args);

  const major = Number.parseInt(chainContext.version, 10);
  // From 2 it mints into custody first. From 3 a token multisig may be the minter; the manager's own id stands for none.
  if (major >= 2) accounts.push(custody);
  if (major >= 3) accounts.push(reads(minter === null || minter === authority ? manager : minter));
  return anchorCall(manager, "release_inbound_mint", accounts, args);
}

export function requestForExecution(chainContext: ChainContext, delivery: Delivery, payer: Address): SolanaCall {
  const { messageId, to, destinationManager, signedQuote, quote } = delivery;
  const accounts = [pays(payer), writes(quote.payee), reads(SYSTEM_PROGRAM)];
  const lists = [signedQuote, nttRequestBytes(chainContext, messageId), relayInstructions(to)].map(fromHex);
  return anchorCall(executorAddress(chainContext), "request_for_execution", accounts, [
    ...[uintBytes(quote.price.units, 8), chainBytes(to), fromHex(destinationManager), addressBytes(payer)],
    ...lists.map(vector),
  ]);
}
