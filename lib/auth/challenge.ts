import { randomBytes, timingSafeEqual } from "node:crypto";
import { ed25519 } from "@noble/curves/ed25519";
import { base58 } from "@scure/base";
import { createSignInMessageText } from "@solana/wallet-standard-util";
import { createSiweMessage } from "viem/siwe";
import { hexToBytes, stringToBytes, verifyMessage } from "viem/utils";
import type { Tx } from "@/lib/db";
import type { Hex } from "@/lib/ntt/address";
import type { PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { authenticationTag } from "@/lib/runtime/secrets";
import type { Wallet } from "./caller";
import { isOffchainMessage } from "./offchain-message";
import { parseWallet } from "./wallet";

// A nonce is random digits followed by a tag over the rest of the message, so nothing is stored until someone signs
// in. Strangers can therefore neither fill a table nor use up an allowance that a responder needs.

export const CHALLENGE_MS = 10 * 60_000;
/** Covers a process whose clock is behind the others'. */
export const NONCE_KEPT_MS = 24 * 3_600_000;
const STATEMENT = "Sign in to NTT Console. This sends no transaction and approves nothing.";

export interface Challenge {
  message: string;
  wallet: Wallet;
  /** The EIP-155 chain on which a contract wallet is asked. */
  chainId: number;
  nonce: string;
}

/** Asks a contract wallet, by ERC-1271, whether it signed `message`. */
export type ContractVerifier = (claim: {
  address: Hex;
  chainId: number;
  message: string;
  signature: Hex;
}) => Promise<boolean>;

/** The message that a wallet signs to prove itself at `origin`: EIP-4361, or Sign-In With Solana. */
export function issueChallenge(request: {
  origin: string;
  platform: PlatformName;
  address: string;
  chainId?: number;
  /** Eight hex digits that open the nonce, by which a process knows its own challenges. */
  issuer: string;
}): string {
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
  const fields = {
    domain: new URL(origin).host,
    statement: STATEMENT,
    uri: origin,
    version: "1" as const,
    nonce: random,
  };
  const untagged =
    platform === "evm"
      ? // viem refuses host names without a dot, and IPv6 addresses, both of which EIP-4361 allows.
        createSiweMessage({
          ...fields,
          domain: "localhost",
          address: address as Hex,
          chainId,
          issuedAt,
          expirationTime,
        }).replace("localhost", fields.domain)
      : createSignInMessageText({
          ...fields,
          address,
          issuedAt: issuedAt.toISOString(),
          expirationTime: expirationTime.toISOString(),
        });
  return untagged.replace(random, random + authenticationTag(untagged));
}

/** Reads a message back, refusing one that this console did not issue for `origin`, or that has expired. */
export function readChallenge(message: string, origin: string): Challenge {
  const field = (name: string) => new RegExp(`^${name}: (.*)$`, "m").exec(message)?.[1] ?? "";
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
  { signature, signedMessage }: { signature: Hex; signedMessage?: Hex },
): Promise<boolean> {
  try {
    if (platform === "evm") return await verifyMessage({ address: address as Hex, message, signature });
    const [text, key] = [stringToBytes(message), base58.decode(address)];
    const given = hexToBytes(signedMessage ?? "0x");
    const signed = isOffchainMessage(given, { text, key }) ? given : text;
    // Strict checking refuses small-order keys, for which anyone can make a signature.
    return ed25519.verify(hexToBytes(signature), signed, key, { zip215: false });
  } catch {
    return false;
  }
}

export const alreadyUsed = (): UserError =>
  new UserError("That message was already used. Start signing in again.", "unauthenticated");

/** Uses a challenge up. */
export async function spendChallenge(tx: Tx, { nonce }: Challenge): Promise<void> {
  await tx.usedNonce.deleteMany({ where: { expiresAt: { lt: new Date() } } });
  const data = [{ nonce, expiresAt: new Date(Date.now() + NONCE_KEPT_MS) }];
  const { count } = await tx.usedNonce.createMany({ data, skipDuplicates: true });
  if (count === 0) throw alreadyUsed();
}
