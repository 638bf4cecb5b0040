import type { Address } from "@/lib/ntt/address";
import type { Call, SolanaAccountMeta, SolanaCall } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { FRESH_SIGNER } from "../program-ids";
import type { CompiledMessage } from "./wire";

/** A placeholder for a lookup table entry that has not been read. It never equals a real address. */
export const tableEntry = (table: Address, position: number): string => `${table}#${position}`;

export const loadedKey = (address: Address, writable: boolean): SolanaAccountMeta => ({
  address,
  signer: false,
  writable,
});

/** The calls of a message. Accounts from lookup tables are spelled by `tableEntry`, unless `loaded` gives them. */
export function callsOf(
  { keys, instructions, lookups }: CompiledMessage,
  loaded: SolanaAccountMeta[] = (["writable", "readonly"] as const).flatMap((kind) =>
    lookups.flatMap((lookup) => lookup[kind].map((i) => loadedKey(tableEntry(lookup.table, i), kind === "writable"))),
  ),
): SolanaCall[] {
  const all = [...keys, ...loaded];
  const at = (position: number): SolanaAccountMeta => {
    const key = all[position];
    if (key === undefined) throw new Error(`An instruction uses account ${position}, which the message does not list.`);
    return key;
  };
  return instructions.map(({ program, accounts, data }) => ({
    platform: "solana",
    program: at(program).address,
    accounts: accounts.map(at),
    data,
  }));
}

const MEMO_PROGRAMS = ["MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr", "Memo1UhkJRfHyvLMcVucJwxXeuD728EqVDDwQDxFMNo"];

/** Other tools add a memo to what they send. It only writes to the log. */
export function withoutMemos(calls: SolanaCall[]): SolanaCall[] {
  return calls.filter(({ program }) => !MEMO_PROGRAMS.includes(program));
}

/** Whether two lists make the same calls. Flags are left out: compiling merges them across a whole transaction. */
export function sameCalls(actual: SolanaCall[], expected: SolanaCall[]): boolean {
  const spell = (calls: SolanaCall[]): string =>
    JSON.stringify(calls.map((call) => [call.program, call.accounts.map((a) => a.address), call.data.toLowerCase()]));
  return spell(actual) === spell(expected);
}

/** Gives each call that has a `FRESH_SIGNER` a signer of its own. `signerFor` is told how many came before. */
export function withFreshSigners(calls: SolanaCall[], signerFor: (position: number) => Address): SolanaCall[] {
  let used = 0;
  return calls.map((call) => {
    if (!call.accounts.some(({ address }) => address === FRESH_SIGNER)) return call;
    const address = signerFor(used++);
    return { ...call, accounts: call.accounts.map((a) => (a.address === FRESH_SIGNER ? { ...a, address } : a)) };
  });
}

/** Why these accounts cannot all be signed for by `sender` and fresh signers. */
export function foreignSignerHazards(accounts: SolanaAccountMeta[], sender: Address): string[] {
  const signers = new Set(accounts.filter(({ signer }) => signer).map(({ address }) => address));
  return [...signers]
    .filter((address) => address !== sender && address !== FRESH_SIGNER)
    .map((address) => `It needs a signature from ${address}, as well as from ${sender}.`);
}

export function solanaCalls(calls: Call[]): SolanaCall[] {
  return calls.map((call) => {
    if (call.platform !== "solana") throw new UserError("An EVM call cannot be sent on Solana.");
    return call;
  });
}
