import fc from "fast-check";
import { parseUnits } from "viem";
import { sign } from "viem/accounts";
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { listAudit } from "@/lib/audit";
import { signedRecordFault } from "@/lib/authorities/safe/signed-record";
import type { Db } from "@/lib/db";
import { syncSafeServices } from "@/lib/outside/service-sync";
import { serviceStanding } from "@/lib/proposals/safe-service";
import { burstOf, spend, type Need } from "@/lib/safe-service/quota";
import { startSandbox, type Sandbox } from "@/lib/sandbox";
import type { EvmSandboxChain } from "@/lib/sandbox/evm";
import { safeArtifact } from "@/lib/sandbox/evm/artifacts";
import { callTo } from "@/lib/sandbox/evm/node";
import { deployer, multisigSigners } from "@/lib/sandbox/signers";
import { testApi } from "../support/api";
import { testDb } from "../support/db";
import { managerCall, readManager } from "../support/evm";
import { driveConsole, snapshotChains, type DrivenConsole } from "../support/proposals";
import { API_KEY, startSafeService, type SafeService } from "../support/safe-service";

const [first, second, third] = multisigSigners;
const OUTBOUND = { "Sepolia.limits.outbound": "500.0" };
const SETTING = "/api/safe-services/Testnet/Sepolia";

let sandbox: Sandbox, sepolia: EvmSandboxChain, service: SafeService, db: Db, app: DrivenConsole;
let restore: () => Promise<unknown>;
let tokens = 0;

beforeAll(async () => {
  [sandbox, db] = await Promise.all([startSandbox({ evm: 1, solana: false }), testDb()]);
  sepolia = sandbox.evm[0];
  service = await startSafeService(sepolia);
  // With one Safe on the chain, each round's requests are those of the test.
  await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferPauserCapability", sepolia.ownerSafe));
  await sepolia.sendAs(sepolia.ownerSafe, {
    ...managerCall(sepolia, "transferPauserCapability", sepolia.ownerSafe),
    to: sepolia.transceiver,
  });
  restore = await snapshotChains(sandbox);
});
afterAll(() => Promise.all([service?.stop(), sandbox?.stop(), db?.close()]));
beforeEach(async () => {
  await restore();
  service.reset();
  const text = sandbox.deployment.replaceAll(sepolia.pauserSafe, sepolia.ownerSafe);
  app = await driveConsole(db, sandbox, { name: `Token ${++tokens}`, text });
  await app.status();
  expect((await app.admin.put(SETTING, { url: `${service.url}/`, apiKey: API_KEY })).status).toBe(204);
});
afterEach(async () => {
  await db.safeService.deleteMany();
  await db.leg.updateMany({ data: { watched: false, status: "withdrawn" } });
  await db.token.updateMany({ data: { removedAt: new Date() } });
});

const limitTo = (amount: string) => {
  const { to, data } = managerCall(sepolia, "setOutboundLimit", parseUnits(amount, 18));
  return { to, data };
};
const inApp = (signer: any, fields: object) => service.signInApp(signer, sepolia.ownerSafe, fields);
const readNow = async () => (await app.admin.post(`/api/tokens/${app.slug}/queue/refresh`)).body.unread;
const queue = async () => (await app.admin.get(`/api/tokens/${app.slug}/queue`)).body.queues[0];

/** Proposing waits only briefly for the queue that it asks for. This waits as long as that takes. */
async function proposeLeg(edits: Record<string, unknown> = OUTBOUND): Promise<any> {
  const since = new Date();
  const [leg] = (await app.propose(edits)).legs;
  await expect.poll(() => db.multisigQueue.count({ where: { triedAt: { gte: since } } }), { timeout: 60_000 }).toBe(1);
  return leg;
}

const kindsOf = async (leg: any) => (await app.story(leg.proposalId)).map(({ kind }) => kind);

describe("signatures", () => {
  it("go to the service once each: the first proposes, and the next confirms", async () => {
    const leg = await proposeLeg({ ...OUTBOUND, "Sepolia.paused": true });
    await syncSafeServices(db);
    expect(service.transactions).toEqual([]);
    await app.approve(leg);
    await syncSafeServices(db);
    await syncSafeServices(db);
    expect(service.requests).toEqual(["list", "propose", "confirm"]);
    expect(service.transactions).toMatchObject([
      { operation: 1, confirmations: [{ owner: first.evm.address }, { owner: second.evm.address }] },
    ]);
    await readNow();
    expect((await queue()).transactions).toEqual([]);
  });

  it("come back from Safe's app, execute the leg, and can be checked from the audit log alone", async () => {
    const leg = await proposeLeg();
    await app.act(leg, "sign", first);
    await inApp(third, leg.payload.transaction);
    await db.multisigQueue.updateMany({ data: { triedAt: new Date(Date.now() - 61_000) } });
    await syncSafeServices(db);
    expect(service.requests).toEqual(["list", "list", "confirm"]);
    expect((await app.act(leg, "execute", deployer)).status).toBe("executed");
    expect(await readManager(sepolia, "getCurrentOutboundCapacity")).toBe(parseUnits("500", 18));

    const [own, found]: any[] = (await app.story(leg.proposalId)).filter(({ kind }) => kind === "leg.signed");
    expect(found.details).toMatchObject({ signer: third.evm.address, via: "safe-service" });
    expect([await signedRecordFault(own.details), await signedRecordFault(found.details)]).toEqual([null, null]);
    expect(await signedRecordFault({ ...own.details, signer: third.evm.address })).toMatch(/not from the signer/);
    const transaction = { ...own.details.transaction, nonce: 9 };
    expect(await signedRecordFault({ ...own.details, transaction })).toMatch(/hashes to/);
    expect(await signedRecordFault(null)).toMatch(/does not hold/);
  });

  it("do not count on the service's word: a stranger's, one for another hash, and a claimed approval", async () => {
    const leg = await proposeLeg();
    const hash = await inApp(first, leg.payload.transaction);
    const signatures = [
      await sign({ hash, privateKey: deployer.evm.privateKey, to: "hex" }),
      await sign({ hash: `0x${"12".repeat(32)}`, privateKey: second.evm.privateKey, to: "hex" }),
      `0x${second.evm.address.slice(2).padStart(64, "0")}${"0".repeat(64)}01`,
      null,
    ];
    service.transactions[0].confirmations.push(
      ...signatures.map((signature) => ({ owner: second.evm.address, signature })),
    );
    await readNow();
    expect(await app.latest(leg)).toMatchObject({ status: "voting", progress: { approvals: [first.evm.address] } });
  });

  it("are proposed again if the service has dropped the transaction, and kept back once it is cancelled", async () => {
    const leg = await proposeLeg();
    await app.act(leg, "sign", first);
    await syncSafeServices(db);
    service.reset();
    await app.act(leg, "sign", second);
    await syncSafeServices(db);
    expect(service.requests).toEqual(["confirm", "propose"]);

    await app.admin.post(`/api/proposals/${leg.proposalId}/cancel`);
    const other = await proposeLeg({ "Sepolia.limits.outbound": "600.0" });
    expect(other.payload.transaction.nonce).toBe(0);
    await app.act(other, "sign", first);
    await app.admin.post(`/api/proposals/${other.proposalId}/cancel`);
    await syncSafeServices(db);
    expect(service.transactions).toHaveLength(1);
  });
});

describe("the service's queue", () => {
  it("keeps its nonces: a new leg takes the first that nobody holds", async () => {
    for (const nonce of [0, 1, 3]) await inApp(second, { to: first.evm.address, value: "1", nonce });
    await readNow();
    const leg = await proposeLeg();
    expect(leg.payload.transaction.nonce).toBe(2);
    expect(await serviceStanding(db, leg)).toMatchObject({ othersAt: [0, 1, 3], dispute: null });
    expect((await proposeLeg({ "Sepolia.paused": true })).payload.transaction.nonce).toBe(4);
  });

  it("is shown as NTT values, with membership changes and delegatecalls called out", async () => {
    const addOwner = callTo(sepolia.ownerSafe, safeArtifact("1.4.1", "singleton"), "addOwnerWithThreshold", [
      deployer.evm.address,
      1,
    ]);
    const hash = await inApp(first, { ...limitTo("42"), nonce: 0 });
    await inApp(second, { ...addOwner, nonce: 1 });
    await inApp(second, { ...limitTo("43"), operation: 1, nonce: 2 });
    await inApp(second, { to: sepolia.ownerSafe, nonce: 2 });
    await syncSafeServices(db);
    expect((await queue()).transactions).toMatchObject([
      {
        ...{ position: 0, verified: true, safeTxHash: hash, approvals: [first.evm.address], approved: false },
        changes: [{ kind: "outbound-limit", before: "10000.000000000000000000", after: "42.000000000000000000" }],
      },
      { verified: false, membership: [expect.stringMatching(`Adds ${deployer.evm.address} as an owner.*1 signature`)] },
      {
        verified: false,
        changes: [{ kind: "unrecognized" }],
        findings: [{ message: expect.stringContaining("delegatecall") }],
      },
      { verified: true, changes: [] },
    ]);
  });

  it("gives an imported transaction the signatures that it already has", async () => {
    await inApp(first, { ...limitTo("42"), nonce: 0 });
    await readNow();
    const [{ text, safeTxHash }] = (await queue()).transactions;
    const { body } = await app.admin.post(`/api/tokens/${app.slug}/imports`, { text, title: "Adopt", reason: "Ours." });
    await syncSafeServices(db);
    const { proposal } = (await app.admin.get(`/api/proposals/${body.proposal.id}`)).body;
    expect(proposal.legs).toMatchObject([{ safe: { safeTxHash }, approvals: [first.evm.address] }]);
    expect((await queue()).transactions).toEqual([]);
  });
});

describe("a service that gives other contents for a leg's hash", () => {
  const lies: Record<string, () => object> = {
    "another data": () => ({ data: managerCall(sepolia, "transferOwnership", deployer.evm.address).data }),
    "another operation": () => ({ operation: 1 }),
    "other contents": () => ({ operation: 2 }),
  };

  it.each(Object.keys(lies))("%s: the leg is flagged, and cannot be signed", async (what) => {
    const leg = await proposeLeg();
    await inApp(first, leg.payload.transaction);
    service.behaviour.rewrite = (listed) => ({ ...listed, ...lies[what]() });
    await readNow();
    await syncSafeServices(db);

    const { status, body } = await app.prepare(leg, "sign", second);
    expect([status, body.errors[0].message]).toEqual([
      409,
      expect.stringMatching(`^Not verified.* gives ${what} under`),
    ]);
    expect((await queue()).transactions).toMatchObject([{ verified: false, approvals: [] }]);
    expect(await kindsOf(leg)).toEqual(["proposal.created", "leg.disputed"]);
    expect((await app.latest(leg)).payload).toEqual(leg.payload);

    await app.admin.delete(SETTING);
    expect((await app.carry(leg)).status).toBe("executed");
  });

  it("cannot stand in the way of a pause", async () => {
    const leg = await proposeLeg({ "Sepolia.paused": true });
    await inApp(first, leg.payload.transaction);
    service.behaviour.rewrite = (listed) => ({ ...listed, operation: 1 });
    await readNow();
    expect(await serviceStanding(db, leg)).toMatchObject({ dispute: expect.any(String), blocks: false });
    await app.carry(leg);
    expect(await readManager(sepolia, "isPaused")).toBe(true);
  });
});

describe("a service that fails", () => {
  it.each([
    [401, "refused the API key"],
    [403, "refused the API key"],
    [429, "limiting requests"],
    [503, "HTTP 503"],
    ["html", "Check its address"],
    ["hang", "did not answer in time"],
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
