import { randomBytes, timingSafeEqual } from "node:crypto";
import type { Tx } from "@/lib/db";
import type { PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { keysOf } from "@/lib/platforms";
import { authenticationTag } from "@/lib/runtime/secrets";
import type { SignedText } from "@/lib/signers/signer";
import type { Wallet } from "./caller";
import { fieldOf, signInMessage } from "./sign-in-message";
import { parseWallet } from "./wallet";

// A nonce is random digits followed by a tag over the rest of the message, so nothing is stored until someone signs
// in. Strangers can therefore neither fill a table nor use up an allowance that a responder needs.

export const CHALLENGE_MS = 10 * 60_000;
/** Used nonces are kept this long, to allow for a process whose clock is behind the others'. */
export const NONCE_KEPT_MS = 24 * 3_600_000;

export interface Challenge {
  message: string;
  wallet: Wallet;
  /** The EIP-155 chain on which a contract wallet's signature is checked. */
  chainId: number;
  nonce: string;
}

/** The sign-in message that a wallet signs for `origin`: EIP-4361, or Sign-In With Solana. */
export async function issueChallenge(request: {
  origin: string;
  platform: PlatformName;
  address: string;
  chainId?: number;
  /** The nonce's first eight hex digits, by which a process recognises the challenges that it issued. */
  issuer: string;
}): Promise<string> {
  const { origin, chainId = 1 } = request;
  const { platform, address } = parseWallet(request.address);
  if (platform !== request.platform) {
    throw new UserError([
      { path: "address", message: `"${address}" is an address on ${platform}, not ${request.platform}.` },
    ]);
  }
  const random = request.issuer + randomBytes(8).toString("hex");
  const issuedAt = new Date();
  const expirationTime = new Date(issuedAt.getTime() + CHALLENGE_MS);
  const untagged = await signInMessage({ origin, platform, address, chainId, nonce: random, issuedAt, expirationTime });
  return untagged.replace(random, random + authenticationTag(untagged));
}

/** Reads a message back, refusing one that this console did not issue for `origin`, or that has expired. */
export function readChallenge(message: string, origin: string): Challenge {
  const field = (name: string) => fieldOf(message, name);
  const [, nonce, tag] = /^([0-9a-f]{24})([0-9a-f]{32})$/.exec(field("Nonce")) ?? [];
  const issued =
    nonce &&
    tag &&
    timingSafeEqual(Buffer.from(tag), Buffer.from(authenticationTag(message.replace(nonce + tag, nonce))));
  if (!issued || field("URI") !== origin) {
    throw new UserError(`That message was not issued by ${origin}. Start signing in again.`, "unauthenticated");
  }
  if (Date.parse(field("Expiration Time")) <= Date.now()) {
    throw new UserError("That message has expired. Start signing in again.", "unauthenticated");
  }
  return { message, wallet: parseWallet(message.split("\n")[1] ?? ""), chainId: Number(field("Chain ID")), nonce };
}

/** Whether the key behind the challenge's address made the signature. A malformed signature is simply not one. */
export async function signedByKey(
  { message, wallet: { platform, address } }: Challenge,
  { signature, signedMessage }: SignedText,
): Promise<boolean> {
  const keys = await keysOf(platform);
  return keys.signedByKey({ address, message, signature, signedMessage }).catch(() => false);
}

export const alreadyUsed = (): UserError =>
  new UserError("That message was already used. Start signing in again.", "unauthenticated");

/** Marks a challenge as used, so that its signature cannot be replayed. */
export async function spendChallenge(tx: Tx, { nonce }: Challenge): Promise<void> {
  await tx.usedNonce.deleteMany({ where: { expiresAt: { lt: new Date() } } });
  const data = [{ nonce, expiresAt: new Date(Date.now() + NONCE_KEPT_MS) }];
  const { count } = await tx.usedNonce.createMany({ data, skipDuplicates: true });
  if (count === 0) throw alreadyUsed();
}
