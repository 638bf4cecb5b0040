import { afterAll, beforeAll, expect, it } from "vitest";
import { parseDeployment } from "@/lib/ntt/file";
import { sameState } from "@/lib/ntt/same-state";
import { solanaPlatform } from "@/lib/platforms/solana";
import { getAccounts } from "@/lib/platforms/solana/client";
import { limitOf } from "@/lib/rpc/limits";
import { startSandbox, type Sandbox } from "@/sandbox";
import { FREE_PLAN, startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";
import { getToken } from "@/lib/tokens/config";
import { cli, scratch } from "../cli/run";
import { testDb } from "../support/db";
import { driveConsole } from "../support/proposals";
import { freshConnection } from "../support/rpc";

const { save } = scratch();
let sandbox: Sandbox, proxies: RpcProxy[];
beforeAll(async () => {
  sandbox = await startSandbox();
  proxies = await Promise.all(sandbox.chains.map(({ rpcUrl }) => startRpcProxy(rpcUrl)));
});
afterAll(() => Promise.all([sandbox, ...proxies].map((item) => item.stop())));

const logs = (fromBlock: number, toBlock: number) => [
  { fromBlock: `0x${fromBlock.toString(16)}`, toBlock: `0x${toBlock.toString(16)}` },
];

it("gets a long list through a rate limit, and then keeps under it", async () => {
  proxies[0].reset({ callsPerSecond: 10 });
  const { rpc } = freshConnection(sandbox.evm[0], proxies[0].url);
  const ask = (length: number) =>
    Promise.all(Array.from({ length }, (_, i) => rpc.request("web3_sha3", [`0x${10 + i}`])));
  expect(new Set(await ask(20)).size).toBe(20);
  expect(proxies[0].stats).toMatchObject({ requests: 30, throttled: 10 });
  await ask(10);
  expect(proxies[0].stats.throttled).toBe(10);
});

it("learns how many accounts an endpoint takes, without blaming its batches", async () => {
  const [proxy, solana] = [proxies[2], sandbox.solana!];
  const addresses = Array.from({ length: 23 }, (_, i) => (i % 2 ? solana.manager : solana.vault));
  const { accounts } = await getAccounts(freshConnection(solana, solana.rpcUrl), addresses);
  const connection = freshConnection(solana, proxy.url);
  proxy.reset({ maxAccounts: 5 });
  const [first] = await Promise.all([getAccounts(connection, addresses), connection.rpc.request("getGenesisHash")]);
  expect(first.accounts).toEqual(accounts);
  proxy.reset({ maxAccounts: 5 });
  await getAccounts(connection, addresses);
  expect(proxy.stats).toMatchObject({ requests: 5, httpRequests: 1 });
});

it.each([true, false])("reads Solana five accounts at a time, where listing them is %s", async (allowed) => {
  const [desired] = parseDeployment(sandbox.deployment).chains.filter(({ chain }) => chain === "Solana");
  const read = (connection: any) => solanaPlatform.read(connection, { desired: { ...desired, inbound: undefined } });
  const expected = await read(freshConnection(sandbox.solana!, sandbox.solana!.rpcUrl));
  const connection = freshConnection(sandbox.solana!, proxies[2].url);
  const intercept = ({ method }) =>
    method === "getProgramAccounts" && !allowed ? { error: { code: -32601 } } : undefined;
  for (let i = 0; i < 2; i++) {
    proxies[2].reset({ maxAccounts: 5, intercept });
    expect(sameState(await read(connection), expected)).toBe(true);
  }
  expect(proxies[2].stats.requests).toBeLessThan(allowed ? 15 : 45);
});

it("saves the rest of a batch that is refused for old logs, and blames no key", async () => {
  proxies[0].reset({ maxLogAge: 1 });
  const { rpc } = freshConnection(sandbox.evm[0], proxies[0].url);
  expect(await Promise.allSettled([rpc.request("eth_getLogs", logs(0, 1)), rpc.request("net_version")])).toMatchObject([
    { reason: { kind: "history", message: "The RPC does not serve logs this old (HTTP 403)." } },
    { value: "11155111" },
  ]);
});

it.each([
  "On the free plan eth_getLogs takes up to a 10 block range. This range should work: [0x1, 0xa]",
  "range 20 exceeds limit of 10",
  "block range is too wide",
])("learns a range from %j, and then asks the endpoint that has none", async (message) => {
  proxies[0].reset({ intercept: () => ({ error: { code: -32600, message }, status: 400 }) });
  const connection = freshConnection(sandbox.evm[0], proxies[0].url, sandbox.evm[0].rpcUrl);
  for (let i = 0; i < 2; i++) await connection.rpc.request("eth_getLogs", logs(1, 20));
  expect(proxies[0].stats.requests).toBe(1);
  expect(limitOf({ ...connection, endpoints: connection.endpoints.slice(0, 1) }, "logBlocks")).toBe(10);
  expect(limitOf(connection, "logBlocks")).toBe(Infinity);
});

it.each(["odd-error", "nulls"] as const)("takes %s for the provider's failure", async (fault) => {
  proxies[0].reset({ fault });
  const { rpc } = freshConnection(sandbox.evm[0], proxies[0].url, sandbox.evm[0].rpcUrl);
  expect(await rpc.request("eth_gasPrice")).toMatch(/^0x/);
});

it("carries a change from the file to every chain through free plans, with 2 s blocks", async () => {
  await Promise.all(sandbox.evm.map(({ client }) => client.setIntervalMining({ interval: 2 })));
  proxies.forEach((proxy) => proxy.reset(FREE_PLAN));
  const overrides = Object.fromEntries(
    sandbox.chains.map(({ chain, coreBridge }, i) => [chain, { rpc: [proxies[i].url], coreBridge }]),
  );
  const db = await testDb();
  const app = await driveConsole(db, sandbox, { overrides });
  const edits = Object.fromEntries(sandbox.chains.map(({ chain }) => [`${chain}.limits.outbound`, "20000"]));
  const { id, legs } = await app.propose(edits);
  expect(legs).toHaveLength(3);
  await Promise.all(legs.map(app.carry));
  await expect.poll(async () => (await app.sync(id)).status, { timeout: 60_000 }).toBe("executed");
  const { text } = await getToken(db, app.slug);
  await db.close();

  const chains = Object.entries(overrides).map(([chain, { rpc, coreBridge }]) => [
    chain,
    { rpc, contracts: { coreBridge } },
  ]);
  const flags = ["--overrides", save(JSON.stringify({ chains: Object.fromEntries(chains) }))];
  expect((await cli("diff", save(sandbox.deployment), save(text))).stdout).toMatch(/3 changes/);
  expect(await cli("status", save(text), ...flags)).toMatchObject({ code: 0 });
});
