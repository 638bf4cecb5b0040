import { ed25519 } from "@noble/curves/ed25519";
import { afterAll, beforeAll, expect, it } from "vitest";
import { snapshotJob } from "@/app/_lib/jobs";
import { listAudit } from "@/lib/audit";
import { payloadCodecOf } from "@/lib/owners/codecs";
import type { Db } from "@/lib/db";
import { isPauseRequest } from "@/lib/pause/request-check";
import { nativeChainId } from "@/lib/ntt/chains";
import { toHex } from "@/lib/ntt/hex";
import { platforms } from "@/lib/platforms";
import { browserPlatforms } from "@/lib/platforms/browser";
import { platformTraits } from "@/lib/platforms/registry";
import { checkEndpoint } from "@/lib/rpc/check";
import { testApi } from "../../support/api";
import { testDb } from "../../support/db";
import { testPause } from "../../support/pause";
import { driveConsole, type DrivenConsole } from "../../support/proposals";
import { toyKeys, toyPlatform } from ".";
import { toyBrowser } from "./browser";
import { startLedger } from "./ledger";
import { toyTraits } from "./traits";

/** All that it takes to add a platform: its entry in each of the three tables. */
const entries: [table: any, entry: unknown][] = [
  [platformTraits, toyTraits],
  [browserPlatforms, toyBrowser],
  [platforms, async () => toyPlatform],
];

const owner = toyKeys.parse("07".repeat(32));
const [manager, token] = [`0x${"a1".repeat(32)}`, `0x${"b2".repeat(32)}`];
const sign = (text: string) => toHex(ed25519.sign(Buffer.from(text), owner.secret.slice(2)));
const fulfil = ({ transaction }: any) => `${transaction} ${sign(transaction).slice(2)}`;

let db: Db;
let app: DrivenConsole;
let ledger: Awaited<ReturnType<typeof startLedger>>;

beforeAll(async () => {
  for (const [table, entry] of entries) table.toy = entry;
  const start = { address: manager, owner: owner.address, token, paused: false, outboundLimit: "1000000000000" };
  ledger = await startLedger(nativeChainId("Testnet", "Sui") as string, start);
  const Sui = {
    version: "1.0.0",
    mode: "locking",
    manager,
    token,
    owner: owner.address,
    limits: { outbound: "1000.0" },
  };
  const text = JSON.stringify({ network: "Testnet", chains: { Sui } });
  db = await testDb();
  app = await driveConsole(db, null as any, { text, overrides: { Sui: { rpc: [ledger.url] } } });
});

afterAll(async () => {
  await testPause(db).host.flush();
  await db.close();
  ledger.stop();
  for (const [table] of entries) delete table.toy;
});

it("reads its chain, and asks an endpoint for its chain in its own way", async () => {
  const { chains, changes } = await app.status();
  expect(chains.Sui).toMatchObject({ read: "ok" });
  expect(changes).toEqual([]);
  expect(await checkEndpoint({ network: "Testnet", chain: "Sui" }, ledger.url)).toBeNull();
  expect(await checkEndpoint({ network: "Mainnet", chain: "Sui" }, ledger.url)).not.toBeNull();
});

it("proposes at its own precision, simulates, and executes with its own transaction", async () => {
  const [leg] = (await app.propose({ "Sui.limits.outbound": "2500.123456" })).legs;
  expect(leg).toMatchObject({ chain: "Sui", simulation: { outcome: "passed" } });

  const { body: request } = await app.admin.post(`${app.pathOf(leg!)}/prepare`, {
    action: "execute",
    address: owner.address,
  });
  const { payload } = leg!;
  const check = (request: any) => payloadCodecOf(payload).check({ payload, action: "execute", request });
  expect(check(request)).toEqual([]);
  expect(check({ ...request, transaction: request.transaction.replace("2500", "9500") })).toHaveLength(1);

  await app.admin.post(`${app.pathOf(leg!)}/submit`, { action: "execute", result: fulfil(request) });
  expect(ledger.manager().outboundLimit).toBe("2500123400000");
  expect(await app.latest(leg!)).toMatchObject({
    status: "executed",
    progress: { transaction: { id: ledger.blocks[0]!.id } },
  });
  expect((await app.status()).changes).toEqual([]);
});

it("lets its wallet sign in and pause, and reads the pause back", async () => {
  const api = testApi(db);
  await api.as("responder", { address: owner.address });
  const { body: challenge } = await api.nobody.post("/api/auth/challenge", { platform: "toy", address: owner.address });
  const { headers } = await api.nobody.post("/api/auth/sign-in", { ...challenge, signature: sign(challenge.message) });
  const responder = api.client({ cookie: headers.get("set-cookie")!.split(";")[0]! });

  await snapshotJob(testPause(db).app).run(db);
  const place = { token: app.slug, chain: "Sui" };
  const { body: request } = await responder.post("/api/emergency/wallet/prepare", { ...place, address: owner.address });
  expect(await isPauseRequest(request, { chain: "Sui", managers: [{ manager, pausers: [] }] })).toBe(true);
  await responder.post("/api/emergency/wallet/submit", { ...place, result: fulfil(request) });
  expect(ledger.manager().paused).toBe(true);

  const paused = { kind: "emergency.paused", chain: "Sui", transactionId: ledger.blocks.at(-1)!.id };
  const entries = async () => (await listAudit(db, { limit: 50 })).entries;
  await expect.poll(entries, { timeout: 30_000 }).toContainEqual(expect.objectContaining(paused));
  const chains = async () => (await responder.get("/api/emergency")).body.tokens[0].chains;
  await expect.poll(chains, { timeout: 30_000 }).toMatchObject([{ state: "paused", press: { following: false } }]);
});
