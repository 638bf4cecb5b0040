import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { appendAudit, auditHead } from "@/lib/audit";
import { hashEntry } from "@/lib/audit/entry";
import { exportAudit } from "@/lib/audit/export";
import { verifyExport } from "@/lib/audit/verify-export";
import type { Db } from "@/lib/db";
import { testApi } from "../support/api";
import { testDb } from "../support/db";

const summaries = ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "0x1234", "'quoted", 'Said "a,b"\nthen é'];
let db: Db;
let download: (query?: string) => Promise<string>;
/** The header is line 0, so entry n is line n. */
let lines: string[];
const faultOf = async (edited: string[]) => (await verifyExport([edited.join("\n")])).fault;

async function append(list: string[]) {
  await db.$transaction(async (tx) => {
    for (const [i, summary] of list.entries()) {
      await appendAudit(tx, {
        actor: { type: "system" },
        kind: "test.written",
        summary,
        token: i % 2 ? "odd" : "even",
      });
    }
  });
}

beforeAll(async () => {
  db = await testDb();
  const viewer = await testApi(db).as("viewer");
  download = async (query = "") => (await viewer.get(`/api/audit/export?${query}`)).text;
  await append(summaries);
  lines = (await download()).trimEnd().split("\n");
});
afterAll(() => db.close());

describe("verifying an export", () => {
  it.each([
    ["as written", (text: string) => Buffer.from(text)],
    ["with CRLF and a byte-order mark", (text: string) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
    ["as UTF-16", (text: string) => Buffer.from(`\ufeff${text}`, "utf16le")],
  ])("passes one saved %s, a byte at a time", async (_name, save) => {
    const bytes = [...save(lines.join("\n"))].map((byte) => Uint8Array.of(byte));
    expect(await verifyExport(bytes)).toMatchObject({
      fault: null,
      entries: 9,
      head: await auditHead(db),
      filter: null,
    });
  });

  it("names an edited entry, whichever field was touched", async () => {
    const entry = JSON.parse(lines[4]!);
    for (const field of [...Object.keys(entry), "added"]) {
      expect(await faultOf(lines.with(4, JSON.stringify({ ...entry, [field]: 77 }))), field).toMatchObject({
        seq: 4,
        line: 5,
      });
    }
    expect(await faultOf(lines.with(4, lines[4]!.replace("{", '{"summary":"Decoy",')))).toMatchObject({ seq: 4 });
  });

  it.each([4, 9])("names entry %i when it is edited and its hash recomputed", async (seq) => {
    const entry = { ...JSON.parse(lines[seq]!), summary: "Edited" };
    expect(await faultOf(lines.with(seq, JSON.stringify({ ...entry, hash: hashEntry(entry) })))).toMatchObject({ seq });
  });

  it.each([1, 5, 9])("names removed entry %i", async (seq) => {
    expect(await faultOf(lines.toSpliced(seq, 1))).toMatchObject({ seq, message: expect.stringContaining("missing") });
  });

  it("names reordered and repeated entries", async () => {
    expect(await faultOf(lines.with(3, lines[4]!).with(4, lines[3]!))).toMatchObject({ seq: 3 });
    expect(await faultOf(lines.toSpliced(3, 0, lines[3]!))).toMatchObject({ seq: 3 });
  });

  it("sees an end that is cut off, or added to", async () => {
    expect((await faultOf(lines.slice(0, -1)))?.message).toContain("cut off after entry 9");
    expect(await faultOf([...lines.slice(0, 6), lines[6]!.slice(0, 40)])).toMatchObject({ seq: 6 });
    expect((await faultOf([...lines, lines[1]!]))?.message).toContain("after the end");
  });

  it("says that a filtered export is one, and still checks its entries", async () => {
    const filtered = (await download("token=odd")).trimEnd().split("\n");
    expect(await verifyExport([filtered.join("\n")])).toMatchObject({
      fault: null,
      entries: 4,
      filter: { token: "odd" },
    });
    expect(await faultOf(filtered.with(2, filtered[2]!.replace("SUM", "AVG")))).toMatchObject({ seq: 5 });
    expect((await faultOf(filtered.toSpliced(2, 1)))?.message).toContain("written with 4");
  });

  it("runs the caller's checks", async () => {
    const source = [lines.join("\n")];
    const signature = await verifyExport(source, { entry: ({ seq }) => (seq === 3 ? "bad signature." : null) });
    expect(signature.fault).toMatchObject({ seq: 3, message: "Entry 3: bad signature." });
    const anchor = await verifyExport(source, { end: ({ seq }) => ({ seq, message: "Not anchored." }) });
    expect(anchor.fault).toMatchObject({ seq: 9, message: "Not anchored." });
  });

  it("refuses what it cannot verify, and says what to do", async () => {
    await expect(verifyExport([])).rejects.toThrow("empty");
    await expect(verifyExport(["[]"])).rejects.toThrow("not an audit export");
    await expect(verifyExport(["seq,at,kind\n"])).rejects.toThrow("not as a spreadsheet saved it");
    await expect(verifyExport([lines[0]!.replace('"version":1', '"version":2')])).rejects.toThrow("Upgrade");
  });
});

describe("verifying a CSV export", () => {
  /** The title and the column names come first, so entry n is row n + 1. */
  const rowsOf = async (query = "") => (await download(`format=csv&${query}`)).split("\r\n");
  const verify = (rows: string[]) => verifyExport([rows.join("\r\n")]);

  it("passes it whole, or filtered", async () => {
    expect(await verify(await rowsOf())).toMatchObject({ fault: null, entries: 9, head: await auditHead(db) });
    expect(await verify(await rowsOf("token=odd"))).toMatchObject({ fault: null, filter: { token: "odd" } });
  });

  it("names an entry of which any cell was edited, those made for reading too", async () => {
    const rows = await rowsOf();
    const cells = rows[4]!.split(",");
    for (const i of cells.keys()) {
      const edited = rows.with(4, cells.with(i, '"Edited"').join(","));
      expect((await verify(edited)).fault, rows[1]!.split(",")[i]).toMatchObject({ seq: 3, line: 5 });
    }
  });

  it("names a removed or reordered entry, and sees renamed columns", async () => {
    const rows = await rowsOf();
    expect((await verify(rows.toSpliced(5, 1))).fault).toMatchObject({ seq: 4 });
    expect((await verify(rows.with(5, rows[6]!).with(6, rows[5]!))).fault).toMatchObject({ seq: 4 });
    expect((await verify(rows.with(1, rows[1]!.replace("token", "chain")))).fault).toMatchObject({ line: 2 });
  });
});

describe("exporting", () => {
  it("keeps CSV cells as text", async () => {
    const csv = await download("format=csv&kind=test");
    expect(csv).toMatch(/^"# ntt-console-audit version 1, filtered by/);
    for (const summary of summaries.slice(0, -1)) expect(csv).toContain(`,"'${summary}",`);
    expect(csv).toContain(',"Said ""a,b""\nthen é",');
  });

  it("carries a log of more than one batch", async () => {
    await append(Array(1000).fill("More"));
    expect(await verifyExport([await download()])).toMatchObject({ fault: null, entries: 1009 });
  });

  it("lets other work, such as a pause, in before it ends", async () => {
    const order: string[] = [];
    const head = await auditHead(db);
    setImmediate(() => order.push("other work"));
    for await (const chunk of exportAudit(db, { format: "jsonl", head })) {
      if (chunk.includes('"end":true')) order.push("end");
    }
    expect(order).toEqual(["other work", "end"]);
  });
});
