import type { Db } from "@/lib/db";
import { messageOf } from "@/lib/ntt/problem";
import type { Plan } from "@/lib/ntt/transfers/plan";
import { log } from "@/lib/runtime/log";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { fetchDeliveryStatus } from "./executor";
import { findTransferRow, transferOf } from "./store";
import { outcomeOf, settleOrder, preparedOrderOf, type PreparedOrderRow } from "./prepared-order";

const DAY_MS = 86_400_000;
/** A submission that was never sent is dropped after a day. Others are kept while their delivery status is useful. */
const KEPT_DAYS = { unsent: 1, sent: 30 };
const ORDERS_PER_RUN = 50;
/** The Executor's one status that can still change. */
export const DELIVERY_PENDING = "pending";

/** Asks the Executor what became of a delivery request. Failing to ask changes nothing, and is tried again. */
export async function followDelivery(db: Db, row: PreparedOrderRow): Promise<void> {
  const { chainContext, operation } = preparedOrderOf(row).plan;
  if (operation.action !== "request-delivery" || row.transactionId === null) return;
  const data = await fetchDeliveryStatus(chainContext.network, {
    chain: chainContext.chain,
    transaction: row.transactionId,
  }).then(
    (relay) => ({ deliveryStatus: relay?.status ?? DELIVERY_PENDING, deliveryNote: relay?.note ?? null }),
    (error: unknown) => ({ deliveryStatus: DELIVERY_PENDING, deliveryNote: messageOf(error).replaceAll("\0", "") }),
  );
  await db.preparedOrder.updateMany({ where: { id: row.id }, data });
}

/** The transaction that took a plan's step, by the scan. It finds one that a wallet sped up, or never reported. */
async function scannedTransaction(db: Db, slug: string, { transferId, operation }: Plan): Promise<string | null> {
  const row = await findTransferRow(db, slug, transferId);
  const { departure, arrival } = row ? transferOf(row) : {};
  const marks = {
    "release-outbound": departure?.sent,
    "request-delivery": departure?.sent,
    "release-inbound": arrival?.delivered,
    redeem: arrival?.received,
  };
  return marks[operation.action]?.transaction ?? null;
}

async function followOrder(db: Db, row: PreparedOrderRow): Promise<void> {
  if (row.auditedAt) return followDelivery(db, row);
  const { plan, address } = preparedOrderOf(row);
  const scanned = await scannedTransaction(db, row.tokenSlug, plan);
  for (const transactionId of new Set([row.transactionId, scanned].flatMap((id) => id ?? []))) {
    const outcome = await outcomeOf(await connectionFor(db, plan.chainContext), plan, transactionId);
    const ours = outcome.is === "done" && outcome.sender === address;
    if (ours || transactionId === row.transactionId) await settleOrder(db, row, { transactionId, outcome });
    if (ours || (outcome.is === "done" && transactionId === row.transactionId)) {
      return followDelivery(db, { ...row, transactionId });
    }
    // Someone else took the step, so a request that was never sent has nothing left to do.
    if (row.transactionId === null && outcome.is === "done") {
      await db.preparedOrder.deleteMany({ where: { id: row.id, transactionId: null } });
    }
  }
}

/** Audits the submissions that have landed, follows deliveries, and drops old submissions. */
export async function followOrders(db: Db, { slug }: TokenConfig): Promise<void> {
  const before = (days: number): Date => new Date(Date.now() - days * DAY_MS);
  const rows = await db.preparedOrder.findMany({
    where: {
      tokenSlug: slug,
      OR: [{ auditedAt: null }, { deliveryStatus: DELIVERY_PENDING, auditedAt: { gt: before(1) } }],
    },
    orderBy: [{ transactionId: { sort: "asc", nulls: "last" } }, { createdAt: "desc" }],
    take: ORDERS_PER_RUN,
  });
  await Promise.all(
    rows.map((row) =>
      followOrder(db, row).catch((error: unknown) =>
        log.warn({ error, token: slug, chain: row.chain }, "Could not follow up an action on a transfer"),
      ),
    ),
  );
  // Delete only after the check above, so that what landed while the console was down is still audited.
  await db.preparedOrder.deleteMany({
    where: {
      tokenSlug: slug,
      OR: [
        { auditedAt: null, transactionId: null, createdAt: { lt: before(KEPT_DAYS.unsent) } },
        { createdAt: { lt: before(KEPT_DAYS.sent) } },
      ],
    },
  });
}
