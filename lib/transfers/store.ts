import type { Tx } from "@/lib/db";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { arrivalMarks, departureMarks, mergeTransfers, rewound } from "@/lib/ntt/transfers/merge";
import {
  FINISHED,
  idsOf,
  particularsOf,
  stageOf,
  UNDERWAY,
  type Mark,
  type Stage,
  type Transfer,
} from "@/lib/ntt/transfers/transfer";
import type { TokenConfig } from "@/lib/tokens/config";
import { unbackedAmong } from "@/lib/tokens/unbacked";

/** How many rows a token keeps. A held or unbacked transfer is never dropped. */
export const KEPT = { finished: 1_000, underway: 5_000 };

/** PostgreSQL takes a bounded number of parameters in one statement. */
const ROWS_PER_STATEMENT = 1_000;

export type TransferRow = Awaited<ReturnType<Tx["transfer"]["findMany"]>>[number];

export const transferOf = ({ data }: Pick<TransferRow, "data">): Transfer => fromStoredJson(data);

export const followedChains = ({ deployment }: TokenConfig): Chain[] =>
  deployment.chains.flatMap(({ chain }) => (platformOf(chain) === null ? [] : chain));

const lastBlock = (marks: Mark[]): number | null => (marks.length ? Math.max(...marks.map((m) => m.block)) : null);

/** A departure with no destination is of no use alone, unless it was cancelled and so went nowhere. */
function worthKeeping({ departure, arrival }: Transfer): Transfer[] {
  if (departure?.cancelled || (departure?.to && departureMarks(departure).length > 0)) return [{ departure, arrival }];
  return arrivalMarks(arrival).length > 0 ? [{ arrival }] : [];
}

function rowOf(token: TokenConfig, transfer: Transfer, fallback: Date) {
  const { departure, arrival } = transfer;
  const { from, to } = particularsOf(transfer);
  const stage = stageOf(transfer, followedChains(token));
  const times = [...departureMarks(departure), ...arrivalMarks(arrival)].flatMap(({ time }) => time ?? []);
  const queues: Partial<Record<Stage, { releaseAt?: number }>> = {
    "queued-outbound": departure,
    "queued-inbound": arrival,
  };
  return {
    tokenSlug: token.slug,
    ...idsOf(transfer),
    fromChain: from,
    toChain: to,
    departureBlock: lastBlock(departureMarks(departure)),
    arrivalBlock: lastBlock(arrivalMarks(arrival)),
    stage,
    at: times.length > 0 ? new Date(Math.max(...times) * 1000) : fallback,
    releaseAt: queues[stage]?.releaseAt ?? null,
    data: toStoredJson(transfer),
  };
}

/** Adds observations to what is stored. `seenAt` dates those with no time. The caller holds the token's lock. */
export async function recordTransfers(
  tx: Tx,
  token: TokenConfig,
  { observations, seenAt = new Date() }: { observations: Transfer[]; seenAt?: Date },
): Promise<void> {
  const joined = mergeTransfers(observations);
  for (let start = 0; start < joined.length; start += ROWS_PER_STATEMENT) {
    const batch = joined.slice(start, start + ROWS_PER_STATEMENT);
    const ids = batch.map(idsOf);
    const named = (key: "departureId" | "arrivalId") => ({ [key]: { in: ids.flatMap((id) => id[key] ?? []) } });
    const old = await tx.transfer.findMany({
      where: { tokenSlug: token.slug, OR: [named("departureId"), named("arrivalId")] },
    });
    const dates = new Map(old.flatMap((row) => [row.departureId, row.arrivalId].map((id) => [id ?? "", row.at])));
    const rows = mergeTransfers([...old.map(transferOf), ...batch])
      .flatMap(worthKeeping)
      .map((transfer) => {
        const known = Object.values(idsOf(transfer)).flatMap((id) => (id && dates.get(id)) || []);
        return rowOf(token, transfer, known[0] ?? seenAt);
      });

    const textOf = ({ stage, data }: { stage: string; data: string }): string => stage + data;
    const [before, after] = [new Set(old.map(textOf)), new Set(rows.map(textOf))];
    const outdated = old.flatMap((row) => (after.has(textOf(row)) ? [] : row.id));
    const fresh = rows.filter((row) => !before.has(textOf(row)));
    if (outdated.length > 0) await tx.transfer.deleteMany({ where: { id: { in: outdated } } });
    if (fresh.length > 0) await tx.transfer.createMany({ data: fresh });
  }
}

interface Since {
  chain: Chain;
  block: number;
}

const shownSince = ({ slug }: TokenConfig, { chain, block }: Since) => ({
  tokenSlug: slug,
  OR: [
    { fromChain: chain, departureBlock: { gt: block } },
    { toChain: chain, arrivalBlock: { gt: block } },
    // Those that the chain was asked about, and had not seen.
    { toChain: chain, stage: "in-transit" },
  ],
});

/** The transfers with activity on a chain after a block. */
export async function transfersSince(db: Tx, token: TokenConfig, since: Since): Promise<Transfer[]> {
  return (await db.transfer.findMany({ where: shownSince(token, since) })).map(transferOf);
}

/** Forgets what a chain showed after a block. */
export async function rewindTransfers(tx: Tx, token: TokenConfig, since: Since): Promise<void> {
  const observations = (await transfersSince(tx, token, since)).flatMap((transfer) => rewound(transfer, since));
  await tx.transfer.deleteMany({ where: shownSince(token, since) });
  await recordTransfers(tx, token, { observations });
}

/** Drops the oldest rows beyond what a token keeps. */
export async function pruneTransfers(tx: Tx, slug: string, kept = KEPT): Promise<void> {
  for (const [stages, most] of [
    [FINISHED, kept.finished],
    [UNDERWAY, kept.underway],
  ] as const) {
    for (let skip = most; ;) {
      const surplus = await tx.transfer.findMany({
        where: { tokenSlug: slug, stage: { in: [...stages] } },
        orderBy: [{ at: "desc" }, { departureBlock: "desc" }],
        select: { id: true, arrivalId: true },
        skip,
        take: ROWS_PER_STATEMENT,
      });
      if (surplus.length === 0) break;
      const unbacked = await unbackedAmong(tx, slug, surplus);
      const dropped = surplus.flatMap(({ id, arrivalId }) => (unbacked.has(arrivalId) ? [] : id));
      await tx.transfer.deleteMany({ where: { id: { in: dropped } } });
      skip += surplus.length - dropped.length;
    }
  }
}

export function findTransferRow(db: Tx, slug: string, id: string): Promise<TransferRow | null> {
  if (!/^[\w-]{1,120}$/.test(id)) return Promise.resolve(null);
  return db.transfer.findFirst({ where: { tokenSlug: slug, OR: [{ departureId: id }, { arrivalId: id }] } });
}

export async function getTransferRow(db: Tx, slug: string, id: string): Promise<TransferRow> {
  const row = await findTransferRow(db, slug, id);
  if (row !== null) return row;
  const message = "The console holds no transfer with this id. Take the id from the list of transfers.";
  throw new UserError([{ path: "transfer", message }], "not-found");
}
