import { afterAll, afterEach, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { checkText, withTyped } from "@/components/config/draft";
import { briefAmount, routeView } from "@/components/overview/route-view";
import { readDeployment } from "@/lib/deployment/read";
import { checkState } from "@/lib/ntt/checks";
import type { Db } from "@/lib/db";
import { parseDeployment } from "@/lib/ntt/file";
import { openAccess } from "@/lib/owners/safe/queue/settings";
import { routesOf } from "@/lib/ntt/route-map";
import { startSandbox, type Sandbox } from "@/sandbox";
import { overridesText } from "@/sandbox/files";
import { startRpcProxy } from "@/sandbox/rpc-proxy";
import { multisigSigners } from "@/sandbox/signers";
import { signsOn } from "@/lib/tokens";
import { getToken } from "@/lib/tokens/config";
import { overridesFor } from "@/lib/tokens/endpoints";
import { edited } from "../ntt/file-support";
import { testApi } from "../support/api";
import { testDb } from "../support/db";
import { driveConsole } from "../support/proposals";

let sandbox: Sandbox;
let readings: any;

beforeAll(async () => {
  sandbox = await startSandbox({ solana: false });
  readings = await readDeployment(parseDeployment(sandbox.deployment), sandbox);
});

afterAll(() => sandbox?.stop());

describe("the route picture", () => {
  /** Sepolia to BaseSepolia and back, after something has been done to the two states. */
  function routesAfter(alter: (sepolia: any, base: any, all: any) => void) {
    const altered = structuredClone(readings);
    alter(altered.Sepolia.state, altered.BaseSepolia.state, altered);
    const deployment = parseDeployment(sandbox.deployment);
    return routesOf(deployment, altered, checkState(deployment, altered)).map(routeView);
  }

  it.each<[string, Parameters<typeof routesAfter>[0], string[]]>([
    ["nothing is wrong", () => {}, ["open", "open"]],
    ["one end is paused", (_, base) => (base.paused = true), ["paused", "paused"]],
    ["one end has no manager peer", (_, base) => delete base.peers.Sepolia, ["broken", "planned"]],
    ["one end has no transceiver peer", (_, base) => delete base.transceivers[0].peers.Sepolia, ["broken", "open"]],
    ["a peer's decimals are wrong", (_, base) => (base.peers.Sepolia.decimals = 8), ["broken", "broken"]],
    [
      "one end cannot be read",
      (_, __, all) => (all.Sepolia = { read: "unreachable", error: "" }),
      ["unknown", "unknown"],
    ],
  ])("is right when %s", (_, alter, looks) => {
    expect(routesAfter(alter).map(({ look }) => look)).toEqual(looks);
  });

  it("shows the tighter end, across decimals, unless that end ignores its limits", () => {
    const spend = (_: any, base: any) => (base.inbound.Sepolia.capacity = { units: 1_999_999_999n, decimals: 6 });
    expect(routesAfter(spend)[0]).toMatchObject({
      look: "low",
      brief: "1.99K",
      ends: ["10,000 of 10,000", "1,999.999999 of 10,000"],
    });
    expect(routesAfter((a, base) => (spend(a, base), (base.rateLimitSeconds = 0)))[0]).toMatchObject({
      look: "open",
      brief: "10K",
    });
  });

  it("never rounds a capacity up", () => {
    expect(briefAmount({ units: 10n ** 22n - 1n, decimals: 18 })).toBe("9.99K");
  });
});

describe("the config form", () => {
  const typed = (fields: Record<string, string>) =>
    JSON.parse(withTyped(sandbox.deployment, fields, { BaseSepolia: 6 }));

  it("takes every limit as tokens, and an empty field as unmanaged", () => {
    const { chains } = typed({
      "chains.BaseSepolia.limits.outbound": " 5000000 ",
      "chains.Sepolia.limits.outbound": "1,000,000",
      "chains.Sepolia.owner": "",
    });
    expect([chains.BaseSepolia.limits.outbound, chains.Sepolia.limits.outbound]).toEqual([
      "5000000.000000",
      "1000000.0",
    ]);
    expect(chains.Sepolia).not.toHaveProperty("owner");
  });

  it.each(["-1", "1,000", "1e6", "0.1234567", "ten"])("keeps %s as typed, and refuses it by its path", (value) => {
    const path = "chains.BaseSepolia.limits.outbound";
    const text = withTyped(sandbox.deployment, { [path]: value }, { BaseSepolia: 6 });
    expect(JSON.parse(text).chains.BaseSepolia.limits.outbound).toBe(value);
    expect(checkText(text, { BaseSepolia: 6 }).problems).toMatchObject([{ path }]);
  });
});

describe("a token", () => {
  it("is renamed, and is removed only once no proposal is open", async () => {
    const db = await testDb();
    const app = await driveConsole(db, sandbox);
    const path = `/api/tokens/${app.slug}`;
    const { id } = await app.propose({ "Sepolia.limits.outbound": "5.0" });
    await app.admin.patch(path, { name: "Renamed" });
    expect((await app.admin.get("/api/tokens")).body.tokens).toMatchObject([{ name: "Renamed" }]);
    expect((await app.admin.delete(path)).body.errors[0].message).toContain(`#${id} is still open`);

    await app.admin.post(`/api/proposals/${id}/cancel`, {});
    expect(await signsOn(db, multisigSigners[0].evm.address)).not.toEqual([]);
    expect((await app.admin.delete(path)).status).toBe(204);
    expect((await app.admin.get("/api/tokens")).body.tokens).toEqual([]);
    expect((await app.admin.get(`/api/proposals/${id}`)).status).toBe(200);
    await app.admin.post(`${path}/refresh`);
    expect(await signsOn(db, multisigSigners[0].evm.address)).toEqual([]);
    expect((await app.admin.post(`${path}/proposals`, { title: "Late", reason: "Too late." })).status).toBe(409);

    const proposer = await testApi(db).as("proposer");
    const overrides = JSON.stringify({ chains: { Sepolia: { rpc: sandbox.evm[0].rpcUrl } } });
    expect((await proposer.post("/api/files/pull", { text: sandbox.deployment, overrides })).status).toBe(403);
    await db.close();
  });
});

// The tests share one database, and each starts with no token.
describe("what others have entered", () => {
  const [SEPOLIA, BASE] = ["Sepolia", "BaseSepolia"].map((chain) => `chains.${chain}.limits.outbound`);
  let db: Db, admin: any;
  let count = 0;

  beforeAll(async () => {
    db = await testDb();
    admin = await testApi(db).as("admin");
  });
  afterEach(async () => {
    await db.token.updateMany({ data: { removedAt: new Date() } });
    await db.endpoint.deleteMany();
  });
  afterAll(() => db?.close());

  const add = (text: string, overrides = overridesText(sandbox.chains)) =>
    admin.post("/api/tokens", { name: `Token ${++count}`, text, overrides });
  const only = (i: 0 | 1, manager: string = sandbox.evm[i].manager) =>
    JSON.stringify({ network: "Testnet", chains: { [sandbox.evm[i].chain]: { manager } } });

  async function addDemo() {
    const { slug } = (await add(sandbox.deployment)).body.token;
    return {
      save: (by: any, fields: Record<string, unknown>, basedOn?: number) =>
        by.put(`/api/tokens/${slug}/config`, {
          text: edited(fields, sandbox.deployment),
          basedOn,
          sinceLastUpload: true,
        }),
      replace: (by: any) => by.put(`/api/tokens/${slug}/config`, { text: sandbox.deployment }),
      async limits() {
        const { chains } = JSON.parse((await getToken(db, slug)).text);
        return [chains.Sepolia, chains.BaseSepolia].map(({ limits }) => Number(limits.outbound));
      },
    };
  }

  it("is merged with an edit of an older version, unless both changed one field", async () => {
    const { save, limits } = await addDemo();
    await save(admin, { [BASE]: "5.5" }, 1);
    expect((await save(admin, { [SEPOLIA]: "7.0" }, 1)).body.token.version).toBe(3);
    expect(await limits()).toEqual([7, 5.5]);

    const { status, body } = await save(admin, { [SEPOLIA]: "7.000", [BASE]: "12500.0" }, 1);
    expect([status, body.errors]).toEqual([409, [{ path: BASE, message: expect.stringMatching(/12,500.*5\.5/) }]]);
    expect((await save(admin, {}, 2 ** 40)).body.errors[0].path).toBe("basedOn");
    expect(await limits()).toEqual([7, 5.5]);
  });

  it("outlasts a file from CI, which names no base", async () => {
    const { save, limits } = await addDemo();
    const ci = await testApi(db).withToken("propose");
    await save(admin, { [BASE]: "5.5" }, 1);
    const kept = [{ path: BASE, file: "10,000", config: "5.5" }];
    expect((await save(ci, { [SEPOLIA]: "7.0" })).body).toMatchObject({ token: { version: 3 }, kept });
    const entries = await db.auditEntry.count();
    expect((await save(ci, { [SEPOLIA]: "7.0" })).body).toMatchObject({ token: { version: 3 }, kept });
    expect(await db.auditEntry.count()).toBe(entries);

    // Going back to the imported value is an edit too.
    await save(ci, {});
    expect(await limits()).toEqual([10_000, 5.5]);
    expect((await save(ci, { [BASE]: "6.0" })).status).toBe(409);

    // Once the file has caught up, which makes no version, the field is the file's to change.
    expect((await save(ci, { [BASE]: "5.500000" })).body).toEqual({ token: expect.objectContaining({ version: 4 }) });
    await save(ci, { [BASE]: "6.0" });
    expect(await limits()).toEqual([10_000, 6]);
  });

  it("is replaced by a script's file that asks for no merge", async () => {
    const { save, replace, limits } = await addDemo();
    await save(admin, { [BASE]: "5.5" }, 1);
    await replace(await testApi(db).withToken("propose"));
    expect(await limits()).toEqual([10_000, 10_000]);
  });

  it("outlasts another API token's file, while one that replaces a revoked token carries on from it", async () => {
    const { save, limits } = await addDemo();
    const api = testApi(db);
    await save(await api.withToken("propose"), { [BASE]: "5.5" });
    await save(await api.withToken("propose"), { [SEPOLIA]: "7.0" });
    expect(await limits()).toEqual([7, 5.5]);
    await db.apiToken.updateMany({ data: { revokedAt: new Date() } });
    await save(await api.withToken("propose"), { [SEPOLIA]: "8.0" });
    expect(await limits()).toEqual([8, 5.5]);
  });

  it("keeps a chain's RPC URLs, their trust and its core when another token is added", async () => {
    const [{ rpcUrl, coreBridge, token }] = sandbox.evm;
    const proxy = await startRpcProxy(rpcUrl);
    onTestFinished(proxy.stop);
    const given = (Sepolia: object) => JSON.stringify({ chains: { Sepolia } });
    await add(only(0), given({ rpc: { url: rpcUrl, trusted: true }, contracts: { coreBridge } }));

    const refused = await add(only(1), given({ contracts: { coreBridge: token } }));
    expect([refused.status, refused.body.errors[0].path]).toEqual([409, "chains.Sepolia.contracts.coreBridge"]);
    const { body } = await add(only(1), given({ rpc: [proxy.url, { url: rpcUrl, httpHeaders: { a: "b" } }] }));
    expect(body.warnings).toMatchObject([{ path: "chains.Sepolia.rpc.1" }]);
    expect((await overridesFor(db, "Testnet")).Sepolia).toEqual({
      rpc: [rpcUrl, proxy.url],
      rpcOptions: { [rpcUrl]: { trusted: true } },
      coreBridge,
    });
  });

  it("gives a manager to one token only, and takes no other contract for one", async () => {
    const refusal = (chain: string, text: string) => [
      { path: `chains.${chain}.manager`, message: expect.stringContaining(text) },
    ];
    const notManager = only(0, sandbox.evm[0].token);
    expect((await add(notManager)).body.errors).toEqual(refusal("Sepolia", "is not an NTT manager"));
    expect(await db.endpoint.count()).toBe(0);

    const both = await Promise.all([add(only(0)), add(only(0, sandbox.evm[0].manager.toLowerCase()))]);
    expect(both.map(({ status }) => status).sort()).toEqual([200, 409]);
    const path = `/api/tokens/${(await add(only(1))).body.token.slug}/config`;
    const put = async (text: string) => (await admin.put(path, { text })).body.errors;
    expect(await put(sandbox.deployment)).toEqual(refusal("Sepolia", "already the manager of Token"));
    expect(await put(notManager)).toEqual(refusal("Sepolia", "is not an NTT manager"));
  });

  it("keeps a label that the sender has not seen", async () => {
    const put = (body: object) => admin.put(`/api/labels/${sandbox.evm[0].ownerSafe}`, body);
    await put({ label: "Treasury", replaces: null });
    for (const replaces of [null, "Older"]) {
      expect((await put({ label: "Other", replaces })).body.errors[0].message).toContain('labelled "Treasury"');
    }
    expect((await put({ label: "Other", replaces: "Treasury" })).status).toBe(204);
    await put({ label: "Third" });
    expect((await db.auditEntry.findFirst({ orderBy: { seq: "desc" } }))!.summary).toContain('in place of "Other"');
  });

  it("keeps a Safe service's key and address through an edit, and sends the key to no other address", async () => {
    // Nothing here asks the service, so any server of the test's own will do.
    const [url, other] = sandbox.evm.map(({ rpcUrl }) => `${rpcUrl}/api`);
    async function after(body: object) {
      expect((await admin.put("/api/safe-services/Testnet/Sepolia", body)).status).toBe(204);
      const { sealed, monthlyRequests } = await db.safeService.findFirstOrThrow();
      return { ...openAccess(sealed), monthlyRequests };
    }
    await after({ url, apiKey: "one" });
    expect(await after({ url, monthlyRequests: 600 })).toEqual({ url, apiKey: "one", monthlyRequests: 600 });
    expect(await after({ monthlyRequests: 700 })).toEqual({ url, apiKey: "one", monthlyRequests: 700 });
    expect(await after({ hosted: false, apiKey: "two" })).toEqual({ url, apiKey: "two", monthlyRequests: 700 });
    expect(await after({ url: other })).toEqual({ url: other, monthlyRequests: 700 });
    await after({ url, apiKey: "three" });
    expect(await after({ apiKey: null })).toEqual({ url, monthlyRequests: 700 });
  });
});
