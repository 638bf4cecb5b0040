import { afterAll, afterEach, describe, expect, it, vi } from "vitest";
import type { Db } from "@/lib/db";
import { readDeployment } from "@/lib/deployment/read";
import { parseDeployment } from "@/lib/ntt/file";
import { statusOf } from "@/lib/ntt/status";
import { readCompared } from "@/lib/platforms/compared";
import { connect } from "@/lib/rpc/connect";
import { through } from "@/lib/rpc/ordinary";
import { EndpointMemories } from "@/lib/rpc/memories";
import type { Sandbox } from "@/sandbox";
import { FREE_PLAN, startRpcProxy, type Behaviour, type RpcProxy } from "@/sandbox/rpc-proxy";
import { getToken } from "@/lib/tokens/config";
import { checkConditions } from "@/lib/alerts/conditions";
import { deliverAlerts } from "@/lib/alerts/deliver";
import { pollChain } from "@/lib/monitor/poll";
import { startReceiver } from "../support/alert-receiver";
import { driveConsole } from "../support/proposals";
import { useRestoredSandbox } from "../support/restored-sandbox";

let sandbox: Sandbox, db: Db;
const proxies: Record<string, RpcProxy[]> = {};
useRestoredSandbox({}, (started) => ({ sandbox, db } = started));
afterEach(() => {
  db.endpointMemories = new EndpointMemories();
  vi.useRealTimers();
});
afterAll(() =>
  Promise.all(
    Object.values(proxies)
      .flat()
      .map((proxy) => proxy.stop()),
  ),
);

/** Overrides that put one provider of each behaviour before a chain. */
async function behind(chain: "Sepolia" | "Solana", ...behaviours: Behaviour[]) {
  const { rpcUrl } = sandbox.chains.find((each) => each.chain === chain)!;
  proxies[chain] ??= await Promise.all([0, 1, 2].map(() => startRpcProxy(rpcUrl)));
  behaviours.forEach((behaviour, i) => proxies[chain][i].reset(behaviour));
  const rpc = behaviours.map((_, i) => proxies[chain][i].url);
  return { ...sandbox.overrides, [chain]: { ...sandbox.overrides[chain], rpc } };
}

async function status(overrides: any, chain = "Sepolia") {
  const deployment = parseDeployment(sandbox.deployment);
  const readings = await readDeployment(deployment, { overrides, memories: db.endpointMemories });
  const { sync, findings } = statusOf(deployment, readings);
  const odd = findings.filter(({ code }) => code === "rpc-disagreement");
  return { sync, odd, ...readings[chain], sources: readings[chain].state?.sources };
}

/** Raises Sepolia's limit, a minute after the block that it gives. */
async function raiseLimit() {
  const [sepolia] = sandbox.evm;
  const before = Number(await sepolia.client.getBlockNumber({ cacheTime: 0 }));
  await sepolia.increaseTime(60);
  const app = await driveConsole(db, sandbox);
  await app.carry((await app.propose({ "Sepolia.limits.outbound": "20000" })).legs[0]);
  const blocks = Number(await sepolia.client.getBlockNumber({ cacheTime: 0 })) - before;
  // By this clock no block is new, so an endpoint that is behind is not waited for.
  vi.useFakeTimers({ toFake: ["Date"], now: Date.now() + 3_600_000, shouldAdvanceTime: true });
  return { stale: { staleBlock: before }, lagging: { lagBlocks: blocks } };
}

describe.each(["Sepolia", "Solana"] as const)("on %s", (chain) => {
  const lie = () => ({ claims: { paused: true, managers: sandbox.chains.map(({ manager }) => manager) } });

  it("takes no more round trips for three endpoints that agree than for one", async () => {
    const slow = { latencyMs: 30 };
    await status(await behind(chain, slow), chain);
    const { roundTrips } = proxies[chain][0].stats;
    expect(await status(await behind(chain, slow, slow, slow), chain)).toMatchObject({
      sync: "in-sync",
      sources: { agreed: ["RPC 1", "RPC 2", "RPC 3"], disagreed: [], abstained: [] },
    });
    expect(proxies[chain].map(({ stats }) => stats.roundTrips)).toEqual([roundTrips, roundTrips, roundTrips]);
  });

  it("outvotes and names an endpoint that fakes a pause, though it answers first", async () => {
    expect(await status(await behind(chain, lie(), { latencyMs: 100 }, { latencyMs: 100 }), chain)).toMatchObject({
      sync: "in-sync",
      state: { paused: false },
      odd: [{ severity: "warning", chain, message: expect.stringMatching(/^RPC 1 for/) }],
    });
  });

  it("counts the chain as unread with no majority", async () => {
    expect(await status(await behind(chain, {}, lie()), chain)).toMatchObject({
      sync: "unknown",
      error: expect.stringMatching(/no majority: RPC 1 and RPC 2/),
    });
  });

  it("rests on one endpoint while the others fail or hang", async () => {
    expect(await status(await behind(chain, { fault: "hang" }, { fault: "402" }, {}), chain)).toMatchObject({
      sync: "in-sync",
      odd: [],
      sources: {
        agreed: ["RPC 3"],
        abstained: [expect.stringMatching(/^RPC 1 /), expect.stringMatching(/^RPC 2 .*credits/)],
      },
    });
  });
});

it("sees a raised limit that the first endpoint hides", async () => {
  const { stale } = await raiseLimit();
  expect((await status(await behind("Sepolia", stale))).sync).toBe("in-sync");
  expect(await status(await behind("Sepolia", stale, {}, {}))).toMatchObject({
    sync: "drift",
    sources: { disagreed: ["RPC 1"] },
  });
});

it("lets endpoints that lag abstain, however many they are", async () => {
  const { lagging } = await raiseLimit();
  expect(await status(await behind("Sepolia", lagging, lagging, {}))).toMatchObject({
    sync: "drift",
    odd: [],
    sources: {
      agreed: ["RPC 3"],
      abstained: [expect.stringMatching(/^RPC 1 lags/), expect.stringMatching(/^RPC 2 lags/)],
    },
  });
});

it("does not take a Solana endpoint with no history for a liar", async () => {
  const refuse = ({ method }) => (method === "getSignaturesForAddress" ? { error: { code: -32601 } } : undefined);
  const { chains, ...rest } = parseDeployment(sandbox.deployment);
  const deployment = { ...rest, chains: chains.map((desired) => ({ ...desired, multisigs: undefined })) };
  const app = await driveConsole(db, sandbox);
  await app.carry((await app.propose({ "Solana.limits.outbound": "20000" })).legs[0]);
  const { Solana }: any = await readDeployment(deployment, {
    overrides: await behind("Solana", { intercept: refuse }, {}),
  });
  expect(Solana.state.sources.agreed).toHaveLength(2);
  expect(Solana.state.controllers[Solana.state.owner].kind).toBe("squads");
});

it("calls a leg executed only when the majority does, and alerts about the odd endpoint", async () => {
  const receiver = await startReceiver();
  const app = await driveConsole(db, sandbox, { overrides: await behind("Sepolia", {}, {}, {}) });
  await app.admin.post("/api/alert-channels", {
    name: "RPC",
    kind: "webhook",
    url: receiver.url,
    causes: ["chain-unreadable"],
  });
  const [leg] = (await app.propose({ "Sepolia.limits.outbound": "20000" })).legs;
  await app.approve(leg);

  // The first endpoint goes on giving what it saw on a fork on which the leg executed, and reads the manager truly.
  const [sepolia] = sandbox.evm;
  const recorded = new Map<string, unknown>();
  const keyOf = ({ method, params }: any) => JSON.stringify([method, params]);
  const fork = await sepolia.client.snapshot();
  await behind("Sepolia", { rewrite: (request, result) => (recorded.set(keyOf(request), result), result) }, {}, {});
  expect((await app.act(leg, "execute")).status).toBe("executed");
  await behind("Sepolia", {}, {}, {});
  await sepolia.client.revert({ id: fork });
  await sepolia.increaseTime(5);
  await app.sync(leg.proposalId);
  expect((await app.latest(leg)).status).not.toBe("executed");
  const intercept = (request: any) =>
    recorded.has(keyOf(request)) && (request.params[0]?.to || request.method !== "eth_call")
      ? { result: recorded.get(keyOf(request)) }
      : undefined;
  await behind("Sepolia", { intercept }, {}, {});

  for (let i = 0; i < 2; i++) await pollChain(db, await getToken(db, app.slug), "Sepolia");
  expect((await app.latest(leg)).status).not.toBe("executed");
  for (const later of [0, 60_000, 120_000]) await checkConditions(db, Date.now() + later);
  await deliverAlerts(db);
  await receiver.stop();
  expect(receiver.taken.map(({ body }) => JSON.stringify(body))).toEqual([
    expect.stringMatching(/RPCs disagree.*RPC 1/),
  ]);
});

it("gives an endpoint one vote, however often and however it is spelt", async () => {
  const overrides = await behind("Sepolia", { claims: { paused: true, managers: [sandbox.evm[0].manager] } }, {});
  overrides.Sepolia.rpc.push(`${overrides.Sepolia.rpc[0].toUpperCase()}/`);
  expect((await status(overrides)).error).toMatch(/no majority: RPC 1 and RPC 2 give/);
});

it("goes on naming a liar while it only seems to lag or fail", async () => {
  const claims = { paused: true, managers: [sandbox.solana!.manager] };
  await status(await behind("Solana", { claims }, {}, {}), "Solana");
  expect((await status(await behind("Solana", { fault: "500" }, {}, {}), "Solana")).odd).toHaveLength(1);
});

it("does not hold its own pacing against an endpoint", async () => {
  const overrides = await behind("Solana", FREE_PLAN, {}, {});
  const connection = connect({ network: "Testnet", chain: "Solana", overrides, memories: db.endpointMemories });
  const [paced] = connection.endpoints;
  await readCompared(through(connection, [paced]), { desired: { chain: "Solana", manager: sandbox.solana!.manager } });
  expect((await status(overrides, "Solana")).sync).toBe("in-sync");
  expect(paced.memory.failures).toBe(0);
});

it.each<Behaviour>([{ dropsTransactions: true }, { lies: ["blockhash"] }])(
  "carries a Squads leg past a first endpoint with %j",
  async (bad) => {
    const app = await driveConsole(db, sandbox, { overrides: await behind("Solana", bad, {}, {}) });
    const [leg] = (await app.propose({ "Solana.limits.outbound": "20000" })).legs;
    expect((await app.carry(leg)).status).toBe("executed");
  },
);
