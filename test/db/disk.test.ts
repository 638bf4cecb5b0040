// What a failing disk leads to, on any machine: the disk's state is given, not measured.
import { PGlite } from "@electric-sql/pglite";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { shareContacts } from "@/app/_lib/contacts";
import { openDb, type Db } from "@/lib/db";
import { MB, type Disk } from "@/lib/db/disk";
import { driveHere } from "@/lib/db/pglite/memory";
import { diskCheck } from "@/lib/alerts/disk";
import { watcherIsSilent } from "@/lib/monitor/health";
import { startReceiver } from "../support/alert-receiver";
import { testApi } from "../support/api";
import { blankCluster, serverDatabase, serverUrl, testDb } from "../support/db";
import { testPause } from "../support/pause";

const HOUR = 3_600_000;
const ROOMY: Disk = { state: "ok", freeBytes: 1000 * MB };
const FULL: Disk = { state: "full", freeBytes: 14 * MB };

let db: Db;
beforeAll(async () => void (db = await testDb()));
afterAll(() => db.close());

const health = (on: Db, query = "") => testApi(on).client().get(`/api/health${query}`);

/** A database whose connections take no writes until the test ends. */
async function readOnly(prepare: (db: Db) => Promise<unknown>): Promise<Db> {
  const server = serverUrl === undefined ? null : await serverDatabase();
  let own = server ? await openDb(server) : await testDb();
  onTestFinished(() => own.close().then(server?.drop));
  await prepare(own);
  if (server === null) return own.$executeRaw`SET default_transaction_read_only = on`.then(() => own);
  await own.$executeRawUnsafe(
    `ALTER DATABASE ${new URL(server.url).pathname.slice(1)} SET default_transaction_read_only = on`,
  );
  await own.close();
  return (own = await openDb(server));
}

it("only reads while the disk is full or unwritable, and writes again once it is not", async () => {
  let disk = ROOMY;
  const driver = await driveHere(await PGlite.create({ loadDataDir: await blankCluster() }), () => disk);
  onTestFinished(driver.close);
  const run = (sql: string) => driver.transaction(async (session) => void (await session.exec(sql)));
  await run("CREATE TABLE t (n int)");
  disk = FULL;
  await expect(run("INSERT INTO t VALUES (1)")).rejects.toMatchObject({
    refusal: "unavailable",
    message: expect.stringContaining("disk is full, so nothing was saved. It has 14 MB left. Free some room"),
  });
  disk = { ...ROOMY, state: "unwritable" };
  await expect(run("INSERT INTO t VALUES (2)")).rejects.toThrow("cannot be written, so nothing was saved");
  await run("SELECT * FROM t");
  disk = ROOMY;
  await run("INSERT INTO t VALUES (3)");
  await driver.transaction(async (session) =>
    expect((await session.query("SELECT n FROM t")).rows).toEqual([{ n: 3 }]),
  );
});

describe("the alert", () => {
  const addChannel = async (on: Db, url: string) =>
    (await testApi(on).as("admin")).post("/api/alert-channels", {
      name: "Pager",
      kind: "webhook",
      url,
      causes: ["chain-unreadable"],
    });

  it("is raised once a day for each bad state", async () => {
    await addChannel(db, "http://127.0.0.1:9");
    let disk = ROOMY;
    const check = diskCheck(() => disk, testPause(db).host.link.alert);
    const low: Disk = { state: "low", freeBytes: 200 * MB };
    for (disk of [ROOMY, low, low, FULL, low, FULL]) await check(db, 0);
    await check(db, 25 * HOUR);
    const queued = await db.alertDelivery.findMany({ orderBy: { id: "asc" } });
    expect(queued.map(({ alert }) => JSON.parse(alert).title.split(" is ")[1])).toEqual([
      "nearly full",
      "full",
      "full",
    ]);
  });

  it("is sent at once where it cannot be queued", async () => {
    const receiver = await startReceiver();
    onTestFinished(async () => void (await receiver.stop()));
    const stuck = await readOnly((own) => addChannel(own, receiver.url));
    const check = diskCheck(() => FULL, testPause(stuck).host.link.alert);
    await shareContacts(testPause(stuck).app);
    for (const now of [0, 5000]) await check(stuck, now);
    await expect.poll(() => receiver.taken.map(({ body }) => body.data.title)).toEqual(["The console's disk is full"]);
  });
});

describe("/api/health", () => {
  it("fails on a read-only database, whose refusals say what to do", async () => {
    let cookie = {};
    const stuck = await readOnly(async (own) => (cookie = (await testApi(own).as("admin")).credentials));
    const body = { status: "degraded", database: "failing", writes: "refused" };
    expect(await health(stuck)).toMatchObject({ status: 503, body });
    expect(await health(stuck, "?database=optional")).toMatchObject({ status: 200, body });
    const saved = await testApi(stuck).client(cookie).patch("/api/me", { name: "New" });
    expect(saved).toMatchObject({ status: 503, text: expect.stringContaining("is read-only, so nothing was saved") });
  });

  it("says that the watcher fails from its third failure in a row until its next success", async () => {
    const seen = [];
    for (const works of [false, false, false, true]) {
      await testPause(db)
        .app.watcherHealth.track("poll", works ? Promise.resolve() : Promise.reject(new Error("secret")))
        .catch(() => undefined);
      seen.push((await health(db)).body);
    }
    const ok = { status: "ok", database: "ok" };
    expect(seen).toEqual([ok, ok, { status: "degraded", database: "ok", watcher: "failing" }, ok]);
  });

  it("takes the watcher for silent when no chain has been read lately, unless the console has just started", async () => {
    await db.token.create({ data: { slug: "t", name: "T", network: "Testnet" } });
    await db.chainReading.create({ data: { tokenSlug: "t", chain: "Sepolia", readAt: new Date(Date.now() - HOUR) } });
    expect([await watcherIsSilent(db, HOUR), await watcherIsSilent(db, 1000)]).toEqual([true, false]);
    await db.chainReading.updateMany({ data: { readAt: new Date() } });
    expect(await watcherIsSilent(db, HOUR)).toBe(false);
  });
});
