import { execFile } from "node:child_process";
import { createServer } from "node:http";
import { promisify } from "node:util";
import { gzipSync } from "node:zlib";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import type { Rpc } from "@/lib/rpc/connection";
import { startAnvil, type Anvil } from "@/sandbox/evm/anvil";
import { startRpcProxy, type Fault, type RpcProxy } from "@/sandbox/rpc-proxy";
import { freshRpc } from "../support/rpc";

const KEY = "s3cretApiKey";
const identity = { method: "eth_chainId", expected: 11155111n };
let nodes: Anvil[];
let first: RpcProxy, second: RpcProxy, otherChain: RpcProxy;

beforeAll(async () => {
  nodes = await Promise.all([startAnvil(11155111), startAnvil(84532)]);
  [first, second, otherChain] = (await Promise.all([0, 0, 1].map((i) => startRpcProxy(nodes[i]!.rpcUrl)))) as any;
});
beforeEach(() => [first, second, otherChain].forEach((proxy) => proxy.reset()));
afterAll(() => Promise.all([first, second, otherChain, ...nodes].map((item) => item.stop())));

const client = (proxies: RpcProxy[], options: Partial<Parameters<typeof freshRpc>[0]> = {}) =>
  freshRpc({ urls: proxies.map(({ url }) => `${url}/v2/${KEY}`), hedgeMs: 60_000, ...options });
const version = (rpc: Rpc) => rpc.request("net_version");
const failure = (rpc: Rpc): Promise<any> =>
  version(rpc).then(
    () => expect.unreachable(),
    (error) => error,
  );
const hashes = (rpc: Rpc) =>
  Promise.all(Array.from({ length: 12 }, (_, i) => rpc.request("web3_sha3", [`0x${10 + i}`])));

describe("batches", () => {
  it("sends the requests of one tick together, and checks the chain once", async () => {
    const rpc = client([first], { identity });
    expect(new Set(await hashes(rpc)).size).toBe(12);
    expect(first.stats).toMatchObject({ httpRequests: 1, requests: 13, roundTrips: 1 });
    await version(rpc);
    expect(first.stats).toMatchObject({ requests: 14, roundTrips: 2 });
  });

  it.each([5, 0])("adapts to a provider whose batch limit is %i, and remembers it", async (maxBatch) => {
    const expected = await hashes(client([second]));
    const rpc = client([first], { identity });
    first.reset({ maxBatch });
    expect(await hashes(rpc)).toEqual(expected);
    first.reset({ maxBatch });
    expect(await hashes(rpc)).toEqual(expected);
    expect(first.stats.requests).toBe(12);
  });

  it("asks again only for what was rate-limited, and passes a revert on untouched", async () => {
    let limited = 0;
    const revert = { code: 3, message: "execution reverted: rate limit", data: "0xdeadbeef" };
    first.reset({
      intercept({ method }) {
        if (method === "eth_call") return { error: revert };
        if (method === "net_version" && limited++ === 0) return { error: { code: 429, message: "slow down" } };
      },
    });
    const rpc = client([first]);
    const results = await Promise.allSettled([version(rpc), rpc.request("eth_call"), rpc.request("eth_call", [1n])]);
    expect(results).toMatchObject([{ value: "11155111" }, { reason: revert }, { reason: { name: "TypeError" } }]);
    expect(first.stats.methods).toEqual(["net_version", "eth_call", "net_version"]);
  });
});

describe.each<[Fault, RegExp]>([
  ["hang", /did not answer within/],
  ["reset", /could not be reached \(ECONNRESET\)/],
  ["lose-answer", /could not be reached/],
  ["429", /limiting the rate/],
  ["json-rate-limit", /limiting the rate/],
  ["html", /HTTP 502/],
  ["html-200", /did not answer in JSON-RPC/],
  ["stall", /did not answer within/],
  ["no-backend", /is failing \(error -32011\)/],
  ["402", /has no credits left \(HTTP 402\)/],
  ["500", /is failing \(HTTP 500\)/],
  ["401", /refused its key/],
  ["redirect", /redirects elsewhere/],
  ["huge", /more than 100000 bytes/],
])("the fault %s", (fault, message) => {
  const options = { identity, maxResponseBytes: 100_000, timeoutMs: ["hang", "stall"].includes(fault) ? 2000 : 30_000 };

  it("passes with a second try", async () => {
    first.failNext(fault);
    expect(await version(client([first], options))).toBe("11155111");
    expect(first.stats.httpRequests).toBe(2);
  });

  it("moves to the next address, and stays there", async () => {
    first.reset({ fault });
    const rpc = client([first, second], options);
    expect([await version(rpc), await version(rpc)]).toEqual(["11155111", "11155111"]);
    expect([first.stats.httpRequests, second.stats.httpRequests]).toEqual([1, 2]);
  });

  it("is named without the address when it lasts", async () => {
    first.reset({ fault });
    const error = await failure(client([first], ["hang", "stall"].includes(fault) ? { timeoutMs: 100 } : options));
    expect(error).toMatchObject({ name: "RpcUnreachable", message: expect.stringMatching(message) });
    expect(error.message).not.toMatch(/127\.0|s3cret/);
    expect(error.cause).toBeUndefined();
  });
});

describe("failover", () => {
  it("hedges past a silent address, and prefers the quick one afterwards", async () => {
    first.reset({ fault: "hang" });
    const rpc = client([first, second], { hedgeMs: 500, timeoutMs: 600_000 });
    await version(rpc);
    await version(rpc);
    expect([first.stats.httpRequests, second.stats.httpRequests]).toEqual([1, 2]);
  });

  it("leaves a provider alone for as long as it asks", async () => {
    first.reset({ fault: "429", retryAfterSeconds: 50 });
    const rpc = client([first]);
    expect((await failure(rpc)).message).toMatch(/HTTP 429/);
    expect((await failure(rpc)).message).toMatch(/HTTP 429/);
    expect(first.stats.httpRequests).toBe(1);

    second.reset({ retryAfterSeconds: 1 });
    second.failNext("429");
    expect(await version(client([second]))).toBe("11155111");
  });

  it("never takes an answer from another chain, or from a stand-in that will not say", async () => {
    expect(await version(client([otherChain, second], { identity }))).toBe("11155111");
    first.reset({ fault: "html" });
    second.reset({ intercept: ({ method }) => (method === "eth_chainId" ? { error: { code: -32601 } } : undefined) });
    expect((await failure(client([first, otherChain, second], { identity }))).message).toBe(
      "RPC 1 is failing (HTTP 502). RPC 2 serves another chain (its id is 84532, not 11155111). RPC 3 does not say which chain it serves.",
    );
  });

  it("takes a method that one provider lacks, or a block that it has not seen, to the next", async () => {
    first.reset({ callOnly: true });
    expect(await version(client([first, second]))).toBe("11155111");
    expect(await failure(client([first]))).toMatchObject({ name: "RpcError", code: -32601 });

    await client([second]).request("evm_mine");
    first.reset({ lagBlocks: 1 });
    expect(await client([first, second]).request("eth_getBlockByNumber", ["0x1", false])).toMatchObject({
      number: "0x1",
    });
  });

  it("gets past an address that is malformed", async () => {
    expect(await version(freshRpc({ urls: [`wss://${KEY}`, KEY, second.url] }))).toBe("11155111");
    expect((await failure(freshRpc({ urls: [KEY] }))).message).toBe("The RPC is not an http or https URL.");
  });
});

describe("secrets", () => {
  it("sends user:password as basic authentication", async () => {
    await version(freshRpc({ urls: [first.url.replace("//", "//operator:p%40ss@")] }));
    expect(first.stats.authorization).toBe(`Basic ${btoa("operator:p@ss")}`);
  });

  it("hides what a provider echoes", async () => {
    first.reset({ fault: "echo-address" });
    expect((await failure(client([first]))).message).toBe("no plan for [hidden] key [hidden]");

    const data = { seen: [`p@ss ${KEY.toUpperCase()}`, btoa("operator:p@ss")], revert: "0xdeadbeef" };
    first.reset({ intercept: () => ({ error: { code: -1, message: "no", data } }) });
    const error = await failure(freshRpc({ urls: [`${first.url.replace("//", "//operator:p%40ss@")}?token=${KEY}`] }));
    expect(error.data).toEqual({ seen: ["[hidden] [hidden]", "[hidden]"], revert: "0xdeadbeef" });
  });
});

it("unpacks a compressed answer, and caps its unpacked size", async () => {
  const result = "0".repeat(200_000);
  const server = createServer((_request, response) =>
    response.writeHead(200, { "content-encoding": "gzip" }).end(gzipSync(JSON.stringify({ id: 1, result }))),
  );
  await new Promise<void>((resolve) => server.listen(0, "127.0.0.1", resolve));
  const urls = [`http://127.0.0.1:${(server.address() as any).port}`];
  expect(await version(freshRpc({ urls }))).toBe(result);
  expect((await failure(freshRpc({ urls, maxResponseBytes: 100_000 }))).message).toMatch(/more than 100000 bytes/);
  server.close();
});

it("lets the process end while a hedged address still hangs", async () => {
  first.reset({ fault: "hang" });
  const options = { urls: [first.url, second.url, second.url], hedgeMs: 200, timeoutMs: 3_600_000 };
  const script = `import("./test/support/rpc.ts").then((m) => m.freshRpc(${JSON.stringify(options)}).request("net_version")).then(console.log)`;
  const { stdout } = await promisify(execFile)(process.execPath, ["--import", "tsx", "-e", script]);
  expect(stdout).toBe("11155111\n");
});
