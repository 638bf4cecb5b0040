import type { Db } from "@/lib/db";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import { entriesOf } from "@/lib/ntt/state";
import { FINISHED, HELD, UNDERWAY, type Stage } from "@/lib/ntt/transfers/transfer";
import type { Unbacked } from "@/lib/ntt/tripwire/unbacked";
import type { TokenConfig } from "@/lib/tokens/config";
import { loadObservation, maxAgeMs } from "@/lib/tokens/readings";
import { unbackedAmong } from "@/lib/tokens/unbacked";
import { searchWhere, unbackedMatching } from "./search";
import { findTransferRow, transferOf, type TransferRow } from "./store";
import { viewOf, type Conditions, type TransferView } from "./view";

/** How far the list can be trusted for one chain. Anything but `current` may hide a held transfer. */
export interface Coverage {
  chain: Chain;
  status: "current" | "stale" | "waiting" | "unsupported";
  /** When the scan last reached the chain's head, in ISO 8601. */
  scannedAt: string | null;
  /** What of the chain's history has not been read. */
  gap: string | null;
  error: string | null;
}

export const GROUPS = ["held", "underway", "finished"] as const;
export type Group = (typeof GROUPS)[number];

export type TransferList = Record<Group, { total: number; transfers: TransferView[] }> & { chains: Coverage[] };

async function survey(db: Db, token: TokenConfig): Promise<{ chains: Coverage[]; conditions: Conditions }> {
  const { last } = await loadObservation(db, token);
  const scans = await db.transferScan.findMany({ where: { tokenSlug: token.slug } });
  const chains = token.deployment.chains.map(({ chain, manager }): Coverage => {
    const { scannedAt, gap = null, error = null } = scans.find((s) => s.chain === chain && s.manager === manager) ?? {};
    let status: Coverage["status"] = "waiting";
    if (platformOf(chain) === null) status = "unsupported";
    else if (scannedAt) status = Date.now() - scannedAt.getTime() <= maxAgeMs() ? "current" : "stale";
    return { chain, status, scannedAt: scannedAt?.toISOString() ?? null, gap, error };
  });
  const conditions = entriesOf(last).map(([chain, { state }]) => {
    // The newest block of a quiet chain is old, and its next will carry the present time.
    const scanned = Number(scans.find((scan) => scan.chain === chain)?.chainTime ?? 0);
    return [chain, { chain, paused: state.paused, time: Math.max(scanned, state.time, Date.now() / 1000) }];
  });
  return { chains, conditions: Object.fromEntries(conditions) };
}

function toView(row: TransferRow, conditions: Conditions, trips: Map<string | null, Unbacked>): TransferView {
  const releaseAt = row.releaseAt === null ? null : Number(row.releaseAt);
  const unbacked = trips.get(row.arrivalId);
  return viewOf(transferOf(row), { stage: row.stage as Stage, at: row.at, releaseAt, conditions, unbacked });
}

export interface ListOptions {
  /** An amount in tokens; or an address, a transaction or an id, whole or in part; or the word "unbacked". */
  search?: string;
  /** The most rows in each group. */
  limit?: number;
}

/** From the database alone. A transfer is held by a queue, or by a pause on the chain that it is going to. */
export async function listTransfers(
  db: Db,
  token: TokenConfig,
  { search = "", limit = 50 }: ListOptions = {},
): Promise<TransferList> {
  const { chains, conditions } = await survey(db, token);
  const paused = entriesOf(conditions).flatMap(([chain, condition]) => (condition.paused ? chain : []));
  const underway = { stage: { in: [...UNDERWAY] } };
  const filters = {
    held: { OR: [{ stage: { in: [...HELD] } }, { ...underway, toChain: { in: paused } }] },
    underway: { ...underway, toChain: { notIn: paused } },
    finished: { stage: { in: [...FINISHED] } },
  };
  const found = searchWhere(search, await unbackedMatching(db, token.slug, search));

  async function load(group: Group): Promise<TransferList[Group]> {
    const where = { tokenSlug: token.slug, AND: [filters[group], found] };
    const orderBy = [
      { releaseAt: "asc" },
      { at: "desc" },
      { departureBlock: "desc" },
      { departureId: "desc" },
    ] as const;
    const rows = await db.transfer.findMany({ where, orderBy: [...orderBy], take: limit });
    const total = rows.length < limit ? rows.length : await db.transfer.count({ where });
    const trips = await unbackedAmong(db, token.slug, rows);
    return { total, transfers: rows.map((row) => toView(row, conditions, trips)) };
  }
  return { held: await load("held"), underway: await load("underway"), finished: await load("finished"), chains };
}

/** What sits in the managers' queues or waits for attestations, soonest due first. */
export async function listQueued(
  db: Db,
  token: TokenConfig,
  limit?: number,
): Promise<TransferList[Group] & { chains: Coverage[] }> {
  const { chains, conditions } = await survey(db, token);
  const where = { tokenSlug: token.slug, stage: { in: [...HELD, "attesting"] } };
  const rows = await db.transfer.findMany({ where, orderBy: [{ releaseAt: "asc" }, { at: "desc" }], take: limit });
  const trips = await unbackedAmong(db, token.slug, rows);
  const transfers = rows.map((row) => toView(row, conditions, trips));
  return { total: await db.transfer.count({ where }), transfers, chains };
}

/** A request to the Executor that the chain has shown, and what the Executor last said of it. */
export interface DeliveryRequest {
  transaction: string;
  status: string;
  note: string | null;
}

export async function findTransfer(
  db: Db,
  token: TokenConfig,
  id: string,
): Promise<{ transfer: TransferView; deliveries: DeliveryRequest[]; chains: Coverage[] } | null> {
  const row = await findTransferRow(db, token.slug, id);
  if (row === null) return null;
  const { chains, conditions } = await survey(db, token);
  const transfer = toView(row, conditions, await unbackedAmong(db, token.slug, [row]));
  const orders = await db.preparedOrder.findMany({
    where: { tokenSlug: token.slug, transferId: { in: [row.departureId ?? "", row.arrivalId ?? ""] } },
    orderBy: { createdAt: "asc" },
  });
  const deliveries = orders.flatMap(({ transactionId: transaction, deliveryStatus: status, deliveryNote: note }) =>
    transaction && status ? { transaction, status, note } : [],
  );
  return {
    transfer,
    deliveries,
    chains: chains.filter(({ chain }) => chain === transfer.from || chain === transfer.to),
  };
}
