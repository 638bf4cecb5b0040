import { ed25519 } from "@noble/curves/ed25519";
import { base58, utf8 } from "@scure/base";
import { createSignInMessageText } from "@solana/wallet-standard-util";
import { fromHex, toHex } from "@/lib/ntt/hex";
import type { Keys } from "../signer";
import { isOffchainMessage } from "./offchain-message";

export const solanaKeys: Keys = {
  form: "a secret key in base58, or a keypair file's list of numbers",

  parse(text) {
    const bytes = text.startsWith("[") ? Uint8Array.from(JSON.parse(text) as number[]) : base58.decode(text);
    const seed = bytes.subarray(0, 32);
    const address = base58.encode(ed25519.getPublicKey(seed));
    if (bytes.length !== 32 && base58.encode(bytes.subarray(32)) !== address) throw new Error("The halves differ.");
    return { address, secret: toHex(seed) };
  },

  signInMessage: ({ chainId: _chainId, issuedAt, expirationTime, ...fields }) =>
    createSignInMessageText({
      ...fields,
      issuedAt: issuedAt.toISOString(),
      expirationTime: expirationTime.toISOString(),
    }),

  async signedByKey({ address, message, signature, signedMessage = "0x" }) {
    const [text, key, given] = [utf8.decode(message), base58.decode(address), fromHex(signedMessage)];
    const signed = isOffchainMessage(given, { text, key }) ? given : text;
    // Strict checking refuses small-order keys, for which anyone can make a signature.
    return ed25519.verify(fromHex(signature), signed, key, { zip215: false });
  },

  signedByContract: null,
};
