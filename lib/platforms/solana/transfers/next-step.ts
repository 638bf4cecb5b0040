import { base64 } from "@scure/base";
import type { Keypair } from "@solana/web3.js";
import { fromUniversal, type Address, type Hex } from "@/lib/ntt/address";
import { rescale } from "@/lib/ntt/amount";
import type { SolanaCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import type { Operation, Plan } from "@/lib/ntt/transfers/plan";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import { vaaProblem } from "@/lib/ntt/transfers/vaa";
import type { Connection } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { readerOf, toHex } from "../bytes";
import { anchorCall } from "../calls";
import { getAccounts, simulateTransaction, type SolanaAccount } from "../client";
import { CLOCK_SYSVAR } from "../program-ids";
import { clockTime, parseMint } from "../read/native-accounts";
import { parseConfig, parseRegistration } from "../read/ntt-accounts";
import { fitsTransaction } from "../tx/build";
import { unsignedTransaction } from "../tx/message";
import { FIRST_POSITION, postingOf, signatureSetKey } from "./allowed";
import * as calls from "./calls";
import * as core from "./core-calls";
import { parseInboxItem, parseOutboxItem } from "./items";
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

interface Context {
  connection: Connection;
  chainContext: ChainContext;
  payer: Address;
}

const conflict = (message: string): UserError => new UserError(message, "conflict");

/** Reads accounts, and refuses early what a paused manager would refuse only after fees were spent. */
async function look({ connection, chainContext: { manager, chain } }: Context, addresses: Address[]) {
  const [config, clock, ...accounts] = (
    await getAccounts(connection, [pda.config(manager), CLOCK_SYSVAR, ...addresses])
  ).accounts;
  if (parseConfig(config, manager)?.paused) {
    throw conflict(`The manager on ${chain} is paused. Nothing moves there until it is unpaused.`);
  }
  return { time: clock ? clockTime(clock) : 0, accounts };
}

/** Detects a build that uses the shims by its missing `receive_wormhole_message`, the only sign before first use. */
async function channelOf({ connection, chainContext, payer }: Context, transceiver: Address): Promise<calls.Channel> {
  if (transceiver === chainContext.manager) return { transceiver, shim: false };
  const probe = unsignedTransaction(payer, [anchorCall(transceiver, "receive_wormhole_message")]);
  const { err } = await simulateTransaction(connection, base64.encode(probe));
  return { transceiver, shim: JSON.stringify(err).includes(`{"Custom":${NO_SUCH_INSTRUCTION}}`) };
}

const hasBit = (bits: bigint, account: SolanaAccount | null | undefined, manager: Address): boolean =>
  ((bits >> BigInt(parseRegistration(account, manager)?.id ?? 128)) & 1n) === 1n;

async function outboundReleases(context: Context, messageId: Hex): Promise<SolanaCall[]> {
  const { chainContext, payer } = context;
  const { manager, transceivers } = chainContext;
  const address = fromUniversal(chainContext.chain, messageId);
  const registrations = transceivers.map((transceiver) => pda.registration(manager, transceiver.address));
  const [account, ...registered] = (await look(context, [address, ...registrations])).accounts;
  const item = parseOutboxItem(account, manager);
  if (transceivers.length === 0)
    throw conflict(`The manager on ${chainContext.chain} has no Wormhole transceiver to send it.`);
  const owing = item ? transceivers.filter((_, i) => !hasBit(item.released, registered[i], manager)) : [];
  if (owing.length === 0) throw conflict("This transfer is not in an outbound queue. It may have been released.");
  const channels = await Promise.all(owing.map((transceiver) => channelOf(context, transceiver.address)));
  return channels.map((channel) => calls.releaseOutbound(chainContext, { ...channel, payer, item: address }));
}

async function inboundRelease(
  { connection, chainContext }: Context,
  release: calls.InboundRelease & { units: bigint },
): Promise<SolanaCall[]> {
  const call = calls.releaseInbound(chainContext, release);
  const accounts = [...call.accounts, ...(await hookAccounts(connection, chainContext, release))];
  return [calls.createTokenAccount(chainContext, release), { ...call, accounts }];
}

/** Refuses a VAA that the core would refuse only at the last step, after the fees of the others. */
function checkGuardians({ vaa }: core.Posting, guardianSet: SolanaAccount | null | undefined, time: number): void {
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
  const [signers, quorum] = [
    new Set(vaa.signatures.map(({ guardian }) => guardian)).size,
    Math.floor((keys.length * 2) / 3) + 1,
  ];
  if (signers < quorum) throw vaaProblem(`This VAA has ${signers} of the ${quorum} signatures that it needs.`);
}

/** The transactions that must land before a transceiver can take a VAA, given what has landed so far. */
function postingSteps(
  posting: core.Posting,
  { shim }: calls.Channel,
  collected: SolanaAccount | null | undefined,
): SolanaCall[][] {
  const { vaa } = posting;
  if (shim) {
    const count = collected?.owner === core.VERIFY_VAA_SHIM ? readerOf(collected.data, SHIM_COUNT_OFFSET).uint(4) : 0;
    const posted = vaa.signatures.slice(0, count);
    const batches = core
      .signatureBatches(vaa, "shim")
      .filter((batch) => !batch.every((entry) => posted.includes(entry)));
    return batches.map((batch) => [core.postSignatures(posting, batch)]);
  }
  // The core's account is a list of one flag for each guardian.
  const verified = (guardian: number): boolean =>
    collected?.owner === posting.core && collected.data[4 + guardian] === 1;
  const batches = core
    .signatureBatches(vaa, "core")
    .filter((batch) => !batch.every(({ guardian }) => verified(guardian)));
  return [
    ...batches.map((batch) => core.verifySignatures(posting, { batch, position: FIRST_POSITION })),
    [core.postVaa(posting)],
  ];
}

async function redeemStep(context: Context, operation: Operation & { action: "redeem" }): Promise<Step> {
  const { chainContext, payer } = context;
  const { manager } = chainContext;
  const { key, transceiver, nonce } = operation;
  const posting = postingOf(chainContext, operation, payer);
  const { vaa, signatureSet } = posting;
  const { time, accounts } = await look(context, [
    ...[key, pda.registration(manager, transceiver), calls.messageAccount(transceiver, vaa), chainContext.token],
    ...[core.postedVaaAccount(posting), signatureSet, core.guardianSetAccount(posting).address],
  ]);
  const [inbox, registration, message, mint, posted, collected, guardianSet] = accounts;
  const item = parseInboxItem(inbox, manager);
  if (item && (item.status !== "not-approved" || hasBit(item.votes, registration, manager))) {
    throw conflict(`${chainContext.chain} has taken this VAA already.`);
  }

  const needed = [calls.redeem(chainContext, { payer, transceiver, vaa })];
  if (message?.owner !== transceiver) {
    const channel = await channelOf(context, transceiver);
    if (channel.shim || posted?.owner !== posting.core) {
      checkGuardians(posting, guardianSet, time);
      const [next, ...later] = postingSteps(posting, channel, collected);
      const creates = next?.some((call) =>
        call.accounts.some(({ address, signer }) => signer && address === signatureSet),
      );
      if (next) return { calls: next, cosigners: creates ? [signatureSetKey(nonce)] : [], remaining: later.length + 1 };
    }
    needed.unshift(
      calls.receiveMessage(chainContext, channel, posting),
      ...(channel.shim ? [core.closeSignatures(posting)] : []),
    );
  }

  // The release does nothing if the limit queues the transfer. Where it does not fit, the transfer is listed as due.
  const { amount, recipient } = vaa.message;
  const units = rescale(amount, parseMint(mint)?.decimals ?? amount.decimals)?.units ?? 0n;
  const all = [...needed, ...(await inboundRelease(context, { payer, item: key, recipient, insist: false, units }))];
  return { calls: fitsTransaction({ payer, calls: all }) ? all : needed, remaining: 0 };
}

/** The next transaction of a plan, by what the chain holds now. */
export async function nextStep(
  connection: Connection,
  { chainContext, operation }: Plan,
  payer: Address,
): Promise<Step> {
  const context = { connection, chainContext, payer };
  switch (operation.action) {
    case "release-outbound":
      return { calls: await outboundReleases(context, operation.messageId), remaining: 0 };
    case "release-inbound": {
      const { key, recipient } = operation;
      const item = parseInboxItem((await look(context, [key])).accounts[0], chainContext.manager);
      if (item?.status !== "approved")
        throw conflict("This transfer is not in an inbound queue. It may have been released.");
      const release = { payer, item: key, recipient, insist: true, units: item.units };
      return { calls: await inboundRelease(context, release), remaining: 0 };
    }
    case "redeem":
      return redeemStep(context, operation);
    case "request-delivery": {
      // Both go in one transaction, since a relay provider looks for the message in the one that pays it.
      const releases = operation.release ? await outboundReleases(context, operation.messageId) : [];
      return { calls: [...releases, calls.requestForExecution(chainContext, operation, payer)], remaining: 0 };
    }
  }
}
