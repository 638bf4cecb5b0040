import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PassThrough, Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { gunzipSync, gzipSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { appendAudit, verifyAudit } from "@/lib/audit";
import { openDb, openDriver, type Db } from "@/lib/db";
import { select } from "@/lib/db/backup/catalog";
import { writeBackup } from "@/lib/db/backup/dump";
import { inspectBackup } from "@/lib/db/backup/format";
import { requestLiveBackup } from "@/lib/db/backup/live";
import { restoreBackup } from "@/lib/db/backup/restore";
import type { Driver } from "@/lib/db/driver";
import { migrations } from "@/lib/db/generated/migrations";
import { seal } from "@/lib/runtime/secrets";
import { blankCluster, serverDatabase, serverUrl } from "../support/db";

const dataDir = mkdtempSync(join(tmpdir(), "ntt-console-backup-"));
const AWKWARD = 'Line\nbreak \u2028 "quoted" \\ 💥';
const CREATED = new Date("2030-01-31T12:00:00.123Z");
const entry = { actor: { type: "system" }, kind: "test.written", summary: AWKWARD } as const;

let source: Db, file: Buffer, sealedRpc: string;

const liveBackup = async () => buffer((await requestLiveBackup(dataDir))!);

beforeAll(async () => {
  // A zone of its own, so that a time which is stored or read as local shows.
  vi.stubEnv("TZ", "America/Los_Angeles");
  source = await openDb({ dataDir });
  await source.token.create({ data: { slug: "acme", name: AWKWARD, network: "Testnet", createdAt: CREATED } });
  const reading = { tokenSlug: "acme", chain: "Solana", floor: 2n ** 63n - 1n, signers: ["a,b", "{}"], extraPeers: [] };
  await source.chainReading.create({ data: reading });
  const texts = { title: "", reason: "", author: "", status: "" };
  await source.proposal.create({ data: { ...texts, tokenSlug: "acme", configVersion: 1, open: true } });
  await source.label.createMany({ data: Array.from({ length: 1200 }, (_, i) => ({ address: `${i}`, label: "💥" })) });
  sealedRpc = seal("[]");
  await source.endpoint.create({ data: { network: "Testnet", chain: "Solana", sealedRpc, rpcCount: 0 } });
  for (let i = 0; i < 3; i++) await source.$transaction((tx) => appendAudit(tx, entry));
  file = await liveBackup();
});
afterAll(async () => {
  vi.unstubAllEnvs();
  await source?.close();
  rmSync(dataDir, { recursive: true, force: true });
});

/** An empty database: on the test server if there is one, which is the move from embedded to a server. */
async function emptyTarget(): Promise<{ driver: Driver; url?: string }> {
  const server = serverUrl === undefined ? undefined : await serverDatabase();
  const driver = await openDriver(server ?? { memory: true, snapshot: await blankCluster() });
  onTestFinished(() => driver.close().then(server?.drop));
  return { driver, url: server?.url };
}

const restore = (driver: Driver, bytes: Buffer, options = {}) =>
  restoreBackup(driver, Readable.from([bytes]), { migrations, ...options });

async function rowsOf(driver: Driver, sql: string) {
  let rows: unknown[] = [];
  await driver.transaction(async (session) => void (rows = await select(session, sql)));
  return rows;
}

/** All but the header and the trailer, which hold the time of the backup. */
const contentOf = (bytes: Buffer) => gunzipSync(bytes).toString().split("\n").slice(1, -2);
const edited = (edit: (text: string) => string) => gzipSync(edit(gunzipSync(file).toString()));

describe("a backup", () => {
  it("holds every table, and comes back byte for byte with its counters and rules", async () => {
    const { driver } = await emptyTarget();
    await restore(driver, file);
    const out = new PassThrough();
    const [again] = await Promise.all([buffer(out), writeBackup(driver, out)]);
    expect(contentOf(again).sort()).toEqual(contentOf(file).sort());

    const { rows } = await inspectBackup(Readable.from([file]));
    const models = migrations.flatMap(({ sql }) => [...sql.matchAll(/CREATE TABLE "(\w+)"/g)].map(([, name]) => name));
    expect(Object.keys(rows).sort()).toEqual(models.sort());
    expect(rows).toMatchObject({ Label: 1200, AuditEntry: 3 });
    expect(contentOf(file).join()).toContain('"floor":9223372036854775807');
    expect(contentOf(file).join()).toContain("2030-01-31T12:00:00.123+00:00");

    expect(await rowsOf(driver, `SELECT nextval('"Proposal_id_seq"')::int AS id`)).toEqual([{ id: 2 }]);
    await expect(rowsOf(driver, 'DELETE FROM "AuditEntry"')).rejects.toThrow("append-only");
    await expect(rowsOf(driver, 'DELETE FROM "Token"')).rejects.toThrow("foreign key");
    await expect(restore(driver, file)).rejects.toThrow("restore never overwrites");
  });

  it("is of one moment, while the console goes on writing", async () => {
    const write = (i: number) =>
      source.$transaction(async (tx) => {
        await tx.label.create({ data: { address: `late ${i}`, label: "" } });
        await appendAudit(tx, entry);
      });
    const writing = (async () => {
      for (let i = 0; i < 30; i++) await write(i);
    })();
    const { rows } = await inspectBackup(Readable.from([await liveBackup()]));
    await writing;
    expect(rows.Label! - 1200).toBe(rows.AuditEntry! - 3);
  });

  it("does not hold up the console when its reader goes away", async () => {
    const socket = (await requestLiveBackup(dataDir))!;
    await new Promise((resolve) => socket.once("data", resolve));
    socket.destroy();
    expect(await verifyAudit(source)).toMatchObject({ ok: true });
  });

  it("is refused whole if anything is wrong with it, and a later release migrates it", async () => {
    const { driver } = await emptyTarget();
    const faults: [Buffer, string][] = [
      [Buffer.from("{}"), "not a backup"],
      [gzipSync("{}\n"), "not a backup"],
      [file.subarray(0, -20), "cut short or damaged"],
      [edited((text) => text.replace(/[^\n]*\n$/, "")), "cut short or damaged"],
      [edited((text) => text.replace("9223372036854775807", "1")), "cut short or damaged"],
      [edited((text) => text.replace('"version":1', '"version":2')), "newer release"],
      [edited((text) => text.replace("0001_initial", "9999_later")), "does not know"],
    ];
    for (const [bytes, message] of faults) await expect(restore(driver, bytes)).rejects.toThrow(message);
    const checkSecrets = vi.fn(() => expect.fail("another key"));
    await expect(restore(driver, file, { checkSecrets })).rejects.toThrow("another key");
    expect(checkSecrets).toHaveBeenCalledWith([sealedRpc]);

    const next = { name: "9999_next", sql: 'ALTER TABLE "Token" RENAME "name" TO "title"' };
    await restore(driver, file, { migrations: [...migrations, next] });
    expect(await rowsOf(driver, 'SELECT title FROM "Token"')).toEqual([{ title: AWKWARD }]);
  });

  it.skipIf(serverUrl === undefined)("moves to a server in another time zone, where the log verifies", async () => {
    const { driver, url } = await emptyTarget();
    await rowsOf(driver, `ALTER DATABASE ${new URL(url!).pathname.slice(1)} SET timezone = 'Asia/Kolkata'`);
    await restore(driver, file);
    const db = await openDb({ url: url! });
    onTestFinished(db.close);
    expect(await db.token.findFirst()).toMatchObject({ name: AWKWARD, createdAt: CREATED });
    await db.$transaction((tx) => appendAudit(tx, entry));
    expect(await verifyAudit(db)).toMatchObject({ ok: true, entries: 4 });
  });
});
