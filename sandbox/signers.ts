import { ed25519 } from "@noble/curves/ed25519";
import { base58 } from "@scure/base";
import { concatBytes, hexToBytes, sha256, stringToBytes } from "viem";
import { privateKeyToAddress } from "viem/accounts";
import type { SandboxSigner } from "./types";

/** The keys that belong to a label, the same in every sandbox. */
export function sandboxSigner(label: string): SandboxSigner {
  const privateKey = sha256(stringToBytes(`ntt-console sandbox evm:${label}`));
  const seed = sha256(stringToBytes(`ntt-console sandbox solana:${label}`));
  return {
    label,
    evm: { address: privateKeyToAddress(privateKey), privateKey },
    solana: { address: base58.encode(ed25519.getPublicKey(hexToBytes(seed))), seed },
  };
}

/** A Solana key in the form that wallets import. */
export function solanaSecretKey({ solana }: SandboxSigner): string {
  return base58.encode(concatBytes([hexToBytes(solana.seed), base58.decode(solana.address)]));
}

/** The three owners of every Safe, and the three voting members of the Squads multisig. */
export const multisigSigners = [
  sandboxSigner("Signer 1"),
  sandboxSigner("Signer 2"),
  sandboxSigner("Signer 3"),
] as const;

/** Deploys the contracts, and owns them until the handover. */
export const deployer = sandboxSigner("Deployer");

/** Sends armed pauses: it holds gas on EVM, and is a Squads member with Execute alone. */
export const pauseSender = sandboxSigner("Pause sender");

/** Executes fully signed Safe legs, where an admin turns that on. It holds gas, and no role. */
export const gasKey = sandboxSigner("Gas key");
