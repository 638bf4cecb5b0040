import type { BN } from "@coral-xyz/anchor";
import type { Keypair } from "@solana/web3.js";
import { fromUniversal, type Address, type Hex } from "@/lib/ntt/address";
import { rescale } from "@/lib/ntt/amount";
import type { SolanaCall } from "@/lib/ntt/call";
import { conflict } from "@/lib/ntt/problem";
import { managerPaused, notQueued, vaaTaken, type Operation, type Plan } from "@/lib/ntt/transfers/plan";
import { vaaProblem } from "@/lib/ntt/transfers/vaa";
import type { Connection } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { readerOf, toHex } from "../bytes";
import { anchorCall } from "../calls";
import { getAccounts, simulateTransaction, type MaybeAccount } from "../client";
import { CLOCK_SYSVAR } from "../program-ids";
import { clockTime, parseMint } from "../read/native-accounts";
import { parseConfig, parseRegistration } from "../read/ntt-accounts";
import { fitsTransaction } from "../tx/build";
import { unsignedTransaction } from "../tx/message";
import * as calls from "./calls";
import { postingOf, signatureSetKey } from "./check";
import * as core from "./core-calls";
import { big, parseInboxItem, parseOutboxItem } from "./items";
import { hookAccounts } from "./transfer-hook";

const NO_SUCH_INSTRUCTION = 101;
/** The shim's account: its type, who gets the rent back, the guardian set, then the count of signatures. */
const SHIM_COUNT_OFFSET = 44;

/** One transaction of a plan. `remaining` counts those that are sure to follow it. */
export interface Step {
  calls: SolanaCall[];
  cosigners?: Keypair[];
  remaining: number;
}

interface Context extends calls.CallContext {
  connection: Connection;
}

/** Reads accounts, and refuses early what a paused manager would refuse only after fees were spent. */
async function look({ connection, manager, chain }: Context, addresses: Address[]) {
  const read = await getAccounts(connection, [pda.config(manager), CLOCK_SYSVAR, ...addresses]);
  const [config, clock, ...accounts] = read.accounts;
  if (parseConfig(config, manager)?.paused) throw managerPaused(chain);
  return { time: clock ? clockTime(clock) : 0, accounts };
}

/** Detects a build that uses the shims by its missing `receive_wormhole_message`, the only sign before first use. */
async function channelOf({ connection, manager, payer }: Context, transceiver: Address): Promise<calls.Channel> {
  if (transceiver === manager) return { transceiver, shim: false };
  const probe = unsignedTransaction(payer, [anchorCall(transceiver, "receive_wormhole_message")]);
  const { err } = await simulateTransaction(connection, probe);
  return { transceiver, shim: JSON.stringify(err).includes(`{"Custom":${NO_SUCH_INSTRUCTION}}`) };
}

/** Whether an item's bitmap holds the transceiver of this registration. */
const hasBit = (bits: BN, registration: MaybeAccount, manager: Address): boolean =>
  bits.testn(parseRegistration(registration, manager)?.id ?? 128);

async function outboundReleases(context: Context, messageId: Hex): Promise<SolanaCall[]> {
  const { chain, manager, transceivers } = context;
  const address = fromUniversal(chain, messageId);
  const registrations = transceivers.map((transceiver) => pda.registration(manager, transceiver.address));
  const [account, ...registered] = (await look(context, [address, ...registrations])).accounts;
  const item = parseOutboxItem(account, manager);
  if (transceivers.length === 0) throw conflict(`The manager on ${chain} has no Wormhole transceiver to send it.`);
  const owing = item ? transceivers.filter((_, i) => !hasBit(item.released.map, registered[i], manager)) : [];
  if (owing.length === 0) throw notQueued("outbound");
  const channels = await Promise.all(owing.map((transceiver) => channelOf(context, transceiver.address)));
  return channels.map((channel) => calls.releaseOutbound(context, channel, address));
}

async function inboundRelease(context: Context, release: calls.InboundRelease, units: bigint): Promise<SolanaCall[]> {
  const call = calls.releaseInbound(context, release);
  const extras = await hookAccounts(context, release.recipient, units);
  return [calls.createTokenAccount(context, release.recipient), { ...call, accounts: [...call.accounts, ...extras] }];
}

/** Refuses a VAA that the core would refuse only at the last step, after the fees of the others. */
export function checkGuardians({ vaa }: core.Posting, guardianSet: MaybeAccount, time: number): void {
  if (!guardianSet) throw vaaProblem(`Solana does not know guardian set ${vaa.guardianSet}. Check the VAA's network.`);
  const reader = readerOf(guardianSet.data, 4);
  const keys = Array.from({ length: reader.uint(4) }, () => toHex(reader.bytes(20)));
  const [, expiresAt] = [reader.uint(4), reader.uint(4)];
  if (expiresAt !== 0 && expiresAt < time) {
    throw vaaProblem(`Guardian set ${vaa.guardianSet} has expired. The VAA must be signed again by the present one.`);
  }
  if (vaa.signatures.some((entry) => core.guardianOf(vaa, entry).toLowerCase() !== keys[entry.guardian])) {
    throw vaaProblem("Solana's guardians did not sign this VAA. Check its network, and copy it again.");
  }
  const signers = new Set(vaa.signatures.map(({ guardian }) => guardian)).size;
  const quorum = Math.floor((keys.length * 2) / 3) + 1;
  if (signers < quorum) throw vaaProblem(`This VAA has ${signers} of the ${quorum} signatures that it needs.`);
}

/** Tells which of a VAA's signatures the account that collects them holds so far. */
export function heldBy(
  account: MaybeAccount,
  posting: core.Posting,
  shim: boolean,
): (entry: core.Signature) => boolean {
  // The core's account is a list of one flag for each guardian.
  if (!shim) return ({ guardian }) => account?.owner === posting.core && account.data[4 + guardian] === 1;
  const count = account?.owner === core.VERIFY_VAA_SHIM ? readerOf(account.data, SHIM_COUNT_OFFSET).uint(4) : 0;
  return (entry) => posting.vaa.signatures.indexOf(entry) < count;
}

async function redeemStep(context: Context, operation: Operation & { action: "redeem" }): Promise<Step> {
  const { chain, manager, token, payer } = context;
  const { key, transceiver, nonce } = operation;
  const posting = postingOf(context, operation);
  const { vaa, signatureSet } = posting;
  const { time, accounts } = await look(context, [
    ...[key, pda.registration(manager, transceiver), calls.messageAccount(transceiver, vaa), token],
    ...[core.postedVaaAccount(posting), signatureSet, core.guardianSetAccount(posting)[0]],
  ]);
  const [inbox, registration, message, mint, posted, collected, guardianSet] = accounts;
  const item = parseInboxItem(inbox, manager);
  const isTaken = item && (!item.releaseStatus.notApproved || hasBit(item.votes.map, registration, manager));
  if (isTaken) throw vaaTaken(chain);

  const needed = [calls.redeem(context, transceiver, vaa)];
  if (message?.owner !== transceiver) {
    const channel = await channelOf(context, transceiver);
    if (channel.shim || posted?.owner !== posting.core) {
      checkGuardians(posting, guardianSet, time);
      const [next, ...later] = core.postingSteps(posting, channel.shim, heldBy(collected, posting, channel.shim));
      const metas = next?.flatMap((call) => call.accounts);
      const creates = metas?.some(({ address, signer }) => signer && address === signatureSet);
      if (next) return { calls: next, cosigners: creates ? [signatureSetKey(nonce)] : [], remaining: later.length + 1 };
    }
    needed.unshift(...calls.receiveMessage(context, channel, posting));
  }

  // The release does nothing if the limit queues the transfer. Where it does not fit, the transfer is listed as due.
  const { amount, recipient } = vaa.message;
  const units = rescale(amount, parseMint(mint)?.decimals ?? amount.decimals)?.units ?? 0n;
  const all = [...needed, ...(await inboundRelease(context, { key, recipient, insist: false }, units))];
  return { calls: fitsTransaction({ payer, calls: all }) ? all : needed, remaining: 0 };
}

/** The next transaction of a plan, by what the chain holds now. */
export async function nextStep(connection: Connection, plan: Plan, payer: Address): Promise<Step> {
  const { chainContext, operation } = plan;
  const context = { ...chainContext, connection, payer };
  switch (operation.action) {
    case "release-outbound":
      return { calls: await outboundReleases(context, operation.messageId), remaining: 0 };
    case "release-inbound": {
      const item = parseInboxItem((await look(context, [operation.key])).accounts[0], context.manager);
      if (!item?.releaseStatus.releaseAfter) throw notQueued("inbound");
      return { calls: await inboundRelease(context, { ...operation, insist: true }, big(item.amount)), remaining: 0 };
    }
    case "redeem":
      return redeemStep(context, operation);
    case "request-delivery": {
      // Both go in one transaction, since a relay provider looks for the message in the one that pays it.
      const releases = operation.release ? await outboundReleases(context, operation.messageId) : [];
      return { calls: [...releases, calls.requestForExecution(context, operation)], remaining: 0 };
    }
  }
}
