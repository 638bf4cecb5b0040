import { afterAll, beforeAll, expect, it } from "vitest";
import type { Application } from "@/app/_lib/application";
import { REQUESTS_PER_MINUTE } from "@/app/api/_http/dispatch";
import { connectionFor, setEndpoints } from "@/lib/tokens/endpoints";
import { testApi } from "../support/api";
import { testDb } from "../support/db";
import { testApp } from "../support/pause";

// Two consoles in one process. Each test does something to the first, and finds the second untouched.
let first: Application, second: Application;
beforeAll(async () => {
  [first, second] = [testApp(await testDb()), testApp(await testDb())];
});
afterAll(() => Promise.all([first.db.close(), second.db.close()]));

const inBoth = <T>(look: (app: Application) => T) => Promise.all([look(first), look(second)]);
const health = async ({ db }: Application) => (await testApi(db).nobody.get("/api/health")).body;

it("shares no sessions, metrics or rate limit", async () => {
  const { caller, credentials } = await testApi(first.db).as("responder");
  const status = (path: string) => inBoth(async ({ db }) => (await testApi(db).client(credentials).get(path)).status);
  expect(await status("/api/me")).toEqual([200, 401]);
  expect(await status("/api/emergency")).toEqual([200, 401]);
  const counted = await inBoth(({ metrics }) => metrics.registry.metrics());
  expect(counted.map((text) => text.includes('status="200"'))).toEqual([true, false]);

  const allows = ({ rateLimiter }: Application) => rateLimiter.allows(caller.id, { perMinute: REQUESTS_PER_MINUTE });
  for (let i = 0; i < REQUESTS_PER_MINUTE; i++) allows(first);
  expect(await inBoth(allows)).toEqual([false, true]);
});

it("shares nothing that is learnt of an endpoint, and no armed pauses", async () => {
  const place = { network: "Testnet", chain: "Sepolia" } as const;
  const endpoints = { ...place, overrides: { Sepolia: { rpc: ["http://127.0.0.1:1"] } } };
  await inBoth(({ db }) => db.$transaction((tx) => setEndpoints(tx, { ...endpoints, actor: { type: "system" } })));
  const memory = async ({ db }: Application) => (await connectionFor(db, place)).endpoints[0]!.memory;
  (await memory(first)).failures = 3;
  expect(await inBoth(memory)).toMatchObject([{ failures: 3 }, { failures: 0 }]);

  const reading = await first.armedPauses.refresh();
  expect(await inBoth(({ armedPauses }) => armedPauses.remembered)).toEqual([reading, null]);
});

it("shares no failure of the watcher, and no shutdown", async () => {
  for (let i = 0; i < 3; i++) await first.watcherHealth.track("poll", Promise.reject(new Error())).catch(() => null);
  expect(await inBoth(health)).toMatchObject([{ watcher: "failing" }, { status: "ok" }]);
  await first.shutdown.drain();
  expect(await inBoth(health)).toMatchObject([{ status: "stopping" }, { status: "ok" }]);
});
