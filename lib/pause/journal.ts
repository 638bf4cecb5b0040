import { appendAudit, type Actor } from "@/lib/audit";
import type { Db, Tx } from "@/lib/db";
import { incidentFor } from "@/lib/incidents/open";
import { auditOf, type JournalEntry } from "./journal-entry";
import { PRESS_MS, type Order, type Outcome } from "./run";

/** Applies a journal entry to the stored pause orders, and counts those that it changed. */
function apply(tx: Tx, entry: JournalEntry): Promise<{ count: number }> {
  const [tokenSlug, at] = [entry.token, new Date(entry.at)];
  if (entry.type === "pressed") {
    const order = { pressId: entry.pressId, tokenSlug, actor: JSON.stringify(entry.actor), pressedAt: at };
    return tx.pauseOrder.createMany({ data: entry.chains.map((chain) => ({ ...order, chain })), skipDuplicates: true });
  }
  const orders = { pressId: { in: entry.pressIds }, tokenSlug, chain: entry.chain };
  if (entry.type === "dismissed") {
    return tx.pauseOrder.updateMany({ where: { ...orders, dismissedAt: null }, data: { dismissedAt: at } });
  }
  // An order can be paused again after a reorg, so compare times: a replayed entry must not touch a later pause.
  const paused = { ...orders, outcome: { in: ["paused", "found-paused"] }, endedAt: { lte: at } };
  if (entry.type === "final")
    return tx.pauseOrder.updateMany({ where: { ...paused, finalAt: null }, data: { finalAt: at } });
  const { transactionId } = entry;
  if (entry.type === "undone") {
    return tx.pauseOrder.updateMany({
      where: { ...paused, OR: [{ transactionId }, { transactionId: null }] },
      data: { outcome: null, endedAt: null, transactionId: null, finalAt: null, undoneAt: at },
    });
  }
  const { outcome } = entry;
  // The result from the process that sent the pause wins, whichever process saw its effect first.
  const replaceable = outcome === "paused" ? [{ outcome: null }, { outcome: { not: "paused" } }] : [{ outcome: null }];
  return tx.pauseOrder.updateMany({
    where: { ...orders, AND: [{ OR: replaceable }, { OR: [{ undoneAt: null }, { undoneAt: { lt: at } }] }] },
    data: { outcome, endedAt: at, transactionId, finalAt: null },
  });
}

export function writeEntry(db: Db, entry: JournalEntry): Promise<void> {
  return db.$transaction(async (tx) => {
    const audit = auditOf(entry);
    if ((await apply(tx, entry)).count === 0 || audit === null) return;
    if (entry.type === "pressed") {
      await incidentFor(tx, { token: entry.token, title: "Emergency pause", at: new Date(entry.at) });
    }
    await appendAudit(tx, audit);
  });
}

/** The pause orders that are recent enough to still be acted on, oldest first. */
export async function loadOrders(db: Db): Promise<Order[]> {
  const where = { pressedAt: { gt: new Date(Date.now() - PRESS_MS) } };
  const rows = await db.pauseOrder.findMany({ where, orderBy: { pressedAt: "asc" } });
  return rows.map(
    ({
      pressId,
      tokenSlug,
      chain,
      actor,
      pressedAt,
      outcome,
      endedAt,
      transactionId,
      finalAt,
      undoneAt,
      dismissedAt,
    }) => ({
      ...{ pressId, token: tokenSlug, chain, transactionId },
      actor: JSON.parse(actor) as Actor,
      pressedAt: pressedAt.getTime(),
      outcome: outcome as Outcome | null,
      endedAt: endedAt?.getTime() ?? null,
      isFinal: finalAt !== null,
      undoneAt: undoneAt?.getTime() ?? null,
      dismissed: dismissedAt !== null,
    }),
  );
}
