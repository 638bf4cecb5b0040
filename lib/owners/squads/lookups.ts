import { AddressLookupTableAccount, AddressLookupTableProgram } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import type { Call, SolanaCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { getAccounts } from "@/lib/platforms/solana/client";
import { loadedKey, solanaCalls, tableEntry, withoutMemos } from "@/lib/platforms/solana/tx/calls";
import type { CompiledMessage, Lookup } from "@/lib/platforms/solana/tx/wire";
import type { Connection } from "@/lib/rpc/connection";

/** The addresses in lookup tables, by `tableEntry`. */
export type Tables = ReadonlyMap<string, Address>;

export async function readTables(connection: Connection, lookups: Lookup[]): Promise<Tables> {
  const tables = [...new Set(lookups.map(({ table }) => table))];
  if (tables.length === 0) return new Map();
  const { accounts } = await getAccounts(connection, tables);
  return new Map(
    tables.flatMap((table, i) => {
      const account = accounts[i];
      if (account?.owner !== AddressLookupTableProgram.programId.toBase58()) return [];
      const { addresses } = AddressLookupTableAccount.deserialize(account.data);
      return addresses.map((address, position) => [tableEntry(table, position), address.toBase58()] as const);
    }),
  );
}

/** The first entry that the tables do not hold: its table is closed, or has not grown that far yet. */
export function missingEntry(lookups: Lookup[], tables: Tables): string | undefined {
  return lookups
    .flatMap(({ table, writable, readonly }) => [...writable, ...readonly].map((i) => tableEntry(table, i)))
    .find((entry) => !tables.has(entry));
}

const resolve = (tables: Tables, entry: string): Address => tables.get(entry) ?? entry;

/** A message with its looked-up accounts listed in full. */
export function inlineLookups({ keys, instructions, lookups }: CompiledMessage, tables: Tables): CompiledMessage {
  const load = (kind: "writable" | "readonly"): CompiledMessage["keys"] =>
    lookups.flatMap((l) => l[kind].map((i) => loadedKey(resolve(tables, tableEntry(l.table, i)), kind === "writable")));
  return { keys: [...keys, ...load("writable"), ...load("readonly")], instructions, lookups: [] };
}

/** The accounts that `vault_transaction_execute` wants for a message: its tables, its keys, then each table's entries. */
export function executionAccounts({ keys, lookups }: CompiledMessage, tables: Tables): CompiledMessage["keys"] {
  const entries = lookups.flatMap(
    (lookup) => inlineLookups({ keys: [], instructions: [], lookups: [lookup] }, tables).keys,
  );
  return [...lookups.map(({ table }) => loadedKey(table, false)), ...keys, ...entries];
}

/** The calls of a parsed message, with the accounts that it takes from lookup tables filled in, and no memos. */
export async function resolveLookups(
  connection: Connection,
  { calls, lookups }: { calls: Call[]; lookups: Lookup[] },
): Promise<SolanaCall[]> {
  const tables = await readTables(connection, lookups);
  const missing = missingEntry(lookups, tables);
  if (missing !== undefined) {
    throw new UserError(`The message uses lookup table entry ${missing}, which does not exist on ${connection.chain}.`);
  }
  const resolved = solanaCalls(calls).map((call) => ({
    ...call,
    program: resolve(tables, call.program),
    accounts: call.accounts.map((account) => ({ ...account, address: resolve(tables, account.address) })),
  }));
  return withoutMemos(resolved);
}
