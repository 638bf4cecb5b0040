import { ed25519 } from "@noble/curves/ed25519";
import { base58 } from "@scure/base";
import { privateKeyToAddress } from "viem/accounts";
import type { Address, Hex } from "@/lib/ntt/address";
import type { PlatformName } from "@/lib/ntt/chains";
import type { Obstacle } from "./target";

export const SENDER_VARIABLES: Record<PlatformName, string> = {
  evm: "NTT_CONSOLE_EVM_SENDER_KEY",
  solana: "NTT_CONSOLE_SOLANA_SENDER_KEY",
};

export interface SenderKey {
  address: Address;
  /** A secp256k1 private key, or an ed25519 seed. */
  secret: Hex;
}

/** A key, or why there is none. A bad key on one platform never stops the other. */
export type Sender = SenderKey | Obstacle;

export type Senders = Record<PlatformName, Sender>;

export const isKey = (sender: Sender): sender is SenderKey => "secret" in sender;

function evmKey(text: string): SenderKey {
  const secret: Hex = `0x${text.replace(/^0x/i, "")}`;
  return { address: privateKeyToAddress(secret), secret };
}

function solanaKey(text: string): SenderKey {
  const bytes = text.startsWith("[") ? Uint8Array.from(JSON.parse(text) as number[]) : base58.decode(text);
  const seed = bytes.subarray(0, 32);
  const address = base58.encode(ed25519.getPublicKey(seed));
  if (bytes.length !== 32 && base58.encode(bytes.subarray(32)) !== address) throw new Error("The halves differ.");
  return { address, secret: `0x${Buffer.from(seed).toString("hex")}` };
}

function parseSender(platform: PlatformName, text = ""): Sender {
  const variable = SENDER_VARIABLES[platform];
  if (text.trim() === "") {
    return { code: "no-sender", message: "There is no sender key.", fix: `Send it from a wallet, or set ${variable}.` };
  }
  try {
    return (platform === "evm" ? evmKey : solanaKey)(text.trim());
  } catch {
    const form = platform === "evm" ? "64 hex digits" : "a secret key in base58, or a keypair file's list of numbers";
    return { code: "sender-invalid", message: `${variable} is not a key.`, fix: `Set it to ${form}.` };
  }
}

export function parseSenders(keys: { evmSenderKey?: string; solanaSenderKey?: string }): Senders {
  return { evm: parseSender("evm", keys.evmSenderKey), solana: parseSender("solana", keys.solanaSenderKey) };
}

export function tooPowerful(platform: PlatformName, address: Address): Obstacle {
  const wanted = platform === "evm" ? "a key that only holds gas" : "a Squads member with Execute alone";
  return {
    code: "sender-refused",
    message: `The sender key ${address} is refused, because it can vote or sign for the owner.`,
    fix: `Set ${SENDER_VARIABLES[platform]} to ${wanted}.`,
  };
}
