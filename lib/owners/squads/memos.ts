import { UserError } from "@/lib/ntt/problem";
import { discriminator, startsWith } from "@/lib/platforms/solana/bytes";
import type { SignatureInfo } from "@/lib/platforms/solana/client";
import { executedTransaction, successesOf } from "@/lib/platforms/solana/history/executed";
import { SQUADS_PROGRAM } from "@/lib/platforms/solana/squads-accounts";
import type { Connection } from "@/lib/rpc/connection";
import { inBatches, incomplete, type Carrier, type MemoSearch } from "../memos";

const named = (...names: string[]): Uint8Array[] => names.map((name) => discriminator("global", name));
const CREATIONS = named(
  "vault_transaction_create",
  "vault_transaction_create_from_buffer",
  "config_transaction_create",
  "batch_create",
);
const WITH_MEMO = named("vault_transaction_create", "proposal_approve", "proposal_reject", "proposal_cancel_v2");

function unreadable({ chain }: Connection, signature: string): UserError {
  return new UserError(
    `${chain} transaction ${signature} is in a format that the console cannot read, and may hold an anchor. ` +
      "Upgrade the console, or check it in an explorer and leave it out with --ignore-anchor.",
    "unavailable",
  );
}

export async function findMemos<T>(connection: Connection, multisig: MemoSearch<T>): Promise<(T & Carrier)[]> {
  const { since, ignored } = multisig;
  const listed: SignatureInfo[] = [];
  let reachedSince = false;
  for await (const item of successesOf(connection, multisig.address)) {
    reachedSince = item.blockTime !== null && item.blockTime * 1000 < since;
    if (reachedSince) break;
    listed.push(item);
  }

  let seen = 0;
  const memos = await inBatches(listed, async ({ signature, blockTime }) => {
    const transaction = await executedTransaction(connection, signature);
    if (transaction === "missing") throw incomplete(connection, multisig, `lacks ${signature}`);
    if (transaction === "unreadable") {
      if (!ignored.includes(signature)) throw unreadable(connection, signature);
      // Count the unreadable transaction, since it may have been one of the multisig's own.
      seen += 1;
      return [];
    }
    // Anyone can name the multisig beside a memo. Only a member can create a transaction in it, or vote.
    const own = transaction
      .instructions()
      .filter(({ program, accounts }) => program === SQUADS_PROGRAM && accounts[0] === multisig.address);
    seen += own.filter(({ data }) => CREATIONS.some((prefix) => startsWith(data, prefix))).length;
    const where = { transactionId: signature, sender: transaction.payer };
    return own
      .filter(({ data }) => WITH_MEMO.some((prefix) => startsWith(data, prefix)))
      .flatMap(({ data }) => multisig.read(data))
      .map((memo) => ({ ...memo, ...where, time: (blockTime ?? 0) * 1000 }));
  });
  if (!reachedSince && seen < multisig.transactions) throw incomplete(connection, multisig, `shows ${seen}`);
  return memos;
}
