import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { listAudit } from "@/lib/audit";
import { encodeBatch, multiSendCallOnly } from "@/lib/owners/safe/multi-send";
import { serviceStanding } from "@/lib/owners/safe/queue/legs";
import { loadSafeQueue } from "@/lib/owners/safe/queue/listing";
import { burstOf, spend, type Need } from "@/lib/owners/safe/queue/quota";
import { syncSafeServices } from "@/lib/owners/safe/queue/sync";
import { testApi } from "../support/api";
import { readManager } from "../support/evm";
import { API_KEY } from "../support/safe-service";
import {
  app,
  db,
  first,
  inApp,
  limitTo,
  OUTBOUND,
  proposeLeg,
  queue,
  readNow,
  second,
  sepolia,
  service,
  SETTING,
  useSafeService,
} from "./safe-service-rig";

useSafeService();

describe("a service that fails", () => {
  it.each([
    [401, "refused the API key"],
    [403, "refused the API key"],
    [429, "limiting requests"],
    [503, "HTTP 503"],
    ["html", "Check its address"],
    ["hang", "did not answer within 10 s"],
  ] as const)("%s: a pause is proposed, signed and executed without it, and it is left alone", async (fault, said) => {
    service.behaviour.fault = fault;
    const [leg] = (await app.propose({ "Sepolia.paused": true })).legs;
    await app.approve(leg);
    await expect.poll(async () => (await queue()).error, { timeout: 60_000 }).toContain(said);
    await syncSafeServices(db);
    expect(await readNow()).toEqual([expect.stringContaining(said)]);
    await app.act(leg, "execute");
    expect([await readManager(sepolia, "isPaused"), service.requests]).toEqual([true, ["list"]]);
  });

  it("gets the signatures that it missed, once it has rested", async () => {
    service.behaviour.fault = 429;
    await readNow();
    const leg = await app.act((await app.propose(OUTBOUND)).legs[0], "sign", first);
    service.reset();
    await db.safeService.updateMany({ data: { restUntil: new Date() } });
    await syncSafeServices(db);
    expect(service.transactions).toHaveLength(1);
    expect(await serviceStanding(db, leg)).toMatchObject({ listed: true, trouble: null });
  });

  it("says that the month's quota is spent, and loses no signature to it", async () => {
    service.behaviour.quota = 1;
    const leg = await app.act(await proposeLeg(), "sign", first);
    await syncSafeServices(db);
    expect(await serviceStanding(db, leg)).toMatchObject({
      listed: false,
      trouble: expect.stringContaining("monthly quota is spent"),
    });
    service.reset();
    await db.safeService.updateMany({ data: { restUntil: new Date() } });
    await syncSafeServices(db);
    expect(await serviceStanding(db, leg)).toMatchObject({ listed: true, trouble: null });
  });

  it("has a wrong address put down to the setting, and no redirect followed", async () => {
    const error = async () => (await app.admin.get("/api/safe-services")).body.services[0].error;
    await app.admin.put(SETTING, { url: service.url.replace(/\/api$/, ""), apiKey: API_KEY });
    await readNow();
    expect(await error()).toContain("Check its address");

    await app.admin.put(SETTING, { url: service.url, apiKey: API_KEY });
    service.reset();
    service.behaviour.fault = "moved";
    await readNow();
    expect([await error(), service.requests]).toEqual([expect.stringContaining("Check its address"), ["list"]]);
  });

  it("is not taken for down when it refuses one Safe, even just after an outage", async () => {
    await db.safeService.updateMany({ data: { error: "The Safe service failed (HTTP 503).", restUntil: new Date() } });
    service.behaviour.banned = sepolia.ownerSafe;
    await readNow();
    expect((await queue()).error).toBe("The Safe service refused it (HTTP 451): Safe is unavailable for legal reasons");
    service.behaviour.fault = 413;
    expect(await readNow()).toEqual([expect.stringContaining("refused it (HTTP 413)")]);
    expect((await app.admin.get("/api/safe-services")).body.services).toMatchObject([{ error: null, restUntil: null }]);
  });

  it("has its reason for refusing a signature shown", async () => {
    service.behaviour.bannedSigner = second.evm.address;
    const leg = await app.act(await app.act(await proposeLeg(), "sign", first), "sign", second);
    await syncSafeServices(db);
    expect((await serviceStanding(db, leg))?.trouble).toContain(
      `(HTTP 400): Signer=${second.evm.address} is not authorized`,
    );
  });

  it("has its objection to one transaction shown, without the key, and is not asked again at once", async () => {
    service.behaviour.refuse = `Delegatecall is not allowed for ${API_KEY} at ${service.url}`;
    const leg = await app.act(await proposeLeg(), "sign", first);
    await syncSafeServices(db);
    await syncSafeServices(db);
    expect(service.requests).toEqual(["list", "propose"]);
    expect((await serviceStanding(db, leg))?.trouble).toBe(
      "The Safe service refused it (HTTP 422): Delegatecall is not allowed for … at http://[redacted]",
    );
  });
});

it("lists a queued batch of too many calls as not verified, without decoding it", async () => {
  const call = { platform: "evm", value: 0n, ...limitTo("42") } as const;
  const data = encodeBatch(Array(501).fill({ operation: 0, call }));
  await inApp(first, { to: multiSendCallOnly[0].address, data, operation: 1, nonce: 0 });
  await readNow();
  const findings = [{ code: "unsafe-call", message: expect.stringContaining("It makes 501 calls") }];
  expect((await queue()).transactions).toMatchObject([{ position: 0, verified: false, changes: [], findings }]);
});

it("reads the page of a long queue that is next to execute, in one request, and says that there is more", async () => {
  await inApp(first, { ...limitTo("42"), nonce: 0 });
  const [listed] = service.transactions;
  for (let nonce = 200; nonce > 0; nonce--) service.transactions.unshift({ ...listed, nonce, confirmations: [] });
  await readNow();
  const { content } = await loadSafeQueue(db, { network: "Testnet", chain: "Sepolia", address: sepolia.ownerSafe });
  expect(content?.transactions.map(({ payload }) => payload?.transaction.nonce)).toEqual([...Array(200).keys()]);
  expect([content?.more, service.requests]).toEqual([true, ["list"]]);
});

describe("the quota", () => {
  it("keeps its last requests for signatures", async () => {
    await db.safeService.updateMany({ data: { credit: 1.5, askedAt: new Date() } });
    await app.approve((await app.propose(OUTBOUND)).legs[0]);
    await syncSafeServices(db);
    expect(await readNow()).toEqual([expect.stringContaining("quota")]);
    expect(service.requests).toEqual(["propose"]);
  });

  it("is never exceeded in 31 days, however often it is asked", () => {
    const needs = fc.constantFrom<Need>("signature", "asked", "routine", "eager");
    fc.assert(
      fc.property(
        fc.integer({ min: 500, max: 5000 }),
        fc.integer({ min: 60, max: 900 }),
        needs,
        (monthlyRequests, seconds, need) => {
          let budget = { monthlyRequests, credit: burstOf(monthlyRequests), askedAt: new Date(0) };
          let sent = 0;
          for (let time = 0; time <= 31 * 86_400_000; time += seconds * 1000) {
            const credit = spend(budget, need, time);
            if (credit !== null) [budget, sent] = [{ ...budget, credit, askedAt: new Date(time) }, sent + 1];
          }
          expect(sent).toBeLessThanOrEqual(monthlyRequests);
          expect(sent).toBeGreaterThan(monthlyRequests / 2);
        },
      ),
      { numRuns: 20 },
    );
  });
});

describe("the setting", () => {
  it("is off by default, and then nothing is asked", async () => {
    await app.admin.delete(SETTING);
    await app.approve((await app.propose(OUTBOUND)).legs[0]);
    await syncSafeServices(db);
    expect([await readNow(), service.requests, (await queue()).visible]).toEqual([[], [], false]);
  });

  it("is an admin's, and never gives back the key or the address", async () => {
    expect((await (await testApi(db).as("proposer")).put(SETTING, {})).status).toBe(403);
    const seen = [
      (await app.admin.get("/api/safe-services")).body,
      await db.safeService.findMany(),
      await listAudit(db, {}),
    ];
    expect(seen[0].services).toMatchObject([{ chain: "Sepolia", hosted: false, monthlyRequests: 5000 }]);
    for (const secret of [API_KEY, service.url]) expect(JSON.stringify(seen)).not.toContain(secret);
  });

  it("names the field that is wrong", async () => {
    const pathOf = async (body: object) => (await app.admin.put(SETTING, body)).body.errors[0].path;
    expect(await pathOf({ url: "not an address" })).toBe("url");
    expect(await pathOf({ url: service.url, apiKey: "two words" })).toBe("apiKey");
    expect(await pathOf({ url: service.url, monthlyRequests: 3 })).toBe("monthlyRequests");
    const { body } = await app.admin.put("/api/safe-services/Testnet/Solana", { url: service.url });
    expect(body.errors[0].message).toContain("not an EVM chain");
  });
});
