import { base58 } from "@scure/base";
import { fromUniversal, type Address } from "@/lib/ntt/address";
import { chainContextOf } from "@/lib/ntt/transfers/chain-context";
import { expectedKey, type Transfer } from "@/lib/ntt/transfers/transfer";
import type { ScanContext, ScanResult } from "@/lib/platforms/transfers";
import { RpcUnreachable, type Connection } from "@/lib/rpc/connection";
import { rpcReason } from "@/lib/rpc/reason";
import { pda } from "../addresses";
import { getAccounts } from "../client";
import { CLOCK_SYSVAR } from "../program-ids";
import { clockTime } from "../read/native-accounts";
import { parseRegistration } from "../read/ntt-accounts";
import { attribute, newSignatures, readActivity } from "./history";
import { arrivalOf, departureOf, INBOX, OUTBOX, parseInboxItem, parseOutboxItem } from "./items";

export interface SolanaCursor {
  /** The newest of the manager's transactions that has been read. */
  newest: { signature: string; slot: number } | null;
  /** When the open items were last listed, in milliseconds, and why that failed. */
  listedAt: number;
  listingError: string | null;
  /** The transactions that were passed over because they could not be read. */
  unread?: { count: number; latest: string };
}

const TRANSACTIONS_PER_SCAN = 50;
/** Accounts are listed rarely, since that is costly for a provider and transactions show whatever is new. */
const LIST_EVERY_MS = 10 * 60_000;

/** The outbox items that nothing has sent, and the inbox items that are not released, however old. */
async function listOpenItems({ rpc }: Connection, manager: Address): Promise<Address[]> {
  const list = (dataSize: number, offset: number, bytes: Uint8Array): Promise<{ pubkey: Address }[]> => {
    const filters = [{ dataSize }, { memcmp: { offset, bytes: base58.encode(bytes) } }];
    const options = { commitment: "confirmed", encoding: "base64", dataSlice: { offset: 0, length: 0 }, filters };
    return rpc.request("getProgramAccounts", [manager, options]);
  };
  const found = await Promise.all([
    list(OUTBOX.size, OUTBOX.releasedOffset, new Uint8Array(16)),
    ...[0, 1].map((status) => list(INBOX.size, INBOX.statusOffset, Uint8Array.of(status))),
  ]);
  return found.flat().map(({ pubkey }) => pubkey);
}

/** Finds items through the manager's new transactions and through its accounts, and reads where each stands. */
export async function scanSolana(context: ScanContext<SolanaCursor>): Promise<ScanResult> {
  const { connection, state } = context;
  const { chain, manager } = state;
  const chainContext = chainContextOf(state);
  let cursor = context.cursor ?? { newest: null, listedAt: 0, listingError: null };

  const signatures = await newSignatures(connection, { manager, until: cursor.newest });
  const batch = signatures.slice(0, TRANSACTIONS_PER_SCAN);
  const { activity, unread } = await readActivity(connection, batch);
  for (const latest of unread) cursor = { ...cursor, unread: { count: (cursor.unread?.count ?? 0) + 1, latest } };

  let listed: Address[] = [];
  // List the accounts to find any transfer that an unreadable transaction left queued.
  if (unread.length > 0 || Date.now() - cursor.listedAt >= LIST_EVERY_MS) {
    try {
      listed = await listOpenItems(connection, manager);
      cursor = { ...cursor, listedAt: Date.now(), listingError: null };
    } catch (error) {
      const listingError = rpcReason(error);
      if (listingError === null) throw error;
      cursor = { ...cursor, listedAt: Date.now(), listingError };
    }
  }

  const held = await context.leaving(["queued-outbound"]);
  const unchecked = (await context.reaching(["sent", "untracked"])).flatMap((t) => expectedKey(t.departure) ?? []);
  const waiting = await context.reaching(["attesting", "queued-inbound"]);
  const addresses = [
    ...new Set([
      ...[...listed, ...unchecked, ...activity.flatMap(({ addresses }) => addresses)],
      ...held.flatMap(({ departure }) => (departure ? fromUniversal(chain, departure.messageId) : [])),
      ...waiting.flatMap(({ arrival }) => arrival?.key ?? []),
    ]),
  ];

  const registrations = chainContext.transceivers.map(({ address }) => pda.registration(manager, address));
  const slice = { offset: 0, length: OUTBOX.size };
  const { slot, accounts } = await getAccounts(connection, [CLOCK_SYSVAR, ...registrations, ...addresses], slice);
  const [clock, ...rest] = accounts;
  const newest = batch.at(-1) ?? cursor.newest;
  if (!clock || slot < (newest?.slot ?? 0)) throw new RpcUnreachable(`The RPC lags: its accounts are at slot ${slot}.`);
  const ids = rest.splice(0, registrations.length).flatMap((account) => parseRegistration(account, manager)?.id ?? []);
  // With no Wormhole transceiver, any other's sending counts.
  const wormholeBits = ids.reduce((bits, id) => bits | (1n << BigInt(id)), 0n) || -1n;
  const reading = { state, wormholeBits, slot, time: clockTime(clock) };

  const items = new Map<Address, Transfer>();
  for (const [i, address] of addresses.entries()) {
    const [outbox, inbox] = [parseOutboxItem(rest[i], manager), parseInboxItem(rest[i], manager)];
    if (outbox) items.set(address, { departure: departureOf(address, outbox, reading) });
    if (inbox) items.set(address, { arrival: arrivalOf(address, inbox, reading) });
  }
  await context.save({
    cursor: { ...cursor, newest: newest && { signature: newest.signature, slot: newest.slot } },
    observations: [
      ...unchecked.map((key) => ({ arrival: { chain, key } })),
      ...items.values(),
      ...activity.flatMap((transaction) => attribute(chainContext, transaction, items)),
    ],
  });

  const behind = signatures.length - batch.length;
  const gaps = [
    behind > 0 ? `The newest ${behind.toLocaleString("en")} transactions have not been read yet.` : "",
    cursor.unread
      ? `${cursor.unread.count} of the manager's transactions could not be read, so finished transfers may be missing. The latest is ${cursor.unread.latest}.`
      : "",
    cursor.listingError === null
      ? ""
      : `The RPC did not list the manager's accounts, so older held transfers may be missing: ${cursor.listingError}`,
  ];
  return { time: reading.time, gap: gaps.join(" ").trim() || null, isBehind: behind > 0, past: "read" };
}
