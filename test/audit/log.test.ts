import { createHash } from "node:crypto";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { appendAudit, auditFilterSchema, auditHead, listAudit, verifyAudit, type AuditInput } from "@/lib/audit";
import { GENESIS } from "@/lib/audit/entry";
import type { Db } from "@/lib/db";
import { testDb } from "../support/db";

const address = "0x5aAeb6053F3E94C9b9A09f33669435E7Ef1BeAed";
let db: Db;
const append = (input: Partial<AuditInput> = {}) =>
  db.$transaction((tx) =>
    appendAudit(tx, { actor: { type: "system" }, kind: "test.written", summary: "Wrote", ...input }),
  );
beforeAll(async () => void (db = await testDb()));
afterAll(() => db.close());

describe("the audit log", () => {
  it("hashes the documented form", async () => {
    expect(await auditHead(db)).toEqual(GENESIS);
    const { hash } = await append({ at: new Date(0), details: { b: 1n, a: [true], 10: 0, 9: 0 } });
    const form = `{"actor":{"type":"system"},"at":"1970-01-01T00:00:00.000Z","chain":null,"changes":[],"details":{"10":0,"9":0,"a":[true],"b":"1"},"kind":"test.written","previousHash":"${GENESIS.hash}","proposal":null,"seq":1,"summary":"Wrote","token":null,"transactionId":null,"version":1}`;
    expect(hash).toBe(`0x${createHash("sha256").update(form).digest("hex")}`);
  });

  it("stores a change in its public form, with its sentence", async () => {
    const after = { units: 2_500_000n, decimals: 6 };
    const entry = await append({
      symbol: "WCT",
      changes: [{ kind: "outbound-limit", chain: "Base", before: null, after }],
    });
    expect(entry).toMatchObject({
      chain: "Base",
      changes: [{ after: "2.500000", sentence: expect.stringContaining("2.5 WCT") }],
    });
  });

  it("leaves no gap for a transaction that rolls back, or among writers at once", async () => {
    const { seq } = await auditHead(db);
    const undone = db.$transaction(async (tx) => {
      await appendAudit(tx, { actor: { type: "system" }, kind: "test.undone", summary: "Undone" });
      throw new Error("No");
    });
    await expect(undone).rejects.toThrow("No");
    await Promise.all(Array.from({ length: 20 }, () => append()));
    expect(await verifyAudit(db)).toMatchObject({ ok: true, entries: seq + 20 });
  });

  it("still verifies after text that PostgreSQL cannot hold", async () => {
    const entry = await append({ summary: "a\0b\ud800c😀", details: { "\0": 1e21, gone: undefined } });
    expect(entry.summary).toBe("a\ufffdb\ufffdc😀");
    expect(await verifyAudit(db)).toMatchObject({ ok: true });
  });

  it("filters, and pages by number", async () => {
    const actor = { type: "member", id: "m-1", name: "Signer 1", address } as const;
    const at = new Date("2020-05-05T23:30:00Z");
    const a = await append({ actor, kind: "leg.signed", token: "wct", chain: "Solana", proposal: 7, at });
    const b = await append({ actor: { type: "chain", address }, kind: "leg.executed", token: "wct" });
    const found = async (query: object) => (await listAudit(db, auditFilterSchema.parse(query))).entries;

    for (const query of [{ token: "wct" }, { kind: "leg" }, { actor: address.toLowerCase() }])
      expect(await found(query)).toEqual([b, a]);
    const day = { from: "2020-05-05", to: "2020-05-05" };
    for (const query of [
      { chain: "Solana" },
      { actor: "m-1" },
      { actor: "member" },
      { kind: "leg.signed" },
      { proposal: "7" },
      day,
    ]) {
      expect(await found(query)).toEqual([a]);
    }
    expect(await listAudit(db, { token: "wct", limit: 1 })).toEqual({ entries: [b], next: b.seq });
    expect(await listAudit(db, { token: "wct", limit: 1, before: b.seq })).toEqual({ entries: [a], next: null });
  });

  it("is guarded by the database itself", async () => {
    await expect(db.auditEntry.updateMany({ data: { summary: "Edited" } })).rejects.toThrow("append-only");
    await expect(db.auditEntry.deleteMany()).rejects.toThrow("append-only");
    await expect(db.$executeRaw`TRUNCATE "AuditEntry"`).rejects.toThrow("append-only");
    const first = await db.auditEntry.findUniqueOrThrow({ where: { seq: 1 } });
    await expect(db.auditEntry.create({ data: { ...first, seq: 999 } })).rejects.toThrow("does not follow");
  });

  it("names the first entry changed by someone who lifts that guard", async () => {
    await db.$executeRaw`ALTER TABLE "AuditEntry" DISABLE TRIGGER audit_append_only`;
    await db.auditEntry.delete({ where: { seq: 9 } });
    expect(await verifyAudit(db)).toMatchObject({ ok: false, fault: { seq: 9 } });
    await db.auditEntry.update({ where: { seq: 4 }, data: { details: "{" } });
    expect(await verifyAudit(db)).toMatchObject({ ok: false, fault: { seq: 4 } });
  });
});
