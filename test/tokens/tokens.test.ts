import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { checkText, withTyped } from "@/components/config/draft";
import { briefAmount, routeView } from "@/components/overview/route-view";
import { readDeployment } from "@/lib/deployment/read";
import { checkState } from "@/lib/ntt/checks";
import { parseDeployment } from "@/lib/ntt/file";
import { routesOf } from "@/lib/ntt/route-map";
import { startSandbox, type Sandbox } from "@/sandbox";
import { multisigSigners } from "@/sandbox/signers";
import { isMultisigSigner } from "@/lib/tokens";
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
    expect(await isMultisigSigner(db, multisigSigners[0].evm.address)).toBe(true);
    expect((await app.admin.delete(path)).status).toBe(204);
    expect((await app.admin.get("/api/tokens")).body.tokens).toEqual([]);
    expect((await app.admin.get(`/api/proposals/${id}`)).status).toBe(200);
    await app.admin.post(`${path}/refresh`);
    expect(await isMultisigSigner(db, multisigSigners[0].evm.address)).toBe(false);
    expect((await app.admin.post(`${path}/proposals`, { title: "Late", reason: "Too late." })).status).toBe(409);

    const proposer = await testApi(db).as("proposer");
    const overrides = JSON.stringify({ chains: { Sepolia: { rpc: sandbox.evm[0].rpcUrl } } });
    expect((await proposer.post("/api/files/pull", { text: sandbox.deployment, overrides })).status).toBe(403);
    await db.close();
  });
});
