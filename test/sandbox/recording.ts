import { createHash } from "node:crypto";
import { Keypair, PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import { loadTransaction } from "@/sandbox/solana/transaction";

// The form of test/fixtures/solana-runs, for what records a run and what replays one.

export const RUNS = new URL("../fixtures/solana-runs/", import.meta.url);

export const fixtureKey = (label: string) =>
  Keypair.fromSeed(createHash("sha256").update(`ntt-admin-fixture:${label}`).digest());

export function transactionOf(ledger, run, step) {
  const message = new TransactionMessage({
    payerKey: new PublicKey(step.feePayer),
    recentBlockhash: ledger.clock.latestBlockhash().blockhash,
    instructions: step.instructions.map(({ programId, keys, data }) => ({
      programId: new PublicKey(programId),
      keys: keys.map((key) => ({ ...key, pubkey: new PublicKey(key.pubkey) })),
      data: Buffer.from(data, "base64"),
    })),
  }).compileToV0Message();
  const transaction = new VersionedTransaction(message);
  transaction.sign(step.signers.map((address) => fixtureKey(run.labels[address])));
  return loadTransaction(ledger.accounts, transaction.serialize());
}

export function changesBetween(before, after) {
  const recorded = (account) =>
    account
      ? { owner: account.owner, lamports: Number(account.lamports), data: Buffer.from(account.data).toString("base64") }
      : null;
  const changed = [...new Set<string>([...before.keys(), ...after.keys()])].filter(
    (address) =>
      !address.startsWith("Sysvar") &&
      JSON.stringify(recorded(before.get(address))) !== JSON.stringify(recorded(after.get(address))),
  );
  return Object.fromEntries(changed.map((address) => [address, recorded(after.get(address))]));
}

export function errorOf({ err, logs }) {
  if (!err) return null;
  if (!err.InstructionError) return { cause: Object.keys(err)[0] };
  const [instructionIndex, cause] = err.InstructionError;
  const program = logs.map((line) => /^Program (\w+) failed/.exec(line)?.[1]).find(Boolean);
  return { cause: cause.Custom ?? cause, program, instructionIndex };
}
