// The main job as an operator does it, through the built command alone. CI runs this again with TEST_CLI naming the
// command that it installed from the tarball.
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseUnits } from "viem";
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from "vitest";
import { editDeployment } from "@/lib/ntt/file";
import { startSandbox, type Sandbox } from "@/sandbox";
import { multisigSigners } from "@/sandbox/signers";
import { startConsole } from "../support/console";
import { readManager } from "../support/evm";
import { fulfil } from "../support/proposals";
import { becomeAdmin, remoteApi, runCli, signInRemotely, type RemoteApi } from "../support/remote";
import { startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";

const dir = mkdtempSync(join(tmpdir(), "ntt-console-installed-"));
const [file, dataDir, backupFile] = ["deployment.json", "data", "console.backup"].map((name) => join(dir, name));
/** Each data folder has a key of its own, as it has by default. */
const env = { NTT_CONSOLE_SECRET_KEY: undefined };
const RPC_KEY = "rpc-key-0123456789";

let sandbox: Sandbox, proxy: RpcProxy, app: Awaited<ReturnType<typeof startConsole>>, admin: RemoteApi, secret: string;

beforeAll(async () => {
  [sandbox, app] = await Promise.all([startSandbox({ evm: 1, dir }), startConsole({ dataDir, env })]);
  proxy = await startRpcProxy(sandbox.evm[0].rpcUrl);
  admin = await becomeAdmin(app);
  const overrides = readFileSync(join(dir, "overrides.json"), "utf8").replace(
    sandbox.evm[0].rpcUrl,
    `${proxy.url}/${RPC_KEY}`,
  );
  await admin.ok("POST", "/api/tokens", { name: "Acme", text: sandbox.deployment, overrides });
  ({ secret } = await admin.ok("POST", "/api/api-tokens", { name: "CI", scopes: ["propose"] }));
});
afterAll(async () => {
  await app?.stop();
  await Promise.all([proxy?.stop(), sandbox?.stop()]);
  rmSync(dir, { recursive: true, force: true });
});

async function propose(flags: string[] = [], token = secret) {
  const { code, stdout } = await runCli(["propose", file, "--server", app.url, "--json", ...flags], {
    NTT_CONSOLE_API_TOKEN: token,
  });
  return { code, ...JSON.parse(stdout) };
}

it("proposes a merged file once, however often CI runs", async () => {
  const edits = ["Sepolia", "Solana"].map((chain) => ({
    path: ["chains", chain, "limits", "outbound"],
    value: "750.0",
  }));
  writeFileSync(file, editDeployment(sandbox.deployment, edits));

  expect(await propose(["--reason", "Merged in pull request 12"])).toMatchObject({
    code: 0,
    chains: { Sepolia: { read: "ok" }, Solana: { read: "ok" } },
    changes: [{ kind: "outbound-limit" }, { kind: "outbound-limit" }],
    token: { slug: "acme", version: 2 },
    proposal: {
      id: 1,
      author: "CI",
      title: "Lower the outbound limit on Sepolia and Solana by 92.5%",
      url: `${app.url}/proposals/1`,
    },
  });
  expect(await propose()).toMatchObject({ code: 0, changes: [], underway: [1], proposal: null, token: { version: 2 } });
});

it("keeps a colleague's edit, and exits 2 where the file changes the same field", async () => {
  const mine = readFileSync(file, "utf8");
  const path = ["chains", "Sepolia", "transceivers", "threshold"];
  const withThreshold = (value: unknown) => editDeployment(mine, [{ path, value }]);
  await admin.ok("PUT", "/api/tokens/acme/config", { text: withThreshold(undefined) });
  const kept = [{ path: path.join("."), file: "1", config: "nothing" }];
  expect(await propose()).toMatchObject({ code: 0, kept, token: { version: 3 } });

  writeFileSync(file, withThreshold(2));
  const errors = [{ path: path.join("."), message: expect.stringMatching(/to 2, but it was changed to nothing/) }];
  expect(await propose()).toMatchObject({ code: 2, errors });
  writeFileSync(file, mine);
  expect(await propose(["--overwrite"])).toMatchObject({ code: 0, token: { version: 4 }, underway: [1] });
});

it("redirects pages by status, and never by a timer that would reload them under the user", async () => {
  const { address } = multisigSigners[1].evm;
  await admin.ok("POST", "/api/members", { name: "Signer 2", roles: ["viewer"], address });
  const { credentials: headers } = await signInRemotely(app.url, undefined, multisigSigners[1]);
  for (const [path, target] of Object.entries({ "/": "/tokens/acme", "/tokens/new": "/", "/settings/rpc": "/" })) {
    const answer = await fetch(app.url + path, { headers, redirect: "manual" });
    expect([answer.status, answer.headers.get("location")], path).toEqual([307, target]);
  }
});

it("says why it cannot propose", async () => {
  const refusal = (text: string) => ({ code: 2, errors: [{ message: expect.stringContaining(text) }] });
  expect(await propose([], "")).toMatchObject(refusal("an API token with the propose scope"));
  expect(await propose([], "ntt_0123")).toMatchObject(refusal("unknown or was revoked"));
  expect(await propose(["--slug", "other"])).toMatchObject(refusal('no token "other"'));
});

it("carries the proposal through the Safe and Squads, which an API token cannot do", async () => {
  const [safe, squads] = (await admin.get("/api/proposals/1")).proposal.legs;
  const ci = remoteApi(app.url, { authorization: `Bearer ${secret}` });
  const tried = await ci.call("POST", `/api/proposals/1/legs/${safe.id}/submit`, { action: "sign", result: "0x" });
  expect(tried.status).toBe(403);

  const walk = [
    [safe, "evm", ["sign", "sign", "execute"]],
    [squads, "solana", ["create", "approve", "execute"]],
  ] as const;
  for (const [leg, platform, actions] of walk) {
    for (const [i, action] of actions.entries()) {
      const [path, signer] = [`/api/proposals/1/legs/${leg.id}`, multisigSigners[i]!];
      const request = await admin.ok("POST", `${path}/prepare`, { action, address: signer[platform].address });
      await admin.ok("POST", `${path}/submit`, { action, result: await fulfil(sandbox, signer, request) });
    }
  }

  expect((await admin.get("/api/proposals/1")).proposal.status).toBe("executed");
  expect(await readManager(sandbox.evm[0], "getCurrentOutboundCapacity")).toBe(parseUnits("750", 18));
  expect(await runCli(["status", file])).toMatchObject({ code: 0, stderr: "" });
  const page = await admin.get("/proposals/1");
  expect(page).toContain("Merged in pull request 12");
  await admin.get(/\/_next\/static\/[^"]+\.js/.exec(page)![0]);
});

it("gives metrics to an API token, and to no stranger", async () => {
  expect((await remoteApi(app.url).call("GET", "/api/metrics")).status).toBe(401);
  const scrape = async () =>
    (await remoteApi(app.url, { authorization: `Bearer ${secret}` }).get("/api/metrics")).split("\n");
  expect(await scrape()).toEqual(
    expect.arrayContaining([
      "ntt_console_watcher 1",
      'ntt_console_chain_readable{token="acme",chain="Sepolia"} 1',
      'ntt_console_chain_paused{token="acme",chain="Solana"} 0',
      'ntt_console_open_proposals{token="acme"} 0',
      'ntt_console_http_request_duration_seconds_count{method="POST",route="/api/proposals/:id/legs/:leg/prepare",status="200"} 6',
    ]),
  );
});

it("proposes nothing while a chain is unreadable, and shows its RPC key nowhere", async () => {
  proxy.reset({ fault: "echo-address" });
  onTestFinished(() => proxy.reset());
  const result = await propose();
  expect(result).toMatchObject({ code: 2, proposal: null, errors: [{ path: "chains.Sepolia" }] });
  const paths = ["/", "/tokens/acme", "/settings/rpc", "/api/tokens/acme", "/api/audit/export", "/api/metrics"];
  const shown = await Promise.all(paths.map(async (path) => (await admin.call("GET", path)).text));
  expect(shown.at(-1)).toContain('ntt_console_chain_readable{token="acme",chain="Sepolia"} 0');
  expect([JSON.stringify(result), app.output(), ...shown].filter((text) => text.includes(RPC_KEY))).toEqual([]);
});

it("backs up a running console, and never over another kind of file", async () => {
  const { code, stdout } = await runCli(["backup", backupFile, "--data-dir", dataDir, "--json"], env);
  expect([code, JSON.parse(stdout).backup.rows]).toMatchObject([0, { Proposal: 1, Leg: 2, LegSignature: 2 }]);
  expect(statSync(backupFile).mode & 0o077).toBe(0);
  expect(await runCli(["backup", file, "--data-dir", dataDir], env)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("not a backup"),
  });
  const typo = join(dir, "typo");
  expect((await runCli(["backup", backupFile, "--data-dir", typo], env)).stderr).toContain("There is no database");
  expect(existsSync(typo)).toBe(false);
});

it("finishes the request in hand on SIGTERM, refuses new ones, and prints only what it means to", async () => {
  proxy.reset({ latencyMs: 700 });
  const inHand = admin.call("POST", "/api/tokens/acme/refresh");
  await admin.get("/api/me");
  const exited = app.stop();
  await vi.waitFor(() => expect(app.output()).toContain("Shutting down"), { timeout: 30_000, interval: 10 });
  app.child.kill("SIGTERM");
  const refused = await admin.call("GET", "/api/me").then(
    ({ status }) => status,
    () => 503,
  );
  expect([refused, (await inHand).status, await exited]).toEqual([503, 204, 0]);
  expect(app.output()).not.toMatch(/bigint|Warning|"level":"error"/);
  proxy.reset();
});

it("restores into a new folder once it has the key, and the console carries on there", async () => {
  const moved = join(dir, "moved");
  const restore = () => runCli(["restore", backupFile, "--data-dir", moved], env);
  const keyless = await restore();
  expect([keyless.code, existsSync(join(moved, "secret.key"))]).toEqual([2, false]);
  expect(keyless.stderr).toContain("Nothing was restored");

  mkdirSync(moved, { recursive: true });
  cpSync(join(dataDir, "secret.key"), join(moved, "secret.key"));
  expect(await restore()).toMatchObject({ code: 0, stdout: expect.stringContaining("The audit log verifies") });

  app = await startConsole({ dataDir: moved, env });
  writeFileSync(file, sandbox.deployment);
  expect(await propose()).toMatchObject({ code: 0, proposal: { id: 2 }, token: { version: 5 } });
});
