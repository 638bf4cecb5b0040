import { readFileSync } from "node:fs";
import SafeApiKit from "@safe-global/api-kit";
import { parseUnits } from "viem";
import { sign } from "viem/accounts";
import { describe, expect, it } from "vitest";
import { hostedUrl } from "@/lib/owners/safe/queue/hosted";
import { serviceStanding } from "@/lib/owners/safe/queue/legs";
import { syncSafeServices } from "@/lib/owners/safe/queue/sync";
import { signedRecordFault } from "@/lib/owners/safe/signed-record";
import { safeArtifact } from "@/sandbox/evm/artifacts";
import { callTo } from "@/sandbox/evm/node";
import { deployer } from "@/sandbox/signers";
import { managerCall, readManager } from "../support/evm";
import { API_KEY, hashOnChain, safeFields } from "../support/safe-service";
import {
  app,
  db,
  first,
  inApp,
  kindsOf,
  limitTo,
  OUTBOUND,
  proposeLeg,
  queue,
  readNow,
  second,
  sepolia,
  service,
  SETTING,
  third,
  useSafeService,
} from "./safe-service-rig";

useSafeService();

describe("Safe's own client", () => {
  it("is served by the mock that the console is tested on, and what it sends reaches the console", async () => {
    const kit = new SafeApiKit({ chainId: 11155111n, txServiceUrl: service.url, apiKey: API_KEY });
    const [safeAddress, safeTransactionData] = [sepolia.ownerSafe, safeFields({ ...limitTo("42"), nonce: 0 })];
    const safeTxHash = await hashOnChain(sepolia, safeAddress, safeTransactionData);
    const signed = ({ evm }: typeof first) => sign({ hash: safeTxHash, privateKey: evm.privateKey, to: "hex" });
    const sender = { senderAddress: first.evm.address, senderSignature: await signed(first) };
    await kit.proposeTransaction({ safeAddress, safeTransactionData, safeTxHash, ...sender });
    await kit.confirmTransaction(safeTxHash, await signed(second));
    expect((await kit.getMultisigTransactions(safeAddress)).results).toMatchObject([{ safeTxHash }]);
    await readNow();
    expect((await queue()).transactions).toMatchObject([{ approvals: { length: 2 }, verified: true }]);
  });

  it("has the same address for each chain's service", () => {
    // It does not export its table.
    const source = readFileSync("node_modules/@safe-global/api-kit/dist/esm/index.mjs", "utf8");
    const base = /TRANSACTION_SERVICE_URL = "(.+)"/.exec(source)![1];
    const chains = [...source.matchAll(/chainId: (\d+)n, shortName: "(.+?)"/g)];
    expect(chains.length).toBeGreaterThan(50);
    expect(chains.map(([, id]) => hostedUrl(Number(id)))).toEqual(chains.map(([, , name]) => `${base}/${name}/api`));
    expect(hostedUrl(111)).toBeUndefined();
  });
});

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
      {
        changes: [{ kind: "signer-add" }, { kind: "signer-threshold" }],
        findings: [{ code: "signers-changed", severity: "critical" }, { code: "single-key-owner" }],
        membership: [expect.stringMatching(`Adds ${deployer.evm.address} as an owner.*1 signature`)],
      },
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
