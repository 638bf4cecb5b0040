import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { displayAmount, formatAmount } from "@/lib/ntt/amount";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import type { Plan, TransferAction } from "@/lib/ntt/transfers/plan";
import { transfersFor } from "@/lib/platforms";
import type { Outcome } from "@/lib/platforms/transfers";
import type { Connection } from "@/lib/rpc/connection";

export type PreparedOrderRow = Awaited<ReturnType<Db["preparedOrder"]["findMany"]>>[number];

export interface PreparedOrder {
  plan: Plan;
  /** The wallet that it was built for, and the member who asked. */
  address: Address;
  actor: Actor;
  symbol: string | null;
}

/** In stored JSON, a plan's `chainContext` is called `site`. */
export function storedOrder({ plan: { chainContext, ...plan }, ...rest }: PreparedOrder): string {
  return toStoredJson({ plan: { ...plan, site: chainContext }, ...rest });
}

export function preparedOrderOf({ data }: PreparedOrderRow): PreparedOrder {
  const { plan, ...rest } = fromStoredJson<PreparedOrder & { plan: { site: Plan["chainContext"] } }>(data);
  return { ...rest, plan: { ...plan, chainContext: plan.site } };
}

const KINDS: Record<TransferAction, string> = {
  "release-outbound": "transfer.released",
  "release-inbound": "transfer.released",
  redeem: "transfer.redeemed",
  "request-delivery": "transfer.delivery-requested",
};

function summaryOf({ plan: { operation, particulars }, symbol }: PreparedOrder): string {
  const { amount, from, to } = particulars;
  const what = `${amount ? `${displayAmount(amount)} ${symbol ?? "tokens"}` : "a transfer"}${from ? ` from ${from}` : ""} to ${to}`;
  switch (operation.action) {
    case "release-outbound":
      return `Released ${what} from the outbound queue`;
    case "release-inbound":
      return `Released ${what} from the inbound queue`;
    case "redeem":
      return `Redeemed ${what}`;
    case "request-delivery":
      return operation.release
        ? `Released ${what}, and paid the Executor to deliver it`
        : `Paid the Executor to deliver ${what}`;
  }
}

async function audit(
  db: Db,
  row: PreparedOrderRow,
  { transactionId, sender }: { transactionId: string; sender: Address },
): Promise<void> {
  const prepared = preparedOrderOf(row);
  const { operation, particulars, transferId } = prepared.plan;
  const { amount, ...ends } = particulars;
  const [token, chain, kind] = [row.tokenSlug, row.chain, KINDS[operation.action]];
  const paid = operation.action === "request-delivery" && operation.quote;
  const message = "key" in operation ? operation.key : operation.messageId;
  await withLock(db, `transfer-tickets:${token}`, async (tx) => {
    const repeats = { kind, token, transactionId, details: { contains: `"message":"${message}"` } };
    if (await tx.auditEntry.findFirst({ where: repeats, select: { seq: true } })) {
      await tx.preparedOrder.deleteMany({ where: { id: row.id, auditedAt: null } });
      return;
    }
    await tx.preparedOrder.updateMany({ where: { id: row.id }, data: { transactionId, auditedAt: new Date() } });
    await appendAudit(tx, {
      ...{ kind, token, chain, transactionId },
      // Anyone can submit a hash, so credit the member only if the wallet that they prepared it for sent it.
      actor: sender === prepared.address ? prepared.actor : { type: "chain", address: sender },
      summary: summaryOf(prepared),
      details: {
        ...{ action: operation.action, transfer: transferId, message, ...ends, sender },
        amount: amount && formatAmount(amount),
        ...(paid && { quoter: paid.quoter, payee: paid.payee, price: formatAmount(paid.price) }),
      },
    });
  });
}

export async function outcomeOf(connection: Connection, plan: Plan, transactionId: string): Promise<Outcome> {
  return (await transfersFor(plan.chainContext.chain)).outcome(connection, plan, transactionId);
}

/** Audits a submission's action if the chain shows it, exactly once. */
export async function settleOrder(
  db: Db,
  row: PreparedOrderRow,
  { transactionId, outcome }: { transactionId: string; outcome: Outcome },
): Promise<void> {
  if (outcome.is === "done") await audit(db, row, { transactionId, sender: outcome.sender });
  else if (outcome.is === "prepared") await db.preparedOrder.deleteMany({ where: { id: row.id, auditedAt: null } });
  else if (outcome.is !== "pending") {
    // The wallet may try again with the same request.
    await db.preparedOrder.updateMany({ where: { id: row.id, auditedAt: null }, data: { transactionId: null } });
  }
}
