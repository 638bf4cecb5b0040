import type { Address } from "@/lib/ntt/address";
import { chunk } from "@/lib/ntt/chunk";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";

/** A search of a multisig's own transactions for the memos that they carried. */
export interface MemoSearch<T> {
  /** The account that holds its history. */
  address: Address;
  /** How many transactions the chain says that it had had by `block`. */
  transactions: number;
  block: number;
  /** In Unix milliseconds. */
  since: number;
  /** Transactions that the operator has looked at, and that need not be readable. */
  ignored: string[];
  /** Finds what is wanted in the bytes of a transaction or an instruction. */
  read(bytes: Uint8Array): T[];
}

export interface Carrier {
  transactionId: string;
  sender: Address;
  /** Its block's time, in Unix milliseconds. 0 where the node does not report it. */
  time: number;
}

const AT_ONCE = 10;

export async function inBatches<T, R>(items: T[], work: (item: T) => Promise<R[]>): Promise<R[]> {
  const results: R[] = [];
  for (const batch of chunk(items, AT_ONCE)) results.push(...(await Promise.all(batch.map(work))).flat());
  return results;
}

/** The error for incomplete history. A missing transaction could hold the anchor that exposes a rewritten log. */
export function incomplete(
  { chain }: Connection,
  { address, transactions }: MemoSearch<unknown>,
  seen: string,
): UserError {
  return new UserError(
    `${address} has had ${transactions} transactions, but the RPC for ${chain} ${seen}. ` +
      "Use one that keeps history, or give --since with the day on which the log began.",
    "unavailable",
  );
}
