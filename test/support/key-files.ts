import { base58 } from "@scure/base";
import { createCipheriv, pbkdf2Sync, scryptSync } from "node:crypto";
import { keccak256 } from "viem";
import { solanaSecretKey } from "@/sandbox/signers";
import type { SandboxSigner } from "@/sandbox/types";

/** A keystore as Web3 Secret Storage defines it, with cheap settings. */
export function keystoreOf({ evm }: SandboxSigner, passphrase: string, kdf = "scrypt") {
  const [salt, iv] = [Buffer.alloc(32, 0xab), Buffer.alloc(16, 0xcd)];
  const key =
    kdf === "scrypt" ? scryptSync(passphrase, salt, 32, { N: 1024 }) : pbkdf2Sync(passphrase, salt, 1000, 32, "sha256");
  const ciphertext = createCipheriv("aes-128-ctr", key.subarray(0, 16), iv).update(
    Buffer.from(evm.privateKey.slice(2), "hex"),
  );
  const costs = kdf === "scrypt" ? { n: 1024, r: 8, p: 1 } : { c: 1000, prf: "hmac-sha256" };
  return {
    address: evm.address.slice(2).toLowerCase(),
    crypto: {
      cipher: "aes-128-ctr",
      cipherparams: { iv: iv.toString("hex") },
      ciphertext: ciphertext.toString("hex"),
      kdf,
      kdfparams: { dklen: 32, salt: salt.toString("hex"), ...costs },
      mac: keccak256(Buffer.concat([key.subarray(16), ciphertext])).slice(2),
    },
    version: 3,
  };
}

/** The numbers that `solana-keygen` writes. */
export const keypairOf = (signer: SandboxSigner) => [...base58.decode(solanaSecretKey(signer))];
