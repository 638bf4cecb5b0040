import { appendAudit } from "@/lib/audit";
import { lock, type Tx } from "@/lib/db";
import type { UnexplainedChange as Row } from "@/lib/db/generated/client";
import { incidentFor } from "@/lib/incidents/open";
import type { Chain } from "@/lib/ntt/chains";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { isPause } from "@/lib/ntt/plan";
import type { Origin } from "@/lib/platforms/history";
import type { TokenConfig } from "@/lib/tokens/config";
import { tripOnChanges } from "@/lib/tripwire/store";
import { actFor, alertOfAct, titleOf } from "./acts";
import { isChange, isControl, keyOf, sentenceOf, type Difference } from "./difference";
import type { WatchedChain, SeenChange } from "./seen-change";

/** How long a report undone by a reorg can be reopened. Such a transaction is usually mined again at once. */
export const REMINED_MS = 60 * 60_000;

/** What one transaction changed without the console, as far as nobody has dealt with it yet. */
export interface Unexplained {
  id: number;
  /** The first report of the act that this one belongs to, which may be itself. */
  act: number;
  chain: Chain;
  changes: Difference[];
  transactionId: string | null;
  sender: string | null;
  seenAt: Date;
  proposalId: number | null;
}

const changesOf = (row: Row): Difference[] => fromStoredJson(row.changes);

const about = ({ id, tokenSlug, chain }: Row): { token: string; chain: string; details: { change: number } } => ({
  token: tokenSlug,
  chain,
  details: { change: id },
});

function reportOf(row: Row): Unexplained {
  const { id, chain, transactionId, sender, seenAt, proposalId, actId, open } = row;
  const changes = changesOf(row).filter((difference) => open.includes(keyOf(difference)));
  return { id, act: actId ?? id, chain: chain as Chain, changes, transactionId, sender, seenAt, proposalId };
}

/** Oldest first. */
export async function listUnexplained(db: Tx, where: { tokenSlug: string; chain?: Chain }): Promise<Unexplained[]> {
  const rows = await db.unexplainedChange.findMany({
    where: { ...where, open: { isEmpty: false } },
    orderBy: { id: "asc" },
  });
  return rows.map(reportOf);
}

interface Report {
  token: TokenConfig;
  seenChange: SeenChange;
  origin: Origin | null;
  changes: Difference[];
}

/** Reopens reports that a reorg closed and these changes bring back. Returns the changes that are new. */
async function restore(tx: Tx, { token, seenChange, origin, changes }: Report): Promise<Difference[]> {
  const undoneAt = { gte: new Date(Date.now() - REMINED_MS) };
  const rows = await tx.unexplainedChange.findMany({
    where: { tokenSlug: token.slug, chain: seenChange.after.chain, transactionId: origin?.id ?? null, undoneAt },
  });
  let fresh = changes;
  for (const row of rows) {
    const lost = changesOf(row).filter((old) => row.undone.includes(keyOf(old)));
    const back = fresh.filter((difference) => lost.some((old) => sentenceOf(old) === sentenceOf(difference)));
    if (back.length === 0) continue;
    fresh = fresh.filter((difference) => !back.includes(difference));
    const keys = back.map(keyOf);
    const undone = row.undone.filter((key) => !keys.includes(key));
    const data = { seenChangeId: seenChange.id, open: [...row.open, ...keys], undone };
    await tx.unexplainedChange.update({ where: { id: row.id }, data });
    const summary = `Unexplained change ${row.id} is back on ${row.chain} after a reorganisation`;
    await appendAudit(tx, { ...about(row), actor: { type: "chain" }, kind: "change.restored", summary });
  }
  return fresh;
}

/** Stores a change that nothing explains, with its one audit entry, and alerts of it. */
export async function recordUnexplained(tx: Tx, report: Report): Promise<void> {
  // Chains are judged side by side, and each must find the act that another has just begun.
  await lock(tx, `acts:${report.token.slug}`);
  const changes = await restore(tx, report);
  if (changes.length === 0) return;
  const { token, seenChange, origin } = report;
  const { chain, block } = seenChange.after;
  const { symbol } = seenChange.after.token;
  const { seenAt } = seenChange;
  const earlier = actFor(await listUnexplained(tx, { tokenSlug: token.slug }), { chain, changes, seenAt });
  const row = await tx.unexplainedChange.create({
    data: {
      ...{ tokenSlug: token.slug, chain, seenChangeId: seenChange.id, seenAt, actId: earlier[0]?.act },
      ...{ transactionId: origin?.id, sender: origin?.sender },
      changes: toStoredJson(changes),
      open: changes.map(keyOf),
      undone: [],
    },
  });
  const [{ id }, stored] = [row, reportOf(row)];
  const isTrip = await tripOnChanges(tx, token.slug, { ...seenChange, changes, transactionId: origin?.id ?? null });
  await alertOfAct(tx, { token, symbol, earlier, report: stored, isTrip });
  if (changes.some(isPause))
    await incidentFor(tx, { token: token.slug, title: "A pause outside the console", at: seenAt });
  const [title, control] = [titleOf(token, [stored]), changes.filter(isControl)];
  await appendAudit(tx, {
    actor: { type: "chain", address: origin?.sender },
    kind: "change.unexplained",
    summary: [title, ...control.map((difference) => sentenceOf(difference))].join(". "),
    ...{ token: token.slug, chain, symbol, transactionId: origin?.id },
    changes: changes.filter(isChange),
    details: { change: id, afterBlock: seenChange.before.block, byBlock: block, control },
  });
}

type Settings = WatchedChain & { seenChangeId: number; keys: string[] };

/** Closes an observation's reports of these settings, since a reorg has undone the changes. */
export async function markUndone(tx: Tx, { keys, ...where }: Settings): Promise<void> {
  for (const row of await tx.unexplainedChange.findMany({ where })) {
    const lost = changesOf(row)
      .map(keyOf)
      .filter((key) => keys.includes(key));
    if (lost.length === 0) continue;
    const open = row.open.filter((key) => !lost.includes(key));
    const data = { open, undone: [...row.undone, ...lost], undoneAt: new Date() };
    await tx.unexplainedChange.update({ where: { id: row.id }, data });
    const summary = `A reorganisation of ${row.chain} undid unexplained change ${row.id}, or an RPC had misreported it`;
    await appendAudit(tx, { ...about(row), actor: { type: "chain" }, kind: "change.undone", summary });
  }
}

/** Marks some settings as dealt with, in the reports that `where` picks. Gives those that this closes. */
export async function closeSettings(
  tx: Tx,
  where: WatchedChain & { id?: { lte: number }; seenChangeId?: { lt: number } },
  keys: string[],
): Promise<Row[]> {
  const rows = await tx.unexplainedChange.findMany({ where: { ...where, open: { hasSome: keys } } });
  for (const row of rows) {
    row.open = row.open.filter((key) => !keys.includes(key));
    await tx.unexplainedChange.update({ where: { id: row.id }, data: { open: row.open } });
  }
  return rows.filter(({ open }) => open.length === 0);
}

/** Closes earlier reports of settings that the console has since set itself. */
export async function closeOverridden(tx: Tx, { keys, seenChangeId, ...place }: Settings): Promise<void> {
  for (const row of await closeSettings(tx, { ...place, seenChangeId: { lt: seenChangeId } }, keys)) {
    const summary = `The console has set again what unexplained change ${row.id} altered on ${row.chain}`;
    await appendAudit(tx, { ...about(row), actor: { type: "system" }, kind: "change.overridden", summary });
  }
}
