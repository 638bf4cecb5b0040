import { hexToBytes, numberToHex, type RpcTransaction } from "viem";
import { executionPages } from "@/lib/authorities/safe/executions";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import { isTooOld } from "@/lib/platforms/evm/logs";
import { discriminator, startsWith } from "@/lib/platforms/solana/bytes";
import type { SignatureInfo } from "@/lib/platforms/solana/client";
import { executedTransaction, successesOf } from "@/lib/platforms/solana/executed";
import { SQUADS_PROGRAM } from "@/lib/platforms/solana/squads-accounts";
import { anchorsIn } from "./anchor";
import type { AuditHead } from "./entry";

/** A head of the log, as a multisig's transaction carried it on chain. */
export interface Anchor extends AuditHead {
  chain: Chain;
  transactionId: string;
  sender: Address;
  /** Of its block, in Unix milliseconds. 0 where the node does not tell. */
  time: number;
}

/** A Safe or a Squads multisig account, with the number of transactions that the chain says it has had. */
export type Multisig = { address: Address; transactions: number } & (
  { kind: "safe"; block: number } | { kind: "squads" }
);

interface Search {
  /** In Unix milliseconds. */
  since?: number;
  /** Transactions that the operator has looked at, and that need not be readable. */
  ignored?: string[];
}

const FIRST_WINDOW = 10_000;
const AT_ONCE = 10;

const named = (...names: string[]): Uint8Array[] => names.map((name) => discriminator("global", name));
const CREATIONS = named(
  "vault_transaction_create",
  "vault_transaction_create_from_buffer",
  "config_transaction_create",
  "batch_create",
);
const WITH_MEMO = named("vault_transaction_create", "proposal_approve", "proposal_reject", "proposal_cancel_v2");

async function inBatches<T, R>(items: T[], work: (item: T) => Promise<R[]>): Promise<R[]> {
  const results: R[] = [];
  for (let i = 0; i < items.length; i += AT_ONCE) {
    results.push(...(await Promise.all(items.slice(i, i + AT_ONCE).map(work))).flat());
  }
  return results;
}

/** A node that has forgotten a transaction would hide the very anchor that a rewritten log cannot meet. */
function incomplete({ chain }: Connection, { address, transactions }: Multisig, seen: string): UserError {
  return new UserError(
    `${address} has had ${transactions} transactions, but the RPC for ${chain} ${seen}. ` +
      "Use one that keeps history, or give --since with the day on which the log began.",
    "unavailable",
  );
}

function unreadable({ chain }: Connection, signature: string): UserError {
  return new UserError(
    `${chain} transaction ${signature} is in a format that the console cannot read, and may hold an anchor. ` +
      "Upgrade the console, or check it in an explorer and leave it out with --ignore-anchor.",
    "unavailable",
  );
}

/** Searches back from the head until the Safe's every nonce is accounted for. */
async function safeAnchors(
  connection: Connection,
  safe: Multisig & { kind: "safe" },
  since: number,
): Promise<Anchor[]> {
  const { rpc, chain } = connection;
  const timeOf = async (block: number): Promise<number> =>
    Number((await rpc.request<{ timestamp: Hex }>("eth_getBlockByNumber", [numberToHex(block), false])).timestamp) *
    1000;

  const blocks = new Map<Hex, number>();
  let [seen, toBlock] = [0, safe.block];
  search: for (let width = FIRST_WINDOW; seen < safe.transactions; width *= 2) {
    if (toBlock < 0) throw incomplete(connection, safe, `shows ${seen}`);
    const range = { fromBlock: Math.max(0, toBlock - width + 1), toBlock };
    try {
      for await (const { executions, fromBlock } of executionPages(connection, {
        safe: safe.address as Hex,
        ...range,
      })) {
        for (const { transactionId, block } of executions.toReversed()) blocks.set(transactionId, block);
        [seen, toBlock] = [seen + executions.length, fromBlock - 1];
        if (seen >= safe.transactions || (since > 0 && (await timeOf(fromBlock)) < since)) break search;
      }
    } catch (error) {
      throw isTooOld(error) ? incomplete(connection, safe, `serves no logs before block ${toBlock + 1}`) : error;
    }
  }

  return inBatches([...blocks].reverse(), async ([transactionId, block]) => {
    const sent = await rpc.request<RpcTransaction | null>("eth_getTransactionByHash", [transactionId]);
    if (sent === null && (await timeOf(block)) < since) return [];
    if (sent === null) throw incomplete(connection, safe, `lacks ${transactionId}`);
    // All of the input is searched, since a smart account wraps the call in one of its own.
    const heads = anchorsIn(hexToBytes(sent.input));
    const time = heads.length > 0 ? await timeOf(block) : 0;
    return heads.map((head) => ({ ...head, chain, transactionId, sender: checksumAddress(sent.from), time }));
  });
}

async function squadsAnchors(
  connection: Connection,
  multisig: Multisig,
  { since, ignored }: Required<Search>,
): Promise<Anchor[]> {
  const listed: SignatureInfo[] = [];
  let reachedSince = false;
  for await (const item of successesOf(connection, multisig.address)) {
    reachedSince = item.blockTime !== null && item.blockTime * 1000 < since;
    if (reachedSince) break;
    listed.push(item);
  }

  let seen = 0;
  const anchors = await inBatches(listed, async ({ signature, blockTime }) => {
    const transaction = await executedTransaction(connection, signature);
    if (transaction === "missing") throw incomplete(connection, multisig, `lacks ${signature}`);
    if (transaction === "unreadable") {
      if (!ignored.includes(signature)) throw unreadable(connection, signature);
      // It may have been one of the multisig's own.
      seen += 1;
      return [];
    }
    // Anyone can name the multisig beside a memo. Only a member can create a transaction in it, or vote.
    const own = transaction
      .instructions()
      .filter(({ program, accounts }) => program === SQUADS_PROGRAM && accounts[0] === multisig.address);
    seen += own.filter(({ data }) => CREATIONS.some((prefix) => startsWith(data, prefix))).length;
    const where = { chain: connection.chain, transactionId: signature, sender: transaction.payer };
    return own
      .filter(({ data }) => WITH_MEMO.some((prefix) => startsWith(data, prefix)))
      .flatMap(({ data }) => anchorsIn(data))
      .map((head) => ({ ...head, ...where, time: (blockTime ?? 0) * 1000 }));
  });
  if (!reachedSince && seen < multisig.transactions) throw incomplete(connection, multisig, `shows ${seen}`);
  return anchors;
}

/** Every anchor in a multisig's own history from `since` on. Throws unless the RPC shows all of that history. */
export async function findAnchors(
  connection: Connection,
  multisig: Multisig,
  { since = 0, ignored = [] }: Search = {},
): Promise<Anchor[]> {
  const found = await (multisig.kind === "safe"
    ? safeAnchors(connection, multisig, since)
    : squadsAnchors(connection, multisig, { since, ignored }));
  return found.filter(({ time }) => time === 0 || time >= since);
}
