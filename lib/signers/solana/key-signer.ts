import { ed25519 } from "@noble/curves/ed25519";
import { base64, utf8 } from "@scure/base";
import { Keypair, VersionedTransaction } from "@solana/web3.js";
import type { Hex } from "@/lib/ntt/address";
import { fromHex, toHex } from "@/lib/ntt/hex";
import type { Signer } from "../signer";

/** An ed25519 seed as a signer. */
export function solanaKeySigner(secret: Hex, names: Pick<Signer, "id" | "name">): Signer {
  const seed = fromHex(secret);
  const keypair = Keypair.fromSeed(seed);
  return {
    ...names,
    platform: "solana",
    connect: async () => keypair.publicKey.toBase58(),
    signMessage: async (_address, text) => ({ signature: toHex(ed25519.sign(utf8.decode(text), seed)) }),
    async perform(request, { chain }) {
      if (request.type !== "solana-send") throw new Error(`A Solana key cannot sign for ${chain}.`);
      const transaction = VersionedTransaction.deserialize(base64.decode(request.transaction));
      transaction.sign([keypair]);
      return base64.encode(transaction.serialize());
    },
  };
}
