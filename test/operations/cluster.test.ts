import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { text } from "node:stream/consumers";
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import { verifyAudit } from "@/lib/audit";
import { openDb, type Db } from "@/lib/db";
import { editDeployment } from "@/lib/ntt/file";
import { startSandbox, type Sandbox } from "@/sandbox";
import { CAUSE_NAMES } from "@/lib/alerts/alert";
import { pollChain } from "@/lib/monitor/poll";
import { createToken, getToken } from "@/lib/tokens/config";
import { startConsole } from "../support/console";
import { serverDatabase, serverUrl } from "../support/db";
import { managerCall } from "../support/evm";
import { becomeAdmin, remoteApi, type RemoteApi } from "../support/remote";

const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 120_000, interval: 200 });
const numbers = (count: number, from = 0) => Array.from({ length: count }, (_, i) => from + i);
const ascending = (a: number, b: number) => a - b;

describe.skipIf(serverUrl === undefined)("two consoles on one PostgreSQL server", () => {
  let sandbox: Sandbox, database: Awaited<ReturnType<typeof serverDatabase>>, db: Db, apis: RemoteApi[];
  let consoles: Awaited<ReturnType<typeof startConsole>>[] = [];
  /** The alerts that the webhook has received. */
  const received: { id: string; body: string }[] = [];
  const webhook = createServer(async (request, response) => {
    received.push({ id: `${request.headers["webhook-id"]}`, body: await text(request) });
    response.end();
  });

  const watchers = async () =>
    Promise.all(apis.map(async (api) => /^ntt_console_watcher 1$/m.test(await api.get("/api/metrics"))));
  const delivered = () =>
    eventually(async () => {
      const { seq } = await db.auditEntry.findFirstOrThrow({ orderBy: { seq: "desc" } });
      expect((await db.alertChannel.findFirstOrThrow()).cursor).toBe(seq);
      expect(await db.alertDelivery.count({ where: { status: "queued" } })).toBe(0);
    });

  beforeAll(async () => {
    database = await serverDatabase();
    const start = () => startConsole({ env: { DATABASE_URL: database.url, NTT_CONSOLE_POLL_SECONDS: "2" } });
    [sandbox, ...consoles] = await Promise.all([startSandbox({ evm: 1, solana: false }), start(), start()]);
    db = await openDb(database);
    const { credentials } = await becomeAdmin(consoles[0]!);
    apis = consoles.map(({ url }) => remoteApi(url, credentials));
    await once(webhook.listen(0, "127.0.0.1"), "listening");
    const url = `http://127.0.0.1:${(webhook.address() as AddressInfo).port}/`;
    await apis[0]!.ok("POST", "/api/alert-channels", { name: "Pager", kind: "webhook", url, causes: CAUSE_NAMES });
  });
  afterAll(async () => {
    webhook.close();
    await Promise.all([...consoles.map((app) => app.stop()), sandbox?.stop(), db?.close()]);
    await database?.drop();
  });

  it("give fifty writers no duplicate nonce, alert or audit number", async () => {
    // Ten tokens that share one Safe, each with a change to propose.
    for (const i of numbers(10)) {
      const edit = { path: ["chains", "Sepolia", "limits", "outbound"], value: `${100 + i}.0` };
      // They share a manager too, which the API would refuse.
      const token = { name: `T${i}`, text: editDeployment(sandbox.deployment, [edit]), overrides: sandbox.overrides };
      await createToken(db, { ...token, actor: { type: "system" } });
      await apis[i % 2]!.ok("POST", `/api/tokens/t${i}/refresh`);
    }
    const propose = (i: number, api = apis[i % 2]!) =>
      api.call("POST", `/api/tokens/t${i}/proposals`, { title: `Change ${i}`, reason: "A test." });
    const { id } = (await propose(0)).body.proposal;

    // Each of the other nine is proposed through both consoles at once, beside 32 comments.
    const answers = await Promise.all([
      ...numbers(9, 1).flatMap((i) => apis.map((api) => propose(i, api))),
      ...numbers(32).map((i) => apis[i % 2]!.call("POST", `/api/proposals/${id}/comments`, { text: `${i}` })),
    ]);
    const refused = answers.filter(({ status }) => status >= 300).map(({ status }) => status);
    expect([answers.length, refused]).toEqual([50, Array(9).fill(409)]);

    const { open } = await apis[1]!.get("/api/proposals");
    const nonces: number[] = open.map((proposal: any) => proposal.legs[0].safe.nonce).sort(ascending);
    expect(nonces).toEqual(numbers(10, nonces[0]));
    expect(await db.comment.count()).toBe(32);

    await delivered();
    expect(new Set(received.map((alert) => alert.id)).size).toBe(received.length);
    for (const i of numbers(10)) expect(received.filter(({ body }) => body.includes(`Change ${i}`))).toHaveLength(1);
    expect(await verifyAudit(db)).toMatchObject({ ok: true, entries: await db.auditEntry.count() });
  });

  it("have one watcher, and the other takes over when it is killed and tells of a change once", async () => {
    await eventually(async () => expect((await watchers()).filter(Boolean)).toHaveLength(1));
    const leader = (await watchers()).indexOf(true);
    await delivered();
    await consoles[leader]!.stop("SIGKILL");
    apis.splice(leader, 1);
    const [chain] = sandbox.evm;
    await chain.sendAs(chain.ownerSafe, managerCall(chain, "transferPauserCapability", chain.ownerSafe));

    await eventually(async () => expect(await watchers()).toEqual([true]));
    // A watcher that was only frozen may still be polling beside its successor.
    const token = await getToken(db, "t0");
    for (let round = 0; round < 3; round++) await Promise.all([0, 1].map(() => pollChain(db, token, "Sepolia")));
    await eventually(async () => expect(await db.unexplainedChange.count()).toBeGreaterThanOrEqual(10));
    await delivered();
    expect(await db.unexplainedChange.count()).toBe(10);
    const told = received.filter(({ body }) => JSON.parse(body).type === "unexplained-change");
    expect(told).toHaveLength(10);
    expect(new Set(received.map((alert) => alert.id)).size).toBe(received.length);
  });

  it("carry on after the server drops every connection", async () => {
    const other = await openDb(database);
    onTestFinished(other.close);
    await other.$queryRaw`SELECT pg_terminate_backend(pid) FROM pg_stat_activity
      WHERE datname = current_database() AND pid <> pg_backend_pid()`;
    await eventually(() => apis[0]!.ok("PATCH", "/api/me", { name: "Still here" }));
    await eventually(async () => expect(await watchers()).toEqual([true]));
    expect(await verifyAudit(other)).toMatchObject({ ok: true });
  });
});
