import { sha256 } from "@noble/hashes/sha2";
import { Keypair } from "@solana/web3.js";
import { fromUniversal, type Address, type Hex } from "@/lib/ntt/address";
import type { SolanaCall, WalletRequest } from "@/lib/ntt/call";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import type { Plan, TransferAction } from "@/lib/ntt/transfers/plan";
import { parseVaa, type TransferVaa } from "@/lib/ntt/transfers/vaa";
import { discriminator, toHex } from "../bytes";
import { TOKEN_2022_PROGRAM } from "../program-ids";
import { openRequest } from "../tx/open";
import * as calls from "./calls";
import { postingSteps, type Posting } from "./core-calls";

/** The key of the account that collects a VAA's signatures. It signs the account's creation, then has no power. */
export const signatureSetKey = (nonce: Hex): Keypair => Keypair.fromSeed(sha256(`ntt-console signature set:${nonce}`));

export function postingOf(context: calls.CallContext, { vaa, nonce }: { vaa: Hex; nonce: Hex }): Posting<TransferVaa> {
  const signatureSet = signatureSetKey(nonce).publicKey.toBase58();
  return { core: calls.coreOf(context), payer: context.payer, vaa: parseVaa(vaa), signatureSet };
}

function channelsOf({ manager }: ChainContext, transceiver: Address): calls.Channel[] {
  return (transceiver === manager ? [false] : [false, true]).map((shim) => ({ transceiver, shim }));
}

function outboundReleases(context: calls.CallContext, messageId: Hex): SolanaCall[] {
  return context.transceivers
    .flatMap(({ address }) => channelsOf(context, address))
    .map((channel) => calls.releaseOutbound(context, channel, fromUniversal(context.chain, messageId)));
}

/** Every call that a plan may take, in order. The chain's state decides which of them the next transaction needs. */
export function allowedCalls({ chainContext, operation, particulars }: Plan, payer: Address): SolanaCall[] {
  const context = { ...chainContext, payer };
  if (operation.action === "release-outbound") return outboundReleases(context, operation.messageId);
  if (operation.action === "request-delivery") {
    const releases = operation.release ? outboundReleases(context, operation.messageId) : [];
    return [...releases, calls.requestForExecution(context, operation)];
  }
  const recipient = particulars.recipient ?? "";
  const ending = [
    calls.createTokenAccount(context, recipient),
    ...[true, false].map((insist) => calls.releaseInbound(context, { key: operation.key, recipient, insist })),
  ];
  if (operation.action === "release-inbound") return ending;

  const posting = postingOf(context, operation);
  const receiving = channelsOf(context, operation.transceiver).flatMap((channel) => [
    ...postingSteps(posting, channel.shim).flat(),
    ...calls.receiveMessage(context, channel, posting),
  ]);
  return [...receiving, calls.redeem(context, operation.transceiver, posting.vaa), ...ending];
}

/** The instructions that complete each action. The others only prepare for it. */
const DECISIVE: Record<TransferAction, string[]> = {
  "release-outbound": ["release_wormhole_outbound"],
  "release-inbound": ["release_inbound_mint", "release_inbound_unlock"],
  redeem: ["redeem"],
  "request-delivery": ["request_for_execution"],
};

export const completes = ({ data }: SolanaCall, action: TransferAction): boolean =>
  DECISIVE[action].some((name) => data.startsWith(toHex(discriminator("global", name))));

/** Whether a call is the expected one. A token's transfer hook may add accounts to a release, but never a signer. */
export function isSameCall(chainContext: ChainContext, actual: SolanaCall, expected: SolanaCall): boolean {
  const extras = actual.accounts.slice(expected.accounts.length);
  const hooked = chainContext.tokenProgram === TOKEN_2022_PROGRAM && completes(expected, "release-inbound");
  return (
    actual.program === expected.program &&
    actual.data === expected.data &&
    expected.accounts.every(({ address }, i) => actual.accounts[i]?.address === address) &&
    extras.every(({ signer }) => hooked && !signer)
  );
}

export function checkTransfer(plan: Plan, request: WalletRequest): string[] {
  const { from, calls } = openRequest(request);
  if (calls.length === 0) return ["The transaction does nothing."];
  // In order and each at most once, so that nothing is paid for twice.
  let open = allowedCalls(plan, from);
  for (const call of calls) {
    const index = open.findIndex((allowed) => isSameCall(plan.chainContext, call, allowed));
    if (index < 0) return [`The transaction holds a call to ${call.program} that is no part of what is shown.`];
    open = open.slice(index + 1);
  }
  return [];
}
