import { base58, base64 } from "@scure/base";
import { VersionedTransaction } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import type { Connection } from "@/lib/rpc/connection";
import { signaturesFor, type SignatureInfo } from "./client";

const PAGE = 1000;

export interface ExecutedInstruction {
  program: Address;
  accounts: Address[];
  data: Uint8Array;
}

interface WireTransaction {
  transaction: [data: string, encoding: string];
  meta: {
    loadedAddresses?: { writable: Address[]; readonly: Address[] };
    innerInstructions?:
      { index: number; instructions: { programIdIndex: number; accounts: number[]; data: string }[] }[] | null;
  } | null;
}

/** Who paid for a transaction, and every instruction that it ran, inner ones in their place. Null if the node lacks it. */
export async function executedTransaction(
  { rpc }: Connection,
  signature: string,
): Promise<{ payer: Address; instructions: ExecutedInstruction[] } | null> {
  const options = { commitment: "confirmed", encoding: "base64", maxSupportedTransactionVersion: 0 };
  const found = await rpc.request<WireTransaction | null>("getTransaction", [signature, options]);
  if (!found?.meta) return null;
  const { loadedAddresses: loaded, innerInstructions } = found.meta;
  const { message } = VersionedTransaction.deserialize(base64.decode(found.transaction[0]));
  const keys = [...message.staticAccountKeys.map(String), ...(loaded?.writable ?? []), ...(loaded?.readonly ?? [])];
  const keyAt = (index: number): Address => keys[index] ?? "";
  const resolve = (program: number, accounts: number[], data: Uint8Array): ExecutedInstruction => ({
    program: keyAt(program),
    accounts: accounts.map(keyAt),
    data,
  });
  const instructions = message.compiledInstructions.flatMap((outer, i) => [
    resolve(outer.programIdIndex, outer.accountKeyIndexes, outer.data),
    ...(innerInstructions?.find(({ index }) => index === i)?.instructions ?? []).map((inner) =>
      resolve(inner.programIdIndex, inner.accounts, base58.decode(inner.data)),
    ),
  ]);
  return { payer: keyAt(0), instructions };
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
