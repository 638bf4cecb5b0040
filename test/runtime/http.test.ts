import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { afterAll, beforeAll, expect, it } from "vitest";
import { backOffMs, requestJson } from "@/lib/runtime/http";

const asked: string[] = [];
const server = createServer(({ url = "", method }, response) => {
  asked.push(url);
  if (url === "/moved") response.writeHead(307, { location: "/elsewhere" }).end();
  else if (url === "/busy")
    response.writeHead(429, { "retry-after": new Date(Date.now() + 60_000).toUTCString() }).end();
  else if (url === "/endless") response.write("[");
  else response.end(JSON.stringify({ method }));
});
const ask = (path: string, options = {}) =>
  requestJson(`http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`, {
    ...{ timeoutMs: 60_000, maxResponseBytes: 100 },
    ...options,
  });

beforeAll(() => once(server.listen(0, "127.0.0.1"), "listening"));
afterAll(() => server.close().closeAllConnections());

it("gets, or posts when there is a body", async () => {
  expect((await ask("/")).json).toEqual({ method: "GET" });
  expect((await ask("/", { body: "{}" })).json).toEqual({ method: "POST" });
});

it("follows no redirect", async () => {
  expect((await ask("/moved")).status).toBe(307);
  expect(asked).not.toContain("/elsewhere");
});

it("reads Retry-After as a date", async () => {
  expect((await ask("/busy")).retryAfterMs).toBeGreaterThan(30_000);
});

it("gives up on an answer that is too long or never ends, without naming the URL", async () => {
  await expect(ask("/key", { maxResponseBytes: 5 })).rejects.toThrow(/^sent an answer of more than 5 bytes$/);
  await expect(ask("/endless", { timeoutMs: 50 })).rejects.toThrow(/^did not answer within 0.05 s$/);
});

it("does not wait for a body that is not wanted", async () => {
  expect(await ask("/endless", { maxResponseBytes: 0 })).toEqual({ status: 200, retryAfterMs: 0, json: undefined });
});

it("lengthens each wait, takes the server's if that is longer, and stops at the longest", () => {
  const policy = { firstMs: 100, longestMs: 1000 };
  expect([1, 2, 3, 9].map((failures) => backOffMs(failures, policy))).toEqual([100, 200, 400, 1000]);
  expect([700, 5000].map((retryAfterMs) => backOffMs(1, { ...policy, retryAfterMs }))).toEqual([700, 1000]);
});
