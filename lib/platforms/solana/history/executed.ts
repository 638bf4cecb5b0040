import { base58, base64 } from "@scure/base";
import type { Address } from "@/lib/ntt/address";
import type { SolanaAccountMeta } from "@/lib/ntt/call";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import { fromHex } from "../bytes";
import { reads, writes } from "../calls";
import { signaturesFor, type SignatureInfo } from "../client";
import type { Failure } from "../errors";
import { decodeTransaction, NEWEST_VERSION, type CompiledMessage } from "../tx/wire";

const PAGE = 1000;
const UNSUPPORTED_VERSION = -32015;

export interface ExecutedInstruction {
  program: Address;
  accounts: Address[];
  data: Uint8Array;
}

export interface ExecutedTransaction extends Failure {
  slot: number;
  blockTime: number | null;
  logs: string[];
  payer: Address;
  message: CompiledMessage;
  /** The accounts that it took from lookup tables. */
  loaded: SolanaAccountMeta[];
  /** The message's accounts, and then the loaded ones. */
  addresses: Address[];
  /** Every instruction that it ran, inner ones in their place. */
  instructions(): ExecutedInstruction[];
}

/**
 * Why a transaction is not given. `missing`: the node does not have it, or not yet. `unreadable`: it has it, in a format
 * that the console does not know. Neither says that the transaction did nothing.
 */
export type Unread = "missing" | "unreadable";

export const isUnread = (found: ExecutedTransaction | Unread): found is Unread => typeof found === "string";

interface Meta {
  err: unknown;
  logMessages?: string[] | null;
  loadedAddresses?: { writable: Address[]; readonly: Address[] };
  innerInstructions?:
    { index: number; instructions: { programIdIndex: number; accounts: number[]; data: string }[] }[] | null;
}

interface Answer {
  slot: number;
  blockTime?: number | null;
  transaction: [data: string, encoding: string];
  meta: Meta | null;
}

function transactionOf({ slot, blockTime = null, transaction }: Answer, meta: Meta): ExecutedTransaction {
  const { message } = decodeTransaction(base64.decode(transaction[0]));
  const { writable = [], readonly = [] } = meta.loadedAddresses ?? {};
  const loaded = [...writable.map(writes), ...readonly.map(reads)];
  const addresses = [...message.keys, ...loaded].map(({ address }) => address);
  const at = (index: number): Address => addresses[index] ?? "";
  const resolve = (program: number, accounts: number[], data: Uint8Array): ExecutedInstruction => ({
    program: at(program),
    accounts: accounts.map(at),
    data,
  });
  const instructions = (): ExecutedInstruction[] =>
    message.instructions.flatMap((outer, i) => [
      resolve(outer.program, outer.accounts, fromHex(outer.data)),
      ...(meta.innerInstructions?.find(({ index }) => index === i)?.instructions ?? []).map((inner) =>
        resolve(inner.programIdIndex, inner.accounts, base58.decode(inner.data)),
      ),
    ]);
  const outcome = { err: meta.err ?? null, logs: meta.logMessages ?? [] };
  return { slot, blockTime, ...outcome, payer: at(0), message, loaded, addresses, instructions };
}

/** A transaction that is in a block, whether it succeeded or failed. */
export async function executedTransaction(
  { rpc }: Connection,
  signature: string,
): Promise<ExecutedTransaction | Unread> {
  const options = { commitment: "confirmed", encoding: "base64", maxSupportedTransactionVersion: NEWEST_VERSION };
  const found = await rpc.request<Answer | null>("getTransaction", [signature, options]).catch((error: unknown) => {
    if (isRpcError(error) && error.code === UNSUPPORTED_VERSION) return "unreadable" as const;
    throw error;
  });
  if (found === "unreadable") return found;
  // Only `meta` says whether it succeeded.
  if (!found?.meta) return "missing";
  try {
    return transactionOf(found, found.meta);
  } catch {
    return "unreadable";
  }
}

/** The transactions that named an address and succeeded, newest first, as far back as the node remembers. */
export async function* successesOf(connection: Connection, address: Address): AsyncGenerator<SignatureInfo> {
  for (let before: string | undefined; ;) {
    const page = await signaturesFor(connection, address, { limit: PAGE, before });
    yield* page.filter(({ err }) => !err);
    if (page.length < PAGE) return;
    before = page.at(-1)?.signature;
  }
}
