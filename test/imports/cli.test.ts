import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { base58 } from "@scure/base";
import { Message, TransactionMessage } from "@solana/web3.js";
import { pad, parseUnits } from "viem";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { parseBuilderFile } from "@/lib/owners/safe/builder-file";
import { editDeployment } from "@/lib/ntt/file";
import { startSandbox, type Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { deployer } from "@/sandbox/signers";
import { cli, scratch } from "../cli/run";
import { bin } from "../support/console";
import { managerCall } from "../support/evm";
import { snapshotChains } from "../support/proposals";
import { hashOnChain, safeFields } from "../support/safe-service";
import { squadsApp, unsignedKeys } from "../support/squads-app";

const { dir, save } = scratch();
const file = join(dir, "deployment.json");
const UNCONNECTED = ["BaseSepolia", "ArbitrumSepolia", "OptimismSepolia", "PolygonSepolia"] as const;
let sandbox: Sandbox, sepolia: EvmSandboxChain, restore: () => Promise<unknown>;
let folders = 0;

beforeAll(async () => {
  sandbox = await startSandbox({ dir, evm: 5, withoutRoutes: UNCONNECTED.map((chain) => [chain, "Solana"]) });
  sepolia = sandbox.evm[0];
  restore = await snapshotChains(sandbox);
});
afterAll(() => sandbox?.stop());
beforeEach(() => restore().then(() => undefined));

async function run(...args: string[]) {
  const { code, stdout, stderr } = await cli(...args, "--json");
  expect(stderr).toBe("");
  return { code, ...JSON.parse(stdout) };
}

const edited = (edits: Record<string, unknown>) =>
  save(
    editDeployment(
      sandbox.deployment,
      Object.entries(edits).map(([key, value]) => ({ path: ["chains", ...key.split(".")], value })),
    ),
  );
const newFolder = () => join(dir, `out-${++folders}`);
const codes = ({ findings }: any) => findings.map(({ code }: any) => code);
const limit = () => managerCall(sepolia, "setOutboundLimit", parseUnits("42", 18));
const whole = ({ to, data }: any, more = {}) =>
  safeFields({ chain: "Sepolia", safe: sepolia.ownerSafe, version: "1.3.0", to, data, nonce: 0, ...more });
const decode = (transaction: unknown, ...flags: string[]) =>
  run("decode", file, save(JSON.stringify(transaction)), ...flags);
/** Overrides in which Sepolia's address leads to another chain. */
const misrouted = () =>
  save(readFileSync(join(dir, "overrides.json"), "utf8").replace(sepolia.rpcUrl, sandbox.evm[1].rpcUrl));

describe("plan", () => {
  it("writes files that decode to the plan, and that bring the chains to the file when other tools execute them", async () => {
    const routes = UNCONNECTED.flatMap((chain) => [`Solana.limits.inbound.${chain}`, `${chain}.limits.inbound.Solana`]);
    const wanted = edited({
      "Sepolia.limits.outbound": "500.0",
      ...Object.fromEntries(routes.map((key) => [key, "10000.0"])),
    });
    const out = newFolder();
    const planned = await run("plan", wanted, "--out", out);
    expect([planned.code, planned.errors]).toEqual([0, []]);
    expect(readdirSync(out).sort()).toEqual(
      [
        ...["Sepolia", ...UNCONNECTED].map((chain) => `${chain}.safe.json`),
        "Solana-1.squads.txt",
        "Solana-2.squads.txt",
      ].sort(),
    );

    const decoded = [];
    for (const { chain, path, authority } of planned.files) {
      const report = await run("decode", wanted, path);
      expect([report.code, report.safe], path).toEqual([0, undefined]);
      decoded.push(...report.changes);
      const text = readFileSync(path, "utf8");
      if (authority.kind === "safe") {
        expect(JSON.parse(text).meta.checksum).toMatch(/^0x[0-9a-f]{64}$/);
        await sandbox.evm
          .find((node) => node.chain === chain)!
          .execSafe(authority.address, parseBuilderFile(text).calls);
      } else {
        await sandbox.solana!.execSquads(
          TransactionMessage.decompile(Message.from(base58.decode(text.trim()))).instructions,
        );
      }
    }
    expect(decoded).toEqual(planned.changes);
    expect(await run("status", wanted)).toMatchObject({ code: 0, changes: [] });

    writeFileSync(join(out, "notes.txt"), "Mine");
    expect(await run("plan", wanted, "--out", out)).toMatchObject({ code: 0, files: [] });
    expect(readdirSync(out)).toEqual(["notes.txt"]);
  });

  it("writes an unpause with a warning, since it cannot know why the chain is paused", async () => {
    await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "pause"));
    const warning = { code: "pause-lifted", severity: "warning", chain: "Sepolia" };
    const [planned, status] = await Promise.all([run("plan", file, "--out", newFolder()), run("status", file)]);
    expect(planned).toMatchObject({ code: 0, changes: [{ kind: "paused", after: false }], files: [{}] });
    for (const { findings } of [planned, status]) expect(findings).toContainEqual(expect.objectContaining(warning));
  });

  it("writes nothing when a chain cannot be read, or a change would lose the manager", async () => {
    const out = newFolder();
    const unread = await run("plan", edited({ "Solana.paused": true }), "--out", out, "--overrides", misrouted());
    expect(unread).toMatchObject({ code: 2, files: [], chains: { Sepolia: { read: "unreachable" } } });
    const lost = await run(
      "plan",
      edited({ "Solana.paused": true, "Sepolia.owner": `0x${"12".repeat(20)}` }),
      "--out",
      out,
    );
    expect(lost).toMatchObject({
      code: 2,
      errors: [{ path: "chains.Sepolia", message: expect.stringContaining("no code") }],
    });
    expect(existsSync(out)).toBe(false);
  });

  it("needs a folder that it can write to", async () => {
    expect(await run("plan", file)).toMatchObject({ code: 2, errors: [{ message: expect.stringContaining("--out") }] });
    expect(await run("plan", file, "--out", file)).toMatchObject({ code: 2, errors: [{ path: "--out" }] });
  });
});

describe("decode", () => {
  it.each(["1.3.0", "1.4.1", "1.5.0"] as const)("gives the hash of getTransactionHash on Safe %s", async (version) => {
    const safe = await sepolia.deploySafe({ version });
    const refund = {
      safeTxGas: "7",
      baseGas: "8",
      gasPrice: "9",
      gasToken: sepolia.token,
      refundReceiver: deployer.evm.address,
    };
    for (const more of [{}, { ...refund, operation: 1, value: "5", nonce: "11" }]) {
      const transaction = whole(limit(), { safe, version, ...more });
      expect((await decode(transaction, "--offline")).safe.safeTxHash).toBe(
        await hashOnChain(sepolia, safe, transaction),
      );
    }
  });

  it("gives before and after with the chain, and the same after and hashes without it", async () => {
    const online = await decode(whole(limit()));
    const change = { chain: "Sepolia", kind: "outbound-limit", after: "42.000000000000000000" };
    expect(online).toMatchObject({
      code: 0,
      findings: [],
      chains: { Sepolia: { read: "ok" }, Solana: { read: "offline" } },
    });
    expect(online.changes).toEqual([{ ...change, before: "10000.000000000000000000" }]);
    expect(Object.keys(online.safe)).toEqual(["domainHash", "messageHash", "safeTxHash"]);

    const rest = { changes: [{ ...change, before: null }], safe: online.safe };
    expect(await decode(whole(limit()), "--offline")).toMatchObject({
      ...rest,
      code: 0,
      chains: { Sepolia: { read: "offline" } },
    });
    expect(await decode(whole(limit()), "--overrides", misrouted())).toMatchObject({ ...rest, code: 2 });

    const input = JSON.stringify(whole(limit()));
    const text = `${spawnSync(process.execPath, [bin, "decode", file, "-", "--offline"], { input }).stdout}`;
    expect(text).toMatch(
      new RegExp(`Safe transaction hash +${online.safe.safeTxHash}[^]*42[^]*Verified against the file alone`),
    );
  });

  it("does not guess decimals that the file does not show", async () => {
    const bare = save(
      JSON.stringify({
        network: "Testnet",
        chains: { Sepolia: { manager: sepolia.manager, limits: { outbound: "5.0" } } },
      }),
    );
    const { code, stdout } = await cli("decode", bare, JSON.stringify(whole(limit())), "--offline");
    expect([code, stdout]).toEqual([0, expect.stringContaining("42,000,000,000,000,000,000 base units")]);
  });

  it.each([[[]], [["--offline"]]])("exits 1 for what must not be signed %j", async (flags) => {
    const cases: [string, object][] = [
      ["unsafe-call", whole(limit(), { operation: 1 })],
      ["unsafe-call", whole(limit(), { gasPrice: "1" })],
      ["unsafe-call", whole({ ...limit(), to: sandbox.evm[1].manager })],
      ["peer-mismatch", whole(managerCall(sepolia, "setPeer", 1, pad("0x01"), 9, parseUnits("10000", 18)))],
      ["peer-unlisted", whole(managerCall(sepolia, "setPeer", 4242, pad("0x01"), 9, 1n))],
    ];
    for (const [code, transaction] of cases) {
      const report = await decode(transaction, ...flags);
      expect([report.code, report.findings[0]]).toMatchObject([1, { code, severity: "critical" }]);
    }
  });

  it("warns of a stranger as the owner, and of a call that would fail", async () => {
    const moved = await decode(whole(managerCall(sepolia, "transferOwnership", deployer.evm.address)));
    expect(codes(moved)).toContain("holder-unlisted");
    const { findings } = await decode(whole(managerCall(sepolia, "unpause")));
    expect(findings).toMatchObject([{ code: "would-fail", message: expect.stringContaining("not paused") }]);
  });

  it("never ends with Verified, or exits 0, on what is certain to revert", async () => {
    await sepolia.execSafe(sepolia.ownerSafe, [{ to: deployer.evm.address, value: 0n }]);
    const cases = {
      "would-fail": whole(managerCall(sepolia, "unpause"), { nonce: 1 }),
      "wrong-sender": whole(limit(), { safe: sepolia.pauserSafe }),
      "nonce-used": whole(limit()),
    };
    for (const [finding, transaction] of Object.entries(cases)) {
      const { code, stdout } = await cli("decode", file, JSON.stringify(transaction));
      expect([code, stdout]).toEqual([1, expect.stringMatching(`${finding}[^]*Recognised, but it would fail`)]);
    }
  });

  it("judges a limit against the file's when it is offline", async () => {
    const risks = [];
    for (const amount of ["42", "10000", "20000"]) {
      const text = JSON.stringify(whole(managerCall(sepolia, "setOutboundLimit", parseUnits(amount, 18))));
      risks.push(/loosens|tightens/.exec((await cli("decode", file, text, "--offline")).stdout)?.[0]);
    }
    expect(risks).toEqual(["tightens", undefined, "loosens"]);
  });

  it("reads a transaction inside a code fence, and says so when other text surrounds it", async () => {
    const text = JSON.stringify({ chainId: `${sepolia.chainId}`, transactions: [{ ...limit(), value: "0" }] }, null, 2);
    const fenced = ["```json", text, "```"].join("\r\n");
    const squads = squadsApp(sandbox.solana!);
    for (const argument of [fenced, save(`${fenced}\n`), `\`${squads.base58([squads.limit(42n)])}\``]) {
      const { code, changes } = await run("decode", file, argument, "--offline");
      expect([code, changes]).toMatchObject([0, [{ kind: "outbound-limit" }]]);
    }
    const { errors } = await run("decode", file, save(`Please sign:\n${fenced}`), "--offline");
    expect(errors[0].message).toContain("other text around the transaction");
  });

  it("reads a Squads message, and needs the chain only for a lookup table", async () => {
    const squads = squadsApp(sandbox.solana!);
    const changes = [{ chain: "Solana", kind: "outbound-limit", after: "42.000000000" }];
    expect(await run("decode", file, squads.base58([squads.limit(42n)]), "--offline")).toMatchObject({
      code: 0,
      changes,
    });
    const text = squads.base58(
      [squads.limit(42n)],
      await sandbox.solana!.writeLookupTable(unsignedKeys(squads.limit(42n))),
    );
    expect(await run("decode", file, text)).toMatchObject({ code: 0, changes });
    expect(await run("decode", file, text, "--offline")).toMatchObject({
      code: 2,
      errors: [{ message: expect.stringContaining("lookup table") }],
    });
  });

  it("exits 2 on bad input, naming the field", async () => {
    const cases: [unknown, object][] = [
      [whole(limit(), { nonce: undefined }), { path: "nonce" }],
      [whole(limit(), { chain: "Avalanche" }), { path: "chain" }],
      [{ chainId: "1", transactions: [{ to: sepolia.manager, value: "0", data: "0x" }] }, { path: "chainId" }],
      [{ ...whole(limit()), transactions: [] }, { message: expect.stringContaining("both") }],
      [[], { message: expect.stringContaining("not a transaction") }],
    ];
    for (const [transaction, error] of cases)
      expect(await decode(transaction)).toMatchObject({ code: 2, errors: [error] });
    expect((await run("decode", file, join(dir, "absent.json"))).errors[0].message).toContain("no such file");
  });
});
