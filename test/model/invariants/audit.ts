import { expect } from "vitest";
import { verifyAudit } from "@/lib/audit";
import type { AuditEntry } from "@/lib/audit/entry";
import type { Setting, Transaction } from "../oracle/oracle";
import { setsOf, type World } from "../world";
import { isByButton } from "./pause";
import { executionOf } from "./proposals";

/** The watcher reports a change one poll late, or four while an open proposal might explain it. */
export const REPORTED_WITHIN_MS = 75_000;
const DEEDS = ["leg.executed", "emergency.paused", "change.unexplained"];

const said = ({ seq, kind, summary }: AuditEntry) => `Entry ${seq}, ${kind}: ${summary}`;
const legOf = ({ legs }: World, { details }: AuditEntry) => legs.find(({ id }) => id === (details as any).leg)!;
const historyOf = ({ chains }: World, entry: AuditEntry) => chains.find(({ chain }) => chain === entry.chain)!.history;

/** Whether an entry records that a transaction changed a setting. One that names none gives a span of blocks. */
function records(entry: AuditEntry, { id, block, sets }: Transaction, setting: Setting): boolean {
  if (!DEEDS.includes(entry.kind) || setsOf(entry.changes)[setting] !== sets[setting]) return false;
  const { afterBlock, byBlock } = entry.details as any;
  return entry.transactionId === null ? afterBlock < block && block <= byBlock : entry.transactionId === id;
}

export const auditInvariants: Record<string, (world: World) => unknown> = {
  "an entry that names a transaction is true of it"(world) {
    for (const entry of world.entries.filter(({ transactionId }) => transactionId !== null)) {
      const transaction = historyOf(world, entry).find(({ id }) => id === entry.transactionId)!;
      expect(transaction, said(entry)).toBeDefined();
      expect(transaction.sets, said(entry)).toMatchObject(setsOf(entry.changes));
      if (entry.actor.type === "chain") expect(entry.actor.address, said(entry)).toBe(transaction.sender);
      if (entry.kind === "leg.executed") expect(executionOf(legOf(world, entry))?.id, said(entry)).toBe(transaction.id);
      if (entry.kind === "leg.superseded")
        expect(legOf(world, entry).standing.endedBy ?? transaction.id, said(entry)).toBe(transaction.id);
    }
  },

  "a vote in the log was cast"(world) {
    for (const entry of world.entries.filter(({ kind }) => /^leg\.(approved|vote-)/.test(kind))) {
      const vote = `${entry.kind} ${legOf(world, entry).standing.key} by ${(entry.actor as any).address}`;
      expect(
        historyOf(world, entry).flatMap(({ votes }) => votes),
        said(entry),
      ).toContain(vote);
    }
  },

  "an execution has one entry"({ legs, proposals, entries }) {
    for (const { id, name, status } of legs) {
      const own = entries.filter(({ kind, details }) => kind === "leg.executed" && (details as any).leg === id);
      expect(own.map(said), `${name} is ${status}`).toHaveLength(Number(status === "executed"));
    }
    for (const { id, status } of proposals) {
      const own = entries.filter(({ kind, proposal }) => kind === "proposal.executed" && proposal === id);
      expect(own.map(said), `#${id} is ${status}`).toHaveLength(Number(status === "executed"));
    }
  },

  "the button is credited with its own pauses, once each, and with no other"({ chains, entries }) {
    for (const { chain, history } of chains) {
      const credited = entries.filter((entry) => entry.kind === "emergency.paused" && entry.chain === chain);
      const sent = history.filter(isByButton);
      expect(
        credited.map(({ transactionId }) => transactionId),
        chain,
      ).toEqual(sent.map(({ id }) => id));
    }
  },

  "the console's own transactions are never called unexplained"({ entries }) {
    const named = entries.filter(({ kind, transactionId }) => DEEDS.includes(kind) && transactionId !== null);
    for (const entry of named.filter(({ kind }) => kind === "change.unexplained")) {
      const others = named.filter((other) => other !== entry && other.transactionId === entry.transactionId);
      expect(others.map(said), said(entry)).toEqual([]);
    }
  },

  "every change that a poll could see is in the log"({ chains, entries }) {
    for (const { chain, visible, lastPoll } of chains) {
      for (const { transactions, setting } of visible.filter(({ at }) => at + REPORTED_WITHIN_MS < lastPoll.at)) {
        const own = entries.filter((entry) => entry.chain === chain);
        const logged = own.some((entry) => transactions.some((transaction) => records(entry, transaction, setting)));
        expect(logged, `${transactions[0]!.id} set ${setting} on ${chain}`).toBe(true);
      }
    }
  },

  "nothing is said to be reorganised"({ entries }) {
    expect(entries.filter(({ kind }) => /\.(undone|reopened|restored|failed)$/.test(kind)).map(said)).toEqual([]);
  },

  async "the hash chain verifies"({ rig }) {
    expect(await verifyAudit(rig.db)).toMatchObject({ ok: true });
  },
};
