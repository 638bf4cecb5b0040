import { dirname } from "node:path";
import { expect, it } from "vitest";
import { openDb } from "@/lib/db";
import { startSandbox } from "@/sandbox";
import { startReceiver } from "../support/alert-receiver";
import { seedArmedConsole } from "../support/armed-console";
import { startConsole } from "../support/console";
import { readManager } from "../support/evm";
import { becomeAdmin, remoteApi, runCli, signInRemotely } from "../support/remote";
import { smallVolume } from "../support/volume";

const PATIENTLY = { timeout: 60_000 };

it("warns of a disk that fills, refuses changes, stops and starts on it, and recovers by itself", async (context) => {
  const volume = smallVolume(context, 160);
  const { dataDir } = volume;
  const receiver = await startReceiver();
  let app = await startConsole({ dataDir });
  context.onTestFinished(async () => void (await Promise.all([app.stop("SIGKILL"), receiver.stop()])));
  let admin = await becomeAdmin(app);
  const save = (label: string) => admin.call("PUT", `/api/labels/0x${"12".repeat(20)}`, { label });
  const health = (query = "") => remoteApi(app.url).call("GET", `/api/health${query}`);
  const titles = () => receiver.taken.map(({ body }) => body.data.title);
  await admin.ok("POST", "/api/alert-channels", {
    name: "Pager",
    kind: "webhook",
    url: receiver.url,
    causes: ["disk-space"],
  });

  expect(await health()).toMatchObject({ status: 200, body: { status: "ok", database: "ok", disk: "low" } });
  expect(await admin.get("/")).toContain("disk is nearly full");
  expect(await admin.get("/api/metrics")).toMatch(/^ntt_console_disk_free_bytes \d{8,9}$/m);
  expect(app.output()).toContain("disk is nearly full");
  expect((await save("Before")).status).toBe(204);

  // The reserve keeps sign-in and alerts going.
  volume.leave(14);
  const refusal = { status: 503, text: expect.stringMatching(/disk is full, so nothing was saved.*Free some room/) };
  expect(await save("Refused")).toMatchObject(refusal);
  admin = await signInRemotely(app.url);
  await expect.poll(titles, PATIENTLY).toContain("The console's disk is full");

  volume.leave(0);
  const body = { status: "degraded", database: "failing", writes: "refused", disk: "full" };
  expect([await health(), await health("?database=optional")]).toMatchObject([
    { status: 503, body },
    { status: 200, body },
  ]);
  expect(await admin.call("DELETE", `/api/labels/0x${"12".repeat(20)}`)).toMatchObject(refusal);
  expect(await admin.get("/settings/labels")).toMatch(/changes are refused.*Before/s);
  expect(await app.stop()).toBe(0);

  app = await startConsole({ dataDir });
  admin = remoteApi(app.url, admin.credentials);
  expect(await admin.get("/settings/labels")).toContain("Before");
  await expect.poll(app.output, PATIENTLY).toContain("disk is full");

  volume.free();
  expect((await save("After")).status).toBe(204);
  expect(await health()).toMatchObject({ status: 200, body: { status: "ok", database: "ok" } });
});

it("signs a responder in, pauses and alerts with no room left, and audits that once there is", async (context) => {
  const volume = smallVolume(context, 200);
  const [sandbox, receiver] = await Promise.all([startSandbox(), startReceiver()]);
  context.onTestFinished(async () => void (await Promise.all([sandbox.stop(), receiver.stop()])));
  const app = await (
    await seedArmedConsole(sandbox, { dir: dirname(volume.dataDir), overrides: sandbox.overrides })
  ).start();
  context.onTestFinished(async () => void (await app.stop("SIGKILL")));
  const channel = { name: "Pager", kind: "webhook", url: receiver.url, causes: ["pause", "pause-not-ready"] };
  await (await signInRemotely(app.url)).ok("POST", "/api/alert-channels", channel);
  const told = (title: string) => receiver.taken.filter(({ body }) => body.data.title.includes(title));

  // The console gives up its reserve as the disk fills, and that is taken too.
  await expect.poll(() => (volume.leave(0), told("refuses writes")), { ...PATIENTLY, interval: 200 }).toHaveLength(1);
  const responder = await signInRemotely(app.url);
  await responder.ok("POST", "/api/emergency/press", { tokens: ["demo"] });
  await expect.poll(() => readManager(sandbox.evm[0]!, "isPaused"), PATIENTLY).toBe(true);
  await expect.poll(() => told("pause pressed"), PATIENTLY).toHaveLength(1);
  expect(app.output()).toContain("kept in memory alone");

  volume.free();
  const kinds = async () =>
    (await responder.call("GET", "/api/audit")).body.entries?.map(({ kind }: any) => kind) ?? [];
  await expect
    .poll(async () => (await kinds()).filter((kind: string) => kind === "emergency.paused"), PATIENTLY)
    .toHaveLength(3);
  expect(await kinds()).toContain("emergency.pressed");
  await expect.poll(() => responder.get("/api/alert-channels"), PATIENTLY).toMatchObject({ channels: [{ queued: 0 }] });
  expect(told("pause pressed")).toHaveLength(1);
});

it("loses no commit when the disk fills in the middle of a transaction", async (context) => {
  const volume = smallVolume(context, 160);
  const db = await openDb(volume);
  context.onTestFinished(db.close);
  await db.$executeRaw`CREATE TABLE kept AS SELECT 0 AS n`;
  const overflowing = db.$transaction(async (tx) => {
    await tx.$executeRaw`INSERT INTO kept VALUES (1)`;
    volume.leave(0);
    // Fills the log, and no table.
    await tx.$executeRaw`SELECT pg_logical_emit_message(true, '', repeat('x', 1000000))::text FROM generate_series(1, 40)`;
  });
  await expect(overflowing).rejects.toThrow(/The database stopped.*disk is full/);
  expect(await db.$queryRaw`SELECT n FROM kept`).toEqual([{ n: 0 }]);

  volume.free();
  await db.$executeRaw`INSERT INTO kept VALUES (2)`;
  expect(await db.$queryRaw`SELECT n FROM kept`).toEqual([{ n: 0 }, { n: 2 }]);
});

it("says why it cannot start for the first time on a full disk", async (context) => {
  const { dataDir } = smallVolume(context, 14);
  const { code, stderr } = await runCli(["serve", "--port", "0", "--data-dir", dataDir]);
  expect([code, stderr]).toEqual([2, expect.stringContaining("too full for a new database, which needs 80 MB")]);
});
