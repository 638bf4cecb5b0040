import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { listAudit } from "@/lib/audit";
import { squadsQueueJob } from "@/lib/owners/squads/queue";
import type { Db } from "@/lib/db";
import { limitOf } from "@/lib/rpc/limits";
import { EndpointMemories } from "@/lib/rpc/memories";
import { startSandbox, type Sandbox } from "@/sandbox";
import { startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";
import { multisigSigners } from "@/sandbox/signers";
import { BUDGET_SPENT, budgetOf, spend, type Priority } from "@/lib/tokens/budget";
import { createToken, type TokenConfig } from "@/lib/tokens/config";
import { endpointMemoryJob } from "@/lib/tokens/endpoint-memory";
import { connectionFor, overridesFor } from "@/lib/tokens/endpoints";
import { loadObservation, refreshObservation } from "@/lib/tokens/readings";
import { transferScanJob } from "@/lib/transfers/jobs";
import { testApi } from "../support/api";
import { testDb } from "../support/db";
import { watcherClock } from "../support/watcher-clock";

const PATH = "/api/endpoints/Testnet/Sepolia";
const place = { network: "Testnet", chain: "Sepolia" } as const;
const key = { "x-api-key": "secret-key" };
let sandbox: Sandbox, db: Db, token: TokenConfig, evm: RpcProxy, solana: RpcProxy;
let admin: Awaited<ReturnType<ReturnType<typeof testApi>["as"]>>;

beforeAll(async () => {
  [sandbox, db] = await Promise.all([startSandbox({ evm: 1 }), testDb()]);
  [evm, solana] = await Promise.all([startRpcProxy(sandbox.evm[0].rpcUrl), startRpcProxy(sandbox.solana!.rpcUrl)]);
  const overrides = { Solana: { ...sandbox.overrides.Solana, rpc: [solana.url] } };
  token = await createToken(db, { name: "DEMO", text: sandbox.deployment, overrides, actor: { type: "system" } });
  admin = await testApi(db).as("admin");
});
beforeEach(async () => {
  evm.reset();
  db.endpointMemories = new EndpointMemories();
  await db.$executeRaw`TRUNCATE "CallBudget", "EndpointCalls", "EndpointHealth"`;
  expect((await admin.put(PATH, { rpc: [evm.url], coreBridge: sandbox.evm[0].coreBridge })).status).toBe(204);
});
afterAll(() => Promise.all([sandbox?.stop(), db?.close(), evm?.stop(), solana?.stop()]));

const report = async () =>
  (await admin.get("/api/endpoints/health")).body.chains.find(({ chain }: any) => chain === "Sepolia");
const stored = async () => (await overridesFor(db, "Testnet")).Sepolia!;

async function refusal(call: ReturnType<typeof admin.put>) {
  const { status, body, text } = await call;
  expect(status).toBeGreaterThanOrEqual(400);
  expect(text).not.toContain("secret-key");
  return body.errors.map(({ path, message }: any) => `${path}: ${message}`).join("\n");
}

describe("saving an endpoint", () => {
  it("never takes one on another chain, of either platform", async () => {
    const put = (path: string, url: string) => refusal(admin.put(path, { rpc: [url], saveIfDown: true }));
    expect(await put("/api/endpoints/Testnet/BaseSepolia", evm.url)).toMatch(/^rpc.0: .* serves Sepolia on Testnet/);
    expect(await put("/api/endpoints/Testnet/Solana", evm.url)).toMatch(/serves Sepolia on Testnet/);
    expect(await put("/api/endpoints/Mainnet/Solana", solana.url)).toMatch(/serves Solana on Testnet/);
    expect(await put(PATH, solana.url)).toMatch(/serves Solana on Testnet/);
    expect((await stored()).rpc).toEqual([evm.url]);
  });

  it("takes one that is down only when told to, and one that is ailing unless told not to", async () => {
    const down = await startRpcProxy(evm.url, { fault: "reset" });
    onTestFinished(down.stop);
    const dead = `${down.url}/secret-key`;
    expect(await refusal(admin.put(PATH, { rpc: [evm.url, dead] }))).toMatch(
      /^rpc.1: RPC 2 could not be reached.*saveIfDown/,
    );
    expect((await admin.put(PATH, { rpc: [dead], saveIfDown: true })).body.warnings).toHaveLength(1);
    evm.reset({ fault: "500" });
    expect(await refusal(admin.put(PATH, { rpc: [evm.url], saveIfDown: false }))).toContain("is failing");
    expect((await admin.put(PATH, { rpc: [evm.url] })).body.warnings).toMatchObject([{ path: "rpc.0" }]);
  });

  it("tests those that come with a token, and then saves neither", async () => {
    const overrides = JSON.stringify({ chains: { Sepolia: { rpc: solana.url } } });
    const body = { name: "Other", text: sandbox.deployment, overrides };
    expect(await refusal(admin.post("/api/tokens", body))).toMatch(/^chains.Sepolia.rpc.0: .* serves Solana/);
    expect(await db.token.count()).toBe(1);
  });

  it("adds, trusts, re-keys and removes one without the others, and shows no secret", async () => {
    const url = `${evm.url}/secret-key`;
    evm.reset({ requiredHeaders: key });
    expect(await refusal(admin.post(`${PATH}/rpc`, { url }))).toMatch(/^url: .* refused its key/);
    expect(await refusal(admin.post(`${PATH}/rpc`, { url, httpHeaders: { "a b": "c" } }))).toMatch(/^httpHeaders: /);
    expect((await admin.post(`${PATH}/rpc`, { url, httpHeaders: key })).status).toBe(204);
    expect(await refusal(admin.post(`${PATH}/rpc`, { url, httpHeaders: key }))).toContain("already RPC 2");

    const [first, second] = (await report()).endpoints;
    expect(await refusal(admin.patch(`${PATH}/rpc/${second.id}`, { httpHeaders: {} }))).toMatch(/^httpHeaders: /);
    await admin.patch(`${PATH}/rpc/${second.id}`, { trusted: true });
    await admin.delete(`${PATH}/rpc/${first.id}`);
    expect((await admin.delete(`${PATH}/rpc/${first.id}`)).status).toBe(404);
    expect(await stored()).toEqual({
      ...{ rpc: [url], coreBridge: sandbox.evm[0].coreBridge },
      rpcOptions: { [url]: { httpHeaders: key, trusted: true } },
    });
    expect((await refreshObservation(db, token)).readings.Sepolia?.read).toBe("ok");

    await endpointMemoryJob().run(db);
    const rows = [await db.endpoint.findMany(), await db.endpointHealth.findMany(), (await listAudit(db, {})).entries];
    expect(JSON.stringify([await report(), rows])).not.toContain("secret-key");
    expect((await report()).endpoints).toMatchObject([
      { name: "RPC 1", trusted: true, hasHeaders: true, health: "ok" },
    ]);
  });
});

describe("what is learnt of an endpoint", () => {
  it("outlives the process, and adds up the calls of several", async () => {
    evm.reset({ maxLogRange: 10 });
    for (const blocks of [20, 5]) {
      const job = endpointMemoryJob();
      const { rpc } = await connectionFor(db, place);
      await rpc.request("eth_getLogs", [{ fromBlock: "0x1", toBlock: `0x${blocks.toString(16)}` }]).catch(() => null);
      await job.run(db);
      await job.run(db);
      db.endpointMemories = new EndpointMemories();
    }
    expect((await report()).endpoints).toMatchObject([{ calls: evm.stats.requests, limits: { logBlocks: 10 } }]);
    await endpointMemoryJob().run(db);
    expect(limitOf(await connectionFor(db, place), "logBlocks")).toBe(10);
  });

  it("includes why it fails", async () => {
    evm.reset({ fault: "402" });
    await refreshObservation(db, token);
    await endpointMemoryJob().run(db);
    expect((await report()).endpoints).toMatchObject([
      { health: "failing", fault: expect.stringContaining("credits") },
    ]);
  });
});

describe("the budget", () => {
  function startClock() {
    const clock = watcherClock(db, { sandbox, jobs: [transferScanJob(), squadsQueueJob()] });
    onTestFinished(clock.stop);
    return clock;
  }

  it("refuses a number that is out of range", async () => {
    for (const callsPerDay of [999, 1.5, "many"]) {
      expect(await refusal(admin.put(`${PATH}/budget`, { callsPerDay }))).toMatch(/^callsPerDay: Give a whole number/);
    }
  });

  it("makes history give way first, then routine work, and never lets either slow the polls", async () => {
    await admin.put(`${PATH}/budget`, { callsPerDay: 1_500 });
    const { rpc } = await connectionFor(db, place);
    async function allowsAfter(priority: Priority, length: number) {
      const work = () => Promise.all(Array.from({ length }, () => rpc.request("eth_blockNumber")));
      await spend(db, { budget: await budgetOf(db, place), priority }, work);
      return (await budgetOf(db, place)).allows;
    }
    expect(await allowsAfter("history", 3)).toEqual({ history: false, routine: true, poll: true });
    expect(await allowsAfter("routine", 100)).toEqual({ history: false, routine: false, poll: true });
    expect(await allowsAfter("poll", 20)).toEqual({ history: false, routine: false, poll: false });
    await admin.put(`${PATH}/budget`, { callsPerDay: null });
    expect((await report()).budget).toMatchObject({ callsPerDay: 100_000, allows: { history: true, poll: true } });
  });

  it("slows the polls, says that a reading is stale for it, and still reads when a member asks", async () => {
    await admin.put(`${PATH}/budget`, { callsPerDay: 1_000 });
    const clock = startClock();
    await clock.run(150);
    evm.reset();
    const errors = new Set();
    for (let polls = 0; polls < 16; polls++) {
      await clock.run(15);
      errors.add(((await loadObservation(db, token)).readings.Sepolia as any).error);
    }
    expect(errors).toEqual(new Set([undefined, BUDGET_SPENT]));
    expect(evm.stats.methods.filter((method) => method === "eth_call").length).toBeLessThanOrEqual(4);
    expect((await report()).budget.slowsPolls).toBe(true);
    evm.reset();
    await admin.post(`/api/tokens/${token.slug}/refresh`);
    expect(evm.stats.methods).toContain("eth_call");
  });

  it("is spared while a token is idle, and yet a transfer shows with the next poll", async () => {
    const clock = startClock();
    await clock.run(30);
    for (const proxy of [evm, solana]) proxy.reset();
    await clock.run(30);
    expect(evm.stats.methods).toEqual(Array(4).fill("eth_call"));
    // Once in half an hour a poll asks for two more things.
    expect(solana.stats.requests).toBeLessThanOrEqual(6);

    await sandbox.evm[0].transfer({
      from: multisigSigners[0],
      amount: 12_000n * 10n ** 18n,
      to: "Solana",
      queue: true,
    });
    await clock.run(3);
    expect(await db.transfer.findMany()).toMatchObject([{ stage: "queued-outbound" }]);
  });
});
