import type { Address } from "@/lib/ntt/address";
import { rescale } from "@/lib/ntt/amount";
import type { Cursor, Excess, Managed, Sweep } from "@/lib/platforms/deliveries";
import { optional, RpcUnreachable } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { getAccounts, signaturesFor, type SignatureInfo } from "../client";
import { executedTransaction, isUnread } from "../history/executed";
import { CLOCK_SYSVAR, TOKEN_PROGRAM } from "../program-ids";
import { clockTime, parseMint, tokenBalance } from "../read/native-accounts";
import { big, parseInboxItem, parseOutboxItem } from "../transfers/items";
import { stepsOf, type Steps } from "./steps";

/** The sizes of the pages of signatures that a sweep lists, as far as it needs them. Older ones are passed over. */
const PAGES = [20, 1_000, 1_000];
/** A node lists a transaction a little after its accounts show it, so the latest slots are listed again. */
const OVERLAP_SLOTS = 64;
const TRANSACTIONS_PER_SWEEP = 50;
/** A listed transaction that a node still does not give after this long is passed over. */
const MISSING_MS = 60_000;

async function readCursor({ connection, state }: Managed): Promise<Cursor> {
  const { manager, mode, token } = state;
  const custody = pda.custody(manager, { mint: token.address, tokenProgram: token.program ?? TOKEN_PROGRAM });
  const { slot, accounts } = await getAccounts(connection, [
    CLOCK_SYSVAR,
    mode === "locking" ? custody : token.address,
  ]);
  const [clock, account] = accounts;
  if (!clock) throw new RpcUnreachable("The RPC did not give the clock.");
  const held = mode === "locking" ? tokenBalance(account) : (parseMint(account)?.supply ?? null);
  return { block: slot, time: clockTime(clock), held, isExact: true, hash: null };
}

/** The manager's successful transactions after a slot, newest first, and the slot that the list really reaches back to. */
async function listAfter({ connection, state }: Managed, slot: number) {
  const found: SignatureInfo[] = [];
  let reaches = slot;
  for (const limit of PAGES) {
    const page = await signaturesFor(connection, state.manager, { limit, before: found.at(-1)?.signature });
    found.push(...page);
    reaches = page.length < limit ? slot : Math.max(slot, page.at(-1)?.slot ?? slot);
    if (reaches === slot) break;
  }
  return { listed: found.filter((each) => each.slot > slot && !each.err), reaches };
}

/** How much more was minted or unlocked between two cursors than these transactions account for. */
async function excessOf(managed: Managed, [before, after]: [Cursor, Cursor], steps: Steps[]): Promise<Excess[]> {
  const { manager, mode, token } = managed.state;
  if (before.held === null || after.held === null) return [];
  const once = (addresses: Address[]): Address[] => [...new Set(addresses)];
  // A send may already be in an amount that was read a little after its cursor's slot.
  const items = once(steps.flatMap(({ released, taken }) => [...released, ...(before.isExact ? taken : [])]));
  const { slot, accounts } = items.length ? await getAccounts(managed.connection, items) : { slot: null, accounts: [] };
  if (slot !== null && slot < after.block) throw new RpcUnreachable(`The RPC lags: its accounts are at slot ${slot}.`);
  let units = (after.held - before.held) * (mode === "locking" ? -1n : 1n);
  for (const account of accounts) {
    const [inbox, outbox] = [parseInboxItem(account, manager), parseOutboxItem(account, manager)];
    if (inbox?.releaseStatus.released) units -= big(inbox.amount);
    if (outbox) units += rescale({ ...outbox.amount, units: big(outbox.amount.amount) }, token.decimals)?.units ?? 0n;
  }
  const range = { fromBlock: before.block + 1, toBlock: after.block, time: after.time };
  return units > 0n ? [{ ...range, units, transaction: null, recipient: null }] : [];
}

/** Reads the manager's transactions after a cursor, each of them once. */
export class Sweeper {
  /** By signature. Null for a transaction that cannot be read, and a time for one that is still asked for. */
  #read = new Map<string, Steps | null | number>();
  #firstSlot: number | undefined;

  async sweep(managed: Managed, cursor: Cursor): Promise<Sweep> {
    this.#firstSlot ??= cursor.block;
    const after = Math.min(cursor.block, Math.max(this.#firstSlot, cursor.block - OVERLAP_SLOTS));
    const [now, { listed, reaches }] = await Promise.all([readCursor(managed), listAfter(managed, after)]);
    const isUnsettled = ({ signature }: SignatureInfo): boolean => typeof this.#read.get(signature) !== "object";
    const fresh = listed.filter(isUnsettled).slice(0, TRANSACTIONS_PER_SWEEP);
    await Promise.all(fresh.map(({ signature }) => this.#readOne(managed, signature)));
    const current = new Set(listed.map(({ signature }) => signature));
    for (const signature of this.#read.keys()) if (!current.has(signature)) this.#read.delete(signature);

    const known = listed.flatMap((each) => {
      const steps = this.#read.get(each.signature);
      return steps && typeof steps === "object" ? { ...each, steps } : [];
    });
    const news = {
      arrivals: known
        .filter(({ steps }) => steps.redeemed.length + steps.released.length > 0)
        .map(({ signature }) => signature)
        .reverse(),
      unread: listed.find(({ signature }) => this.#read.get(signature) === null)?.signature,
      settingsAt: known.find(({ steps }) => steps.mayChangeSettings)?.slot,
    };
    const isBehind = listed.some(isUnsettled);
    if (isBehind || now.block <= cursor.block) return { ...news, cursor, isBehind };

    const isInRange = ({ slot }: SignatureInfo): boolean => slot > cursor.block && slot <= now.block;
    const skipped = Math.max(0, reaches - cursor.block);
    const inRange = known.filter(isInRange).map(({ steps }) => steps);
    const isWhole = skipped === 0 && inRange.length === listed.filter(isInRange).length;
    return { ...news, cursor: now, skipped, excesses: isWhole ? await excessOf(managed, [cursor, now], inRange) : [] };
  }

  async #readOne({ connection, state }: Managed, signature: string): Promise<void> {
    const found = (await optional(executedTransaction(connection, signature))) ?? "missing";
    if (!isUnread(found)) return void this.#read.set(signature, stepsOf(state, found));
    const since = Number(this.#read.get(signature) ?? Date.now());
    this.#read.set(signature, found === "missing" && Date.now() - since < MISSING_MS ? since : null);
  }
}
