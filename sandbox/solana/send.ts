import { Keypair, PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import type { AddressLookupTableAccount, Signer, TransactionInstruction } from "@solana/web3.js";
import { hexToBytes } from "viem";
import type { SandboxSigner } from "@/sandbox/types";
import { transactionErrorText } from "./error-text";
import type { Ledger } from "./ledger";
import { hasValidSignatures, loadTransaction } from "./transaction";

export interface SendOptions {
  instructions: TransactionInstruction[];
  /** The first pays the fee. */
  signers: Signer[];
  lookupTables?: AddressLookupTableAccount[];
}

export function keypairOf(signer: SandboxSigner): Keypair {
  return Keypair.fromSeed(hexToBytes(signer.solana.seed));
}

/** Signs and lands a transaction, and returns its signature. If it fails, the error holds its logs. */
export function send(ledger: Ledger, { instructions, signers, lookupTables }: SendOptions): string {
  const message = new TransactionMessage({
    payerKey: signers[0]?.publicKey ?? PublicKey.default,
    recentBlockhash: ledger.clock.latestBlockhash().blockhash,
    instructions,
  }).compileToV0Message(lookupTables);
  const signed = new VersionedTransaction(message);
  signed.sign(signers);
  const transaction = loadTransaction(ledger.accounts, signed.serialize());
  if (!hasValidSignatures(transaction)) throw new Error("The transaction needs a signer that was not given.");
  const landed = ledger.land(transaction);
  if (landed && !landed.err) return landed.signature;
  const { err, logs } = landed ?? ledger.simulate(transaction);
  throw new Error([err ? transactionErrorText(err) : "The transaction was dropped.", ...logs].join("\n"));
}
