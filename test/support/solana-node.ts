import { createHash } from "node:crypto";
import {
  Connection,
  PublicKey,
  TransactionInstruction,
  TransactionMessage,
  VersionedTransaction,
} from "@solana/web3.js";
import type { AddressLookupTableAccount, Signer } from "@solana/web3.js";
import { deployer } from "@/sandbox/signers";
import { keypairOf, startSolanaChain, type SolanaChainOptions } from "@/sandbox/solana";

export const deployerKey = keypairOf(deployer);

export type SolanaNode = Awaited<ReturnType<typeof startSolanaNode>>;

/** An Anchor instruction. A key is an address, alone or with "s" for signer and "w" for writable. */
export function anchorInstruction(program: string, name: string, keys: unknown[] = [], args: number[] = []) {
  return new TransactionInstruction({
    programId: new PublicKey(program),
    keys: keys.map((key) => {
      const [address, flags = ""] = Array.isArray(key) ? key : [key];
      return { pubkey: new PublicKey(address), isSigner: flags.includes("s"), isWritable: flags.includes("w") };
    }),
    data: Buffer.concat([createHash("sha256").update(`global:${name}`).digest().subarray(0, 8), Buffer.from(args)]),
  });
}

export function pda(program: string, ...seeds: (string | Uint8Array)[]) {
  return PublicKey.findProgramAddressSync(
    seeds.map((seed) => Buffer.from(seed)),
    new PublicKey(program),
  )[0];
}

/** A sandbox chain, with web3.js as an independent client that validates the shape of each answer. */
export async function startSolanaNode(options?: SolanaChainOptions) {
  const chain = await startSolanaChain(options);
  const connection = new Connection(chain.rpcUrl, "confirmed");
  const post = async (body: string) => (await fetch(chain.rpcUrl, { method: "POST", body })).json();

  return {
    chain,
    connection,
    post,
    rpc: (method: string, ...params: unknown[]) => post(JSON.stringify({ jsonrpc: "2.0", id: 1, method, params })),
    data: async (address: string | PublicKey) => (await connection.getAccountInfo(new PublicKey(address)))!.data,
    setPaused: (owner: string | PublicKey) =>
      anchorInstruction(
        chain.manager,
        "set_paused",
        [
          [owner, "s"],
          [pda(chain.manager, "config"), "w"],
        ],
        [1],
      ),

    async sign(
      instructions: TransactionInstruction[],
      signer: Signer = deployerKey,
      tables?: AddressLookupTableAccount[],
    ) {
      const { blockhash: recentBlockhash } = await connection.getLatestBlockhash();
      const message = new TransactionMessage({ payerKey: signer.publicKey, recentBlockhash, instructions });
      const transaction = new VersionedTransaction(message.compileToV0Message(tables));
      transaction.sign([signer]);
      return transaction;
    },
  };
}
