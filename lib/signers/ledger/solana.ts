import { ed25519 } from "@noble/curves/ed25519";
import { sha256 } from "@noble/hashes/sha2";
import { base58, base64, utf8 } from "@scure/base";
import { PublicKey, VersionedTransaction } from "@solana/web3.js";
import { toHex } from "@/lib/ntt/hex";
import type { SignedText } from "../signer";
import { offchainMessages } from "../solana/offchain-message";
import { encodePath, exchange, notFrom, statusOf, stream, type LedgerApp } from "./device";

// The protocol is in doc/api.md of LedgerHQ/app-solana.
const CLA = 0xe0;
const INS = { configuration: 0x04, address: 0x05, transaction: 0x06, message: 0x07 };
const CONFIRM = 1;
const [EXTENDS, MORE] = [1, 2];
const INVALID_HEADER = 0x6a81;

/** Ed25519 derives hardened keys alone, so Solana's tools read every index as hardened. */
const hardened = (path: string): Buffer => encodePath(path.replace(/(\d)(?=\/|$)/g, "$1'"));

export const solanaApp: LedgerApp = {
  name: "Solana",
  // Ledger Live's, Phantom's, and the Solana CLI's default.
  pathsOf: (account) => [`m/44'/501'/${account}'`, `m/44'/501'/${account}'/0'`, "m/44'/501'"],
  allowsBlindSigning: async (device) => (await exchange(device, [CLA, INS.configuration, 0, 0])).readUInt8() === 1,
  addressAt: async (device, path) => base58.encode(await exchange(device, [CLA, INS.address, 0, 0], hardened(path))),

  signer(device, { path, address }, { tell }) {
    const key = base58.decode(address);
    async function sign(ins: number, message: Uint8Array): Promise<Uint8Array> {
      const data = Buffer.concat([Uint8Array.of(1), hardened(path), message]);
      const signature = await stream(device, data, ({ first, last }) => [
        CLA,
        ins,
        CONFIRM,
        (first ? 0 : EXTENDS) | (last ? 0 : MORE),
      ]);
      if (signature.length === 64 && ed25519.verify(signature, message, key)) return signature;
      throw notFrom(address);
    }
    async function signWrapped(message: Uint8Array): Promise<SignedText> {
      return { signature: toHex(await sign(INS.message, message)), signedMessage: toHex(message) };
    }

    return {
      id: "the Ledger",
      name: "the Ledger",
      platform: "solana",
      connect: async () => address,
      signMessage(_address, text) {
        const [current, first] = offchainMessages({ text: utf8.decode(text), key });
        tell("Approve the sign-in message on the Ledger.");
        return signWrapped(current).catch((error: unknown) =>
          statusOf(error) === INVALID_HEADER ? signWrapped(first) : Promise.reject(error),
        );
      },
      async perform(request, { chain }) {
        if (request.type !== "solana-send") throw new Error(`The Solana app cannot sign for ${chain}.`);
        const transaction = VersionedTransaction.deserialize(base64.decode(request.transaction));
        const message = transaction.message.serialize();
        tell("Approve on the Ledger within a minute, and only if it shows this:");
        tell(`  Message hash  ${base58.encode(sha256(message))}`);
        transaction.addSignature(new PublicKey(key), await sign(INS.transaction, message));
        return base64.encode(transaction.serialize());
      },
    };
  },
};
