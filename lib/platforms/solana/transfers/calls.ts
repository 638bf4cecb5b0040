import { Buffer } from "buffer";
import { toUniversal, type Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { wormholeChainId } from "@/lib/ntt/chains";
import { conflict } from "@/lib/ntt/problem";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import { relayInstructions } from "@/lib/ntt/transfers/executor-quote";
import { executorAddress, nttRequestBytes } from "@/lib/ntt/transfers/executor-request";
import type { Delivery } from "@/lib/ntt/transfers/plan";
import { arrivalKey } from "@/lib/ntt/transfers/transfer";
import { vaaProblem, type TransferVaa } from "@/lib/ntt/transfers/vaa";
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
import { closeSignatures, guardianSetAccount, postedVaaAccount, VERIFY_VAA_SHIM, type Posting } from "./core-calls";
import { managerCall, shimmedCall, standaloneCall, type NamedAccounts } from "./idl";

const CREATE_IF_MISSING = 1;
/** Anchor's coder has room for 1,000 bytes of arguments. No transaction has room for a body near that size. */
const LONGEST_BODY = 995;

export interface CallContext extends ChainContext {
  payer: Address;
}

/** A transceiver, and whether it talks to Wormhole through the shims. Only a standalone one can. */
export interface Channel {
  transceiver: Address;
  shim: boolean;
}

export function coreOf({ core, chain }: ChainContext): Address {
  if (core !== null) return core;
  throw conflict(`The Wormhole core of ${chain} is not known. Name it under Settings, RPC.`);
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

function commonAccounts({ payer, manager, token }: CallContext): NamedAccounts {
  const system = { systemProgram: SYSTEM_PROGRAM, clock: CLOCK_SYSVAR, rent: RENT_SYSVAR };
  return { payer, manager, mint: token, config: pda.config(manager), ...system };
}

export function releaseOutbound(context: CallContext, { transceiver, shim }: Channel, outboxItem: Address): SolanaCall {
  const core = coreOf(context);
  const accounts = {
    ...commonAccounts(context),
    outboxItem,
    outboxItemSigner: findAddress(transceiver, ["outbox_item_signer"]),
    transceiver: pda.registration(context.manager, transceiver),
    wormholeMessage: shim ? pda.shimMessage(transceiver) : sentMessageAccount(transceiver, outboxItem),
    emitter: pda.emitter(transceiver),
    program: core,
    bridge: pda.bridge(core),
    feeCollector: pda.feeCollector(core),
    sequence: pda.sequence(core, transceiver),
    postMessageShim: POST_MESSAGE_SHIM,
    wormholePostMessageShimEa: pda.eventAuthority(POST_MESSAGE_SHIM),
  };
  const build = shim ? shimmedCall : transceiver === context.manager ? managerCall : standaloneCall;
  return build(transceiver, "releaseWormholeOutbound", accounts, { args: { revertOnDelay: true } });
}

/** Has a transceiver take a VAA whose signatures have been posted. */
export function receiveMessage(
  context: CallContext,
  { transceiver, shim }: Channel,
  posting: Posting<TransferVaa>,
): SolanaCall[] {
  const { vaa } = posting;
  const [guardianSet, guardianSetBump] = guardianSetAccount(posting);
  const accounts = {
    ...commonAccounts(context),
    peer: pda.transceiverPeer(transceiver, vaa.from),
    transceiverMessage: messageAccount(transceiver, vaa),
    vaa: postedVaaAccount(posting),
    guardianSet,
    guardianSignatures: posting.signatureSet,
    verifyVaaShim: VERIFY_VAA_SHIM,
  };
  if (!shim) return [standaloneCall(transceiver, "receiveWormholeMessage", accounts)];
  if (vaa.body.length > LONGEST_BODY) throw vaaProblem("This VAA is too large for one Solana transaction.");
  const args = { guardianSetBump, vaaBody: { span: Buffer.from(vaa.body) } };
  return [shimmedCall(transceiver, "receiveWormholeMessageInstructionData", accounts, args), closeSignatures(posting)];
}

export function redeem(context: CallContext, transceiver: Address, vaa: TransferVaa): SolanaCall {
  const { manager } = context;
  return managerCall(manager, "redeem", {
    ...commonAccounts(context),
    peer: pda.peer(manager, vaa.from),
    transceiverMessage: messageAccount(transceiver, vaa),
    transceiver: pda.registration(manager, transceiver),
    inboxItem: arrivalKey({ ...vaa.message, destinationManager: toUniversal(manager) }),
    inboxRateLimit: pda.inboxLimit(manager, vaa.from),
    outboxRateLimit: pda.outboxLimit(manager),
  });
}

/** A release needs the recipient's token account to exist. */
export function createTokenAccount(context: CallContext, recipient: Address): SolanaCall {
  const rest = [recipient, context.token, SYSTEM_PROGRAM, tokenProgramOf(context)].map(reads);
  const accounts = [pays(context.payer), writes(tokenAccount(context, recipient)), ...rest];
  return programCall(ASSOCIATED_TOKEN_PROGRAM, accounts, Uint8Array.of(CREATE_IF_MISSING));
}

export interface InboundRelease {
  key: Address;
  recipient: Address;
  /** Whether it fails, rather than do nothing, if the item is not due. */
  insist: boolean;
}

export function releaseInbound(context: CallContext, { key, recipient, insist }: InboundRelease): SolanaCall {
  const { manager, minter, mode, version } = context;
  const tokenAuthority = pda.tokenAuthority(manager);
  const accounts = {
    ...commonAccounts(context),
    inboxItem: key,
    recipient: tokenAccount(context, recipient),
    tokenAuthority,
    tokenProgram: tokenProgramOf(context),
    custody: tokenAccount(context, tokenAuthority),
    // The manager's own id stands for no multisig.
    multisigTokenAuthority: minter === null || minter === tokenAuthority ? manager : minter,
  };
  const name = mode === "locking" ? "releaseInboundUnlock" : "releaseInboundMint";
  const call = managerCall(manager, name, accounts, { args: { revertWhenNotReady: insist } });
  // Minting gained its last two accounts one at a time: the custody in NTT 2, and the multisig in NTT 3.
  const lacking = mode === "locking" ? 0 : Math.max(0, 3 - Number.parseInt(version, 10));
  return { ...call, accounts: call.accounts.slice(0, call.accounts.length - lacking) };
}

/** The SDK ships no IDL of the Executor. */
export function requestForExecution(context: CallContext, delivery: Delivery): SolanaCall {
  const { messageId, to, destinationManager, signedQuote, quote } = delivery;
  const accounts = [pays(context.payer), writes(quote.payee), reads(SYSTEM_PROGRAM)];
  const lists = [signedQuote, nttRequestBytes(context, messageId), relayInstructions(to)].map(fromHex);
  return anchorCall(executorAddress(context), "request_for_execution", accounts, [
    ...[uintBytes(quote.price.units, 8), chainBytes(to), fromHex(destinationManager), addressBytes(context.payer)],
    ...lists.map(vector),
  ]);
}
