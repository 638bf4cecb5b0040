import type { Db } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { transfersFor } from "@/lib/platforms";
import type { WaitOptions } from "@/lib/platforms/poll";
import type { Outcome } from "@/lib/platforms/transfers";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { submitTransaction } from "@/lib/transactions/submit";
import { followDelivery } from "./follow-up";
import { scanTransfers } from "./scan";
import { outcomeOf, settleOrder, preparedOrderOf } from "./prepared-order";

export interface Submitted {
  transaction: string;
  /** `pending`: the chain does not show it yet. It is audited when it does. */
  status: "confirmed" | "pending";
}

const badResult = (message: string): UserError => new UserError([{ path: "result", message }]);

/** Takes a sent transaction's id, or broadcasts a signed one, and waits a while for the chain to show it. */
export async function submitOrder(
  db: Db,
  token: TokenConfig,
  { ticket: id, result, ...wait }: { ticket: string; result: string } & WaitOptions,
): Promise<Submitted> {
  const row = await db.preparedOrder.findFirst({ where: { id, tokenSlug: token.slug } });
  if (row === null) {
    throw new UserError(
      [{ path: "ticket", message: "There is no such ticket. Prepare the order again." }],
      "not-found",
    );
  }
  if (row.auditedAt && row.transactionId) return { transaction: row.transactionId, status: "confirmed" };
  const prepared = preparedOrderOf(row);
  const { network, chain } = prepared.plan.chainContext;
  const refusal = (await transfersFor(chain)).refuseResult(result, prepared);
  if (refusal !== null) throw badResult(refusal);

  const connection = await connectionFor(db, { network, chain });
  const { transactionId } = await submitTransaction(connection, {
    ...wait,
    result,
    beforeSend: (transactionId) =>
      db.preparedOrder.updateMany({ where: { id, auditedAt: null }, data: { transactionId } }),
  });
  const outcome = await outcomeOf(connection, prepared.plan, transactionId).catch((): Outcome => ({ is: "pending" }));
  await settleOrder(db, row, { transactionId, outcome });
  if (outcome.is === "failed")
    throw new UserError(`${transactionId} was mined, but failed. Nothing moved.`, "conflict");
  if (outcome.is === "unrelated") throw badResult(`${transactionId} does not do what this ticket was prepared for.`);
  if (outcome.is === "done") {
    await Promise.all([scanTransfers(db, token, chain), followDelivery(db, { ...row, transactionId })]);
  }
  return { transaction: transactionId, status: outcome.is === "pending" ? "pending" : "confirmed" };
}
