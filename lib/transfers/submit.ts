import { base64 } from "@scure/base";
import { isHash } from "viem";
import {
  signatureOf,
  submitSolanaTransaction,
  waitForEvmTransaction,
  type WaitOptions,
} from "@/lib/authorities/wallet/submit";
import type { Db } from "@/lib/db";
import { platformOf } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { followDelivery } from "./follow-up";
import { asUnavailable } from "./rpc-reason";
import { scanTransfers } from "./scan";
import { isPrepared } from "./solana/outcome";
import { outcomeOf, settleTicket, ticketOf, type Outcome, type Ticket } from "./ticket";

export interface Submitted {
  transaction: string;
  /** `pending`: the chain does not show it yet. It is audited when it does. */
  status: "confirmed" | "pending";
}

const badResult = (message: string): UserError => new UserError([{ path: "result", message }]);

function hashIn(result: string): string {
  if (!isHash(result)) throw badResult("Give the transaction's hash: 0x and 64 hex digits.");
  return result.toLowerCase();
}

/** The console broadcasts only what it prepared. */
function signatureIn(result: string, { plan, address }: Ticket): string {
  const bytes = Buffer.from(result, "base64");
  if (base64.encode(bytes) !== result || !isPrepared(plan, address, bytes)) {
    throw badResult("Give the transaction that was prepared for this ticket, signed and in base64.");
  }
  return signatureOf(result);
}

/** Takes an EVM transaction's hash, or broadcasts a signed Solana transaction, and waits a while for the chain to show it. */
export async function submitTicket(
  db: Db,
  token: TokenConfig,
  { ticket: id, result, ...wait }: { ticket: string; result: string } & WaitOptions,
): Promise<Submitted> {
  const row = await db.transferTicket.findFirst({ where: { id, tokenSlug: token.slug } });
  if (row === null) {
    throw new UserError(
      [{ path: "ticket", message: "There is no such ticket. Prepare the order again." }],
      "not-found",
    );
  }
  if (row.auditedAt && row.transactionId) return { transaction: row.transactionId, status: "confirmed" };
  const ticket = ticketOf(row);
  const { network, chain } = ticket.plan.site;
  const onEvm = platformOf(chain) === "evm";
  const transactionId = onEvm ? hashIn(result) : signatureIn(result, ticket);
  // Stored first, so that it is audited even if this process ends while it waits.
  await db.transferTicket.updateMany({ where: { id, auditedAt: null }, data: { transactionId } });

  const connection = await connectionFor(db, { network, chain });
  if (onEvm) await waitForEvmTransaction(connection, transactionId, wait);
  else await submitSolanaTransaction(connection, result, wait).catch(asUnavailable(chain));
  const outcome = await outcomeOf(connection, ticket.plan, transactionId).catch((): Outcome => ({ is: "pending" }));
  await settleTicket(db, row, { transactionId, outcome });
  if (outcome.is === "failed")
    throw new UserError(`${transactionId} was mined, but failed. Nothing moved.`, "conflict");
  if (outcome.is === "unrelated") throw badResult(`${transactionId} does not do what this ticket was prepared for.`);
  if (outcome.is === "done") {
    await Promise.all([scanTransfers(db, token, chain), followDelivery(db, { ...row, transactionId })]);
  }
  return { transaction: transactionId, status: outcome.is === "pending" ? "pending" : "confirmed" };
}
