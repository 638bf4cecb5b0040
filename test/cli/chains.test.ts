import * as fs from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { startSandbox, type Sandbox } from "@/sandbox";
import { edited, evm } from "../ntt/file-support";
import { managerCall } from "../support/evm";
import { startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";
import { cli, cliJson, scratch } from "./run";

const { dir, save } = scratch();
const file = join(dir, "deployment.json");
const allRead = { Sepolia: { read: "ok" }, BaseSepolia: { read: "ok" }, Solana: { read: "ok" } };
let sandbox: Sandbox;
let proxies: RpcProxy[];
let proxied: string[];

beforeAll(async () => {
  sandbox = await startSandbox({ dir });
  await sandbox.evm[1].snapshot();
  proxies = await Promise.all(sandbox.chains.map(({ rpcUrl }) => startRpcProxy(rpcUrl)));
  const urls = sandbox.chains.map(({ chain }, i) => [`chains.${chain}.rpc`, `${proxies[i].url}/key-0123456789abcdef`]);
  proxied = ["--overrides", save(edited(Object.fromEntries(urls), read(join(dir, "overrides.json"))))];
});
afterEach(async () => {
  for (const proxy of proxies) proxy.reset();
  await sandbox.evm[1].revert();
});
afterAll(() => Promise.all([sandbox.stop(), ...proxies.map((proxy) => proxy.stop())]));

const read = (path: string) => fs.readFileSync(path, "utf8");
const wanting = (fields: Record<string, unknown>) => save(edited(fields, sandbox.deployment));
function onBase(name: string, ...args: unknown[]) {
  const base = sandbox.evm[1];
  return base.execSafe(base.ownerSafe, [managerCall(base, name, ...args)]);
}

describe("status", () => {
  it("is quiet when in sync, with the overrides beside the file", async () => {
    const stdout = "In sync: 3 chains read, 0 changes, no findings.\n";
    expect(await cli("status", file)).toEqual({ code: 0, stdout, stderr: "" });
  });

  it("stays within its round trips and requests", async () => {
    const report = await cliJson("status", file, ...proxied);
    expect(report).toEqual({ code: 0, chains: allRead, changes: [], findings: [], errors: [] });
    const [sepolia, base, solana] = proxies.map(({ stats }) => stats);
    expect([sepolia.roundTrips, base.roundTrips]).toEqual([1, 1]);
    expect(Math.max(sepolia.requests, base.requests)).toBeLessThanOrEqual(3);
    expect(solana.roundTrips).toBeLessThanOrEqual(2);
    expect(solana.requests).toBeLessThanOrEqual(6);
  });

  it("compares limits by value, after the chain's own trimming", async () => {
    const respelt = wanting({
      "chains.Sepolia.limits.outbound": "10,000.000000001",
      "chains.BaseSepolia.limits.outbound": "10000000000",
      "chains.Solana.transceivers.wormhole.address": sandbox.solana.manager,
    });
    expect(await cliJson("status", respelt, "--limits-in", "base-units")).toMatchObject({ code: 0, changes: [] });
  });

  it("exits 1 on drift, with limits in the token's decimals", async () => {
    const { code, changes } = await cliJson("status", wanting({ "chains.Solana.limits.inbound.Sepolia": 20000 }));
    const change = { chain: "Solana", kind: "inbound-limit", peerChain: "Sepolia" };
    expect([code, changes]).toEqual([1, [{ ...change, before: "10000.000000000", after: "20000.000000000" }]]);
  });

  it("exits 1 on a peer that the file does not list", async () => {
    await onBase("setPeer", 10003, toUniversal(evm(1)), 18, 1n);
    const { code, findings } = await cliJson("status", file);
    const finding = { code: "peer-unlisted", severity: "critical", chain: "BaseSepolia", peerChain: "ArbitrumSepolia" };
    expect([code, findings[0]]).toMatchObject([1, finding]);
  });

  it("refuses a limit with more decimals than the token has", async () => {
    const path = "chains.BaseSepolia.limits.inbound.Solana";
    const { code, errors } = await cliJson("status", wanting({ [path]: "1000.1234567" }));
    const message = expect.stringContaining('has 6. Write "1000.123456" or "1000.123457".');
    expect([code, errors]).toEqual([2, [{ path, message }]]);
  });

  it("exits 2 when a chain cannot be read, still shows the others' drift, and hides the RPC's key", async () => {
    proxies[1].reset({ fault: "401" });
    const report = await cliJson("status", wanting({ "chains.Sepolia.paused": true }), ...proxied);
    expect(report).toMatchObject({
      code: 2,
      chains: { ...allRead, BaseSepolia: { read: "unreachable" } },
      changes: [{ chain: "Sepolia", kind: "paused", before: false, after: true }],
      errors: [{ path: "chains.BaseSepolia", message: expect.stringContaining("refused its key") }],
    });
    expect(JSON.stringify(report)).not.toContain("0123456789abcdef");
  });

  it("shows a chain that it cannot govern, without failing", async () => {
    const { code, chains, findings } = await cliJson("status", wanting({ "chains.Sui.manager": "0x1" }));
    expect([code, chains.Sui, findings[0].code]).toEqual([0, { read: "unsupported" }, "chain-unsupported"]);
  });
});

describe("pull", () => {
  it("leaves a file that is in sync untouched", async () => {
    const { ino } = fs.statSync(file);
    expect((await cli("pull", file)).stdout).toBe(`${file} is up to date: 3 chains, no findings.\n`);
    expect([read(file), fs.statSync(file).ino]).toEqual([sandbox.deployment, ino]);
  });

  it.each([1, 2])("finds the whole deployment from the manager of chain %i", async (index) => {
    const { chain, manager } = sandbox.chains[index];
    const path = join(dir, `from-${chain}.json`);
    const report = await cliJson("pull", path, "--network", "testnet", "--manager", `${chain}:${manager}`);
    expect(report).toMatchObject({ code: 0, chains: allRead, changes: [] });
    expect(JSON.parse(read(path))).toEqual(JSON.parse(sandbox.deployment));
  });

  it("does the same from a file that holds one manager", async () => {
    const path = save(JSON.stringify({ network: "Testnet", chains: { Sepolia: { manager: sandbox.evm[0].manager } } }));
    expect((await cli("pull", path)).code).toBe(0);
    expect(JSON.parse(read(path))).toEqual(JSON.parse(sandbox.deployment));
  });

  it("writes what changed, and keeps unknown keys in order", async () => {
    const extras = { "chains.BaseSepolia.limits.why": "audit", "chains.Solana.quoter": "x", external: { Near: [1] } };
    const path = wanting(extras);
    const before = read(path);
    await onBase("setOutboundLimit", 2_500_000n);
    const { code, stdout } = await cli("pull", path);
    expect([code, stdout]).toEqual([
      0,
      expect.stringContaining("\n  BaseSepolia: outbound 10,000 → 2.5 DEMO per day\n"),
    ]);
    expect(read(path)).toBe(edited({ "chains.BaseSepolia.limits.outbound": "2.500000" }, before));
  });

  it("writes plain JSON with exact decimals, and says that comments are gone", async () => {
    const path = wanting({ "chains.BaseSepolia.limits.outbound": "10000000000", "chains.Solana.mode": "Burning" });
    fs.writeFileSync(path, `\ufeff// ours\r\n${read(path)}`, "utf16le");
    const report = await cliJson("pull", path, "--limits-in", "base-units");
    expect(report).toMatchObject({ code: 0, changes: [], findings: [{ code: "comments-dropped" }] });
    expect(read(path)).toBe(sandbox.deployment);
  });

  it("records a peer on a chain that it cannot read, so that status accepts it", async () => {
    const manager = `0x${"5a".repeat(32)}`;
    await onBase("setPeer", 21, manager, 9, 1_000_000n);
    const path = wanting({});
    await cli("pull", path);
    const { chains, console: extras } = JSON.parse(read(path));
    expect([chains.BaseSepolia.limits.inbound.Sui, extras.chains.Sui]).toEqual(["1.000000", { manager }]);
    expect((await cliJson("status", path)).findings.map(({ code }) => code)).not.toContain("peer-unlisted");
  });

  it("replaces the file in one step, through a link, with its permissions", async () => {
    const path = wanting({ "chains.Sepolia.paused": true });
    const [link, before] = [join(dir, "link.json"), read(path)];
    fs.chmodSync(path, 0o640);
    fs.symlinkSync(path, link);
    const reader = fs.openSync(path, "r");
    expect((await cli("pull", link)).code).toBe(0);
    // Whoever had the old file open still sees all of it: it was never written in place.
    expect([fs.readFileSync(reader, "utf8"), read(path)]).toEqual([before, sandbox.deployment]);
    fs.closeSync(reader);
    expect([fs.lstatSync(link).isSymbolicLink(), fs.statSync(path).mode & 0o777]).toEqual([true, 0o640]);
    expect(fs.readdirSync(dir).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });

  it("writes nothing when one chain cannot be read", async () => {
    const path = wanting({ "chains.Sepolia.paused": true });
    const before = read(path);
    proxies[2].reset({ fault: "html" });
    const report = await cliJson("pull", path, ...proxied);
    expect(report).toMatchObject({ code: 2, chains: { Solana: { read: "unreachable" } } });
    expect(read(path)).toBe(before);
  });

  it("does not overwrite an edit made while it read the chains", async () => {
    const path = wanting({ "chains.Sepolia.paused": true });
    proxies[0].reset({ intercept: () => void fs.writeFileSync(path, "mine") });
    const { code, errors } = await cliJson("pull", path, ...proxied);
    expect([code, errors[0].message, read(path)]).toEqual([2, expect.stringContaining("was edited"), "mine"]);
  });

  it("starts no file over another, nor one without a manager", async () => {
    const over = await cliJson("pull", file, "--network", "Testnet", "--manager", `Sepolia:${evm(1)}`);
    const bare = await cliJson("pull", join(dir, "absent.json"));
    expect([over.code, over.errors[0].message]).toEqual([2, expect.stringContaining("only start a new file")]);
    expect([bare.code, bare.errors[0].message]).toEqual([2, expect.stringContaining("add --network")]);
  });
});
