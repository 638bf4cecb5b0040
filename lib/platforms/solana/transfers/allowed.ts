import { sha256 } from "@noble/hashes/sha2";
import { Keypair } from "@solana/web3.js";
import { fromUniversal, type Address, type Hex } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import type { Plan } from "@/lib/ntt/transfers/plan";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import { discriminator, toHex } from "../bytes";
import { TOKEN_2022_PROGRAM } from "../program-ids";
import * as calls from "./calls";
import {
  closeSignatures,
  postSignatures,
  postVaa,
  signatureBatches,
  verifySignatures,
  type Posting,
} from "./core-calls";

/** The console's transactions open with two compute budget instructions. */
export const FIRST_POSITION = 2;

/** The key of the account that collects a VAA's signatures. It signs the account's creation, then has no power. */
export const signatureSetKey = (nonce: Hex): Keypair => Keypair.fromSeed(sha256(`ntt-console signature set:${nonce}`));

export function postingOf(
  chainContext: ChainContext,
  { vaa, nonce }: { vaa: Hex; nonce: Hex },
  payer: Address,
): Posting {
  return {
    core: calls.coreOf(chainContext),
    payer,
    vaa: parseVaa(vaa),
    signatureSet: signatureSetKey(nonce).publicKey.toBase58(),
  };
}

function channelsOf({ manager }: ChainContext, transceiver: Address): calls.Channel[] {
  return (transceiver === manager ? [false] : [false, true]).map((shim) => ({ transceiver, shim }));
}

function outboundReleases(chainContext: ChainContext, { messageId }: { messageId: Hex }, payer: Address): SolanaCall[] {
  const item = fromUniversal(chainContext.chain, messageId);
  return chainContext.transceivers
    .flatMap(({ address }) => channelsOf(chainContext, address))
    .map((channel) => calls.releaseOutbound(chainContext, { ...channel, payer, item }));
}

/** Every call that a plan may take, in order. The chain's state decides which of them the next transaction needs. */
export function allowedCalls({ chainContext, operation, particulars }: Plan, payer: Address): SolanaCall[] {
  if (operation.action === "release-outbound") return outboundReleases(chainContext, operation, payer);
  if (operation.action === "request-delivery") {
    const releases = operation.release ? outboundReleases(chainContext, operation, payer) : [];
    return [...releases, calls.requestForExecution(chainContext, operation, payer)];
  }
  const release = { payer, item: operation.key, recipient: particulars.recipient ?? "" };
  const ending = [
    calls.createTokenAccount(chainContext, release),
    ...[true, false].map((insist) => calls.releaseInbound(chainContext, { ...release, insist })),
  ];
  if (operation.action === "release-inbound") return ending;

  const { transceiver } = operation;
  const posting = postingOf(chainContext, operation, payer);
  const { vaa } = posting;
  const receiving = channelsOf(chainContext, transceiver).flatMap((channel) => {
    const receive = calls.receiveMessage(chainContext, channel, posting);
    if (channel.shim) {
      return [
        ...signatureBatches(vaa, "shim").map((batch) => postSignatures(posting, batch)),
        receive,
        closeSignatures(posting),
      ];
    }
    const checks = signatureBatches(vaa, "core").flatMap((batch) =>
      verifySignatures(posting, { batch, position: FIRST_POSITION }),
    );
    return [...checks, postVaa(posting), receive];
  });
  return [...receiving, calls.redeem(chainContext, { payer, transceiver, vaa }), ...ending];
}

export const isNamed = ({ data }: SolanaCall, ...names: string[]): boolean =>
  names.some((name) => data.startsWith(toHex(discriminator("global", name))));

export const isInboundRelease = (call: SolanaCall): boolean =>
  isNamed(call, "release_inbound_mint", "release_inbound_unlock");

/** Whether a call is the expected one. A token's transfer hook may add accounts to a release, but never a signer. */
export function isSameCall(chainContext: ChainContext, actual: SolanaCall, expected: SolanaCall): boolean {
  const extras = actual.accounts.slice(expected.accounts.length);
  const hooked = chainContext.tokenProgram === TOKEN_2022_PROGRAM && isInboundRelease(expected);
  return (
    actual.program === expected.program &&
    actual.data === expected.data &&
    expected.accounts.every(({ address }, i) => actual.accounts[i]?.address === address) &&
    extras.every(({ signer }) => hooked && !signer)
  );
}
