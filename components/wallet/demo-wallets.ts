import { ed25519 } from "@noble/curves/ed25519";
import { base64 } from "@scure/base";
import { Keypair, VersionedTransaction } from "@solana/web3.js";
import { bytesToHex, hexToBytes, stringToBytes, type TypedDataDefinition } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { UserError } from "@/lib/ntt/problem";
import type { DemoInfo, DemoSigner } from "@/lib/runtime/demo";
import { sendFromKey } from "./send-from-key";
import { demoWalletId, type Wallet } from "./wallet";

function evmSigner({ label, evm }: DemoSigner, chains: DemoInfo["chains"]): Wallet {
  const account = privateKeyToAccount(evm.privateKey);
  return {
    id: demoWalletId(label),
    platform: "evm",
    name: label,
    connect: async () => account.address,
    signMessage: async (_address, message) => ({ signature: await account.signMessage({ message }) }),
    async perform(request) {
      if (request.type === "solana-send") throw new Error("An EVM key cannot sign for Solana.");
      const chain = chains.find(({ chainId }) => chainId === request.chainId);
      if (chain === undefined)
        throw new UserError(`Demo signers work on the sandbox's chains alone, not on chain ${request.chainId}.`);
      if (request.type === "evm-sign")
        return account.signTypedData(JSON.parse(request.typedData) as TypedDataDefinition);
      return sendFromKey(account, chain.rpcUrl, request);
    },
  };
}

function solanaSigner({ label, solana }: DemoSigner): Wallet {
  const seed = hexToBytes(solana.seed);
  return {
    id: demoWalletId(label),
    platform: "solana",
    name: label,
    connect: async () => solana.address,
    signMessage: async (_address, text) => ({ signature: bytesToHex(ed25519.sign(stringToBytes(text), seed)) }),
    async perform(request) {
      if (request.type !== "solana-send") throw new Error("A Solana key cannot sign for an EVM chain.");
      const transaction = VersionedTransaction.deserialize(base64.decode(request.transaction));
      transaction.sign([Keypair.fromSeed(seed)]);
      return base64.encode(transaction.serialize());
    },
  };
}

/** The demo's signers as wallets that sign in the page. Only the demo loads this module. */
export function demoWallets({ signers, chains }: DemoInfo): Wallet[] {
  return signers.flatMap((signer) => [evmSigner(signer, chains), solanaSigner(signer)]);
}
