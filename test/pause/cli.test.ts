import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { openKit, parseKit } from "@/lib/pause/kit";
import { editDeployment } from "@/lib/ntt/file";
import { writePauseFiles } from "@/sandbox/arm";
import { bin } from "../support/console";
import { allPaused, armed, behind, env, eventually, overrides, proxies, sandbox, sepolia, useSandbox } from "./support";

const dir = mkdtempSync(join(tmpdir(), "ntt-console-pause-"));
const at = (name: string) => join(dir, name);

useSandbox({ dir });
beforeAll(async () => {
  await writePauseFiles(dir, armed);
  const chains = Object.entries(overrides).map(([chain, { rpc, coreBridge }]) => [
    chain,
    { rpc, contracts: { coreBridge } },
  ]);
  writeFileSync(at("overrides.json"), JSON.stringify({ chains: Object.fromEntries(chains) }));
});
afterAll(() => rmSync(dir, { recursive: true, force: true }));

function pause(flags: string[], { file = "deployment.json", kit = "pause-kit.json", variables = {} } = {}) {
  const lines = readFileSync(at("sandbox.env"), "utf8").trim().split("\n");
  const environment = { ...process.env, ...Object.fromEntries(lines.map((line) => line.split("="))), ...variables };
  const args = [bin, "pause", at(file), "--kit", at(kit), "--json", ...flags];
  return new Promise<any>((resolve) =>
    execFile(process.execPath, args, { env: environment }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stderr, ...JSON.parse(stdout) }),
    ),
  );
}

describe("ntt-console pause", () => {
  it("drills without sending, and exits 1 once a pause has gone bad", async () => {
    expect(await pause(["--drill"])).toMatchObject({ code: 0, findings: [] });
    await sepolia.execSafe(sepolia.pauserSafe, [{ to: sepolia.pauserSafe }]);
    expect(await pause(["--drill"])).toMatchObject({ code: 1, findings: [{ code: "nonce-used", chain: "Sepolia" }] });
    expect(await allPaused()).toEqual([false, false, false]);
  });

  it("is not stopped by a bad limit in the file, or by a kit that PowerShell saved", async () => {
    const typo = { path: ["chains", "Sepolia", "limits", "outbound"], value: "1,000" };
    writeFileSync(at("typo.json"), editDeployment(sandbox.deployment, [typo]));
    writeFileSync(at("wide.json"), `\ufeff${readFileSync(at("pause-kit.json"), "utf8")}`, "utf16le");
    expect(await pause(["--drill"], { file: "typo.json", kit: "wide.json" })).toMatchObject({ code: 0, errors: [] });
  });

  it("sends nothing without a confirmation, or with the wrong passphrase", async () => {
    expect(await pause([])).toMatchObject({ code: 2, errors: [{ message: expect.stringContaining("--yes") }] });
    expect(await pause(["--yes"], { variables: { NTT_CONSOLE_KIT_PASSPHRASE: "wrong" } })).toMatchObject({
      code: 2,
      errors: [{ message: expect.stringContaining("passphrase is wrong") }],
    });
    expect(await allPaused()).toEqual([false, false, false]);
  });

  it('keeps asking past one endpoint\'s "paused", and pauses the chain when another returns', async () => {
    const liar = { claims: { paused: true, managers: [sepolia.manager] } };
    const { list, overrides: given } = await behind("Sepolia", liar, { fault: "500" });
    const file = JSON.parse(readFileSync(at("overrides.json"), "utf8"));
    file.chains.Sepolia.rpc = given.Sepolia!.rpc;
    writeFileSync(at("liar.json"), JSON.stringify(file));
    const flags = ["--yes", "--overrides", at("liar.json"), "--timeout"];
    const message = "Only RPC 1 read it as paused. RPC 2 did not answer.";
    expect(await pause([...flags, "3"])).toMatchObject({ code: 0, findings: [{ severity: "warning", message }] });

    list[1]!.reset({ fault: "500" });
    const again = pause([...flags, "8"]);
    await eventually(() => list[1]!.stats.httpRequests).toBeGreaterThan(0);
    await sleep(2_500);
    list[1]!.reset();
    expect((await again).stderr).toMatch(/not confirmed, still asking[^]*another endpoint says that it is running/);
    expect(await allPaused()).toEqual([true, true, true]);
  });

  it("names the chain that hangs and exits 1, and pauses it on a run during which it returns", async () => {
    proxies.BaseSepolia!.reset({ fault: "hang" });
    expect(await pause(["--yes", "--timeout", "4"])).toMatchObject({
      code: 1,
      chains: {
        Sepolia: { paused: true },
        BaseSepolia: { read: "unreachable", paused: false },
        Solana: { paused: true },
      },
      findings: [{ code: "unreachable", chain: "BaseSepolia", severity: "critical" }],
    });
    expect(await allPaused()).toEqual([true, false, true]);

    proxies.BaseSepolia!.reset({ fault: "hang" });
    const again = pause(["--yes"]);
    await eventually(() => proxies.BaseSepolia!.stats.requests).toBeGreaterThan(0);
    proxies.BaseSepolia!.reset();
    expect(await again).toMatchObject({ code: 0, changes: [{ chain: "BaseSepolia", kind: "paused", after: true }] });
    expect(await allPaused()).toEqual([true, true, true]);
  });

  it("refuses a bad cap on Solana's priority fee on Solana alone", async () => {
    const variables = { NTT_CONSOLE_SOLANA_MAX_PRIORITY_FEE: "0.5" };
    const message = expect.stringContaining("NTT_CONSOLE_SOLANA_MAX_PRIORITY_FEE: Give a whole number");
    const refused = { code: 1, findings: [{ code: "setting-invalid", chain: "Solana", message }] };
    expect(await pause(["--drill"], { variables })).toMatchObject(refused);
    expect(await pause(["--yes"], { variables })).toMatchObject(refused);
    expect(await allPaused()).toEqual([true, true, false]);
  });

  it("stays with --until-final until each pause is final", async () => {
    const run = pause(["--yes", "--until-final"]);
    await eventually(allPaused).toEqual([true, true, true]);
    await Promise.all(sandbox.evm.map(({ client }) => client.mine({ blocks: 65 })));
    const final = { paused: true, final: true };
    expect(await run).toMatchObject({ code: 0, chains: { Sepolia: final, BaseSepolia: final, Solana: final } });
  });

  it("pauses what it can past an unclear limit and a missing key, and names every chain left running", async () => {
    const edits = [
      { path: ["chains", "Sui"], value: { manager: `0x${"1".repeat(64)}` } },
      { path: ["chains", "Sepolia", "limits", "outbound"], value: "5000000" },
    ];
    writeFileSync(at("wider.json"), editDeployment(sandbox.deployment, edits));
    const variables = { NTT_CONSOLE_SOLANA_SENDER_KEY: "", DATABASE_URL: "not an address" };
    expect(await pause(["--yes"], { file: "wider.json", variables })).toMatchObject({
      code: 1,
      findings: [
        { chain: "Solana", code: "no-sender" },
        { chain: "Sui", code: "chain-unsupported" },
      ],
    });
    expect(await allPaused()).toEqual([true, true, false]);
  });
});

describe("a pause kit", () => {
  const kit = () => JSON.parse(readFileSync(at("pause-kit.json"), "utf8"));
  const open = async (file: object) => openKit(parseKit(JSON.stringify(file)), env.NTT_CONSOLE_KIT_PASSPHRASE!);

  it("opens to what was armed, and not once it is altered", async () => {
    expect((await open(kit())).targets).toEqual(armed);
    await expect(open({ ...kit(), createdAt: "2030-01-01T00:00:00.000Z" })).rejects.toThrow(/has been altered/);
  });

  it("is told from another file, a damaged one and a newer version", async () => {
    await expect(open({ network: "Testnet" })).rejects.toThrow(/not a pause kit/);
    await expect(open({ ...kit(), data: "!" })).rejects.toThrow(/damaged/);
    await expect(open({ ...kit(), version: 2 })).rejects.toThrow(/newer ntt-console/);
  });
});
