import { ed25519 } from "@noble/curves/ed25519";
import { base64 } from "@scure/base";
import * as kit from "@solana/kit";
import { Keypair, PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { hexToBytes } from "viem";
import type { SolanaCall } from "@/lib/ntt/call";
import { fromHex } from "@/lib/platforms/solana/bytes";
import { latestBlockhash, sendTransaction } from "@/lib/platforms/solana/client";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import type { RpcRequest } from "@/sandbox/rpc-proxy";
import { CORE_PROGRAM } from "@/sandbox/solana/programs";
import type { SandboxSigner } from "@/sandbox/types";
import { freshConnection } from "./rpc";

/** A signed version 1 transaction, encoded by Anza's own library. */
export function version1(calls: SolanaCall[], { solana }: SandboxSigner, blockhash: string, fee = 7n): Uint8Array {
  const instructions = calls.map(({ program, accounts, data }) => ({
    programAddress: program,
    accounts: accounts.map(({ address, signer, writable }) => ({ address, role: 2 * +signer + +writable })),
    data: fromHex(data),
  }));
  const { messageBytes } = kit.compileTransaction({
    version: 1,
    feePayer: { address: solana.address },
    lifetimeConstraint: { blockhash, lastValidBlockHeight: 0n },
    instructions,
    config: { computeUnitLimit: 1_000_000, loadedAccountsDataSizeLimit: 2 ** 26, priorityFeeLamports: fee },
  } as any);
  const signatures = { [solana.address]: ed25519.sign(Uint8Array.from(messageBytes), hexToBytes(solana.seed)) };
  return Uint8Array.from(kit.getTransactionEncoder().encode({ messageBytes, signatures } as any));
}

/** Lands calls in a version 1 transaction, and gives its signature. */
export async function sendVersion1(rpcUrl: string, calls: SolanaCall[], signer: SandboxSigner) {
  const connection = freshConnection({ chain: "Solana", coreBridge: CORE_PROGRAM }, rpcUrl);
  const { blockhash } = await latestBlockhash(connection);
  return sendTransaction(connection, base64.encode(version1(calls, signer, blockhash)));
}

/** A transfer of nothing that names an address, as anyone may send to get into its history. */
export const naming = (address: string, { solana }: SandboxSigner): SolanaCall => ({
  platform: "solana",
  program: PublicKey.default.toBase58(),
  accounts: [solana.address, solana.address, address].map((key, i) => ({
    address: key,
    signer: i < 2,
    writable: i < 2,
  })),
  data: `0x02${"00".repeat(11)}`,
});

/** For a proxy: answers for one transaction as a node does for a version that the client does not know. */
export const asVersion2 =
  (signature: string) =>
  ({ method, params }: RpcRequest) =>
    method === "getTransaction" && params?.[0] === signature
      ? { error: { code: -32015, message: "Transaction version (2) is not supported by the requesting client." } }
      : undefined;

/** A Lighthouse instruction. Kind 6 asserts on an account's lamports; 0 and 1 write and close an account. */
export const lighthouse = (kind: number, address: string): SolanaCall => ({
  platform: "solana",
  program: "L2TExMFKdjpN9kozasaurPirfHy9P8sbXoAN1qA3S95",
  accounts: [{ address, signer: false, writable: false }],
  data: `0x${kind.toString(16).padStart(2, "0")}000100${"00".repeat(8)}04`,
});

/** Signs a request as Phantom may: with calls of its own at the end. */
export function signAdding(request: any, added: SolanaCall[], { solana }: SandboxSigner): string {
  const { message } = VersionedTransaction.deserialize(base64.decode(request.transaction));
  const changed = TransactionMessage.decompile(message);
  changed.instructions.push(...added.map(toInstruction));
  const transaction = new VersionedTransaction(changed.compileToV0Message());
  transaction.sign([Keypair.fromSeed(hexToBytes(solana.seed))]);
  return base64.encode(transaction.serialize());
}
