import { copyFileSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { GENESIS, hashEntry, type AuditEntry } from "@/lib/audit/entry";
import { verify } from "@/lib/cli/commands/audit/verify";
import type { Db } from "@/lib/db";
import { startSandbox, type Sandbox } from "@/sandbox";
import { testDb } from "../support/db";
import { driveConsole, type DrivenConsole } from "../support/proposals";
import { asVersion2, naming, sendVersion1 } from "../support/solana-wallets";
import { deployer } from "@/sandbox/signers";
import { startRpcProxy } from "@/sandbox/rpc-proxy";

const dir = mkdtempSync(join(tmpdir(), "ntt-console-test-"));
const overrides = join(dir, "overrides.json");
let sandbox: Sandbox, db: Db, app: DrivenConsole;
/** Exports from before any transaction, from after the Squads leg alone, and from after both legs. */
let unanchored: string, halfway: string, whole: string;

const download = async (query = "") => (await app.admin.get(`/api/audit/export?${query}`)).text;

beforeAll(async () => {
  [sandbox, db] = await Promise.all([startSandbox({ dir, evm: 1 }), testDb()]);
  app = await driveConsole(db, sandbox);
  const { legs } = await app.propose({ "Sepolia.limits.outbound": "500.0", "Solana.limits.outbound": "600.0" });
  unanchored = await download();
  await app.carry(legs[1]);
  halfway = await download();
  await app.carry(legs[0]);
  whole = await download();
});
afterAll(async () => {
  await Promise.all([sandbox?.stop(), db?.close()]);
  rmSync(dir, { recursive: true });
});

async function run(text: string, options: Parameters<typeof verify>[1] = {}) {
  const file = join(dir, "export");
  writeFileSync(file, text);
  const write = vi.spyOn(process.stdout, "write").mockReturnValue(true);
  try {
    return { code: await verify(file, { ...options, json: true }), ...JSON.parse(`${write.mock.calls[0][0]}`) };
  } finally {
    write.mockRestore();
  }
}

const entriesOf = (text: string): AuditEntry[] =>
  text
    .trim()
    .split("\n")
    .slice(1, -1)
    .map((line) => JSON.parse(line));

/** The export of an edited log, with every number and hash made right again. */
function recomputed(edit: (entries: AuditEntry[]) => AuditEntry[], header: object = {}) {
  let head = GENESIS;
  const entries = edit(entriesOf(whole)).map((entry) => {
    const linked = { ...entry, seq: head.seq + 1, previousHash: head.hash };
    head = { seq: linked.seq, hash: hashEntry(linked) };
    return { ...linked, hash: head.hash };
  });
  const first = { ...JSON.parse(whole.split("\n")[0]), head, ...header };
  return [first, ...entries, { end: true, entries: entries.length }].map((line) => JSON.stringify(line)).join("\n");
}

const rewording = (seq: number) => (entries: AuditEntry[]) =>
  entries.map((entry) => (entry.seq === seq ? { ...entry, summary: "Nothing to see" } : entry));

describe("audit verify", () => {
  it("passes the log in both formats, with its signatures and the anchors of both platforms", async () => {
    for (const text of [whole, await download("format=csv")]) {
      const { code, audit } = await run(text, { overrides });
      expect([code, audit.verified, audit.signatures]).toEqual([0, true, 2]);
      expect(audit.anchors.matched.map(({ chain }: any) => chain)).toEqual(["Solana", "Solana", "Sepolia"]);
    }
  });

  it("names an edited, removed or reordered entry, offline", async () => {
    const lines = whole.split("\n");
    const edited = lines.with(4, lines[4].replace('"summary":"', '"summary":"x'));
    for (const bad of [edited, lines.toSpliced(4, 1), lines.with(4, lines[5]).with(5, lines[4])]) {
      expect(await run(bad.join("\n"))).toMatchObject({
        code: 1,
        audit: { verified: false, fault: { seq: 4, line: 5 } },
      });
    }
  });

  it("names a signature that is put in another's mouth, offline, though every hash holds", async () => {
    const { seq } = entriesOf(whole).find(({ kind }) => kind === "leg.signed")!;
    const forged = recomputed((entries) =>
      entries.map((entry) =>
        entry.seq === seq
          ? { ...entry, details: { ...(entry.details as object), signer: sandbox.evm[0].ownerSafe } }
          : entry,
      ),
    );
    expect(await run(forged)).toMatchObject({
      code: 1,
      audit: { fault: { seq, message: expect.stringContaining("signer") } },
    });
  });

  it("fails a fully recomputed log against its anchors, and says from where", async () => {
    const forged = recomputed(rewording(2));
    expect(await run(forged)).toMatchObject({ code: 0, findings: [{ code: "audit-unanchored" }] });
    expect(await run(forged, { overrides })).toMatchObject({ code: 1, audit: { fault: { seq: 1 } } });

    const [, squads, safe] = (await run(whole, { overrides })).audit.anchors.matched;
    const { code, audit } = await run(recomputed(rewording(safe.seq)), { overrides });
    expect([code, audit.fault]).toMatchObject([
      1,
      { seq: squads.seq + 1, message: expect.stringContaining(safe.transactionId) },
    ]);
  });

  it("fails one that drops or renames all that it said of those transactions, multisigs and managers", async () => {
    const silent = recomputed((entries) =>
      entries.filter(({ kind }) => !kind.startsWith("leg.")).map((entry) => ({ ...entry, details: null })),
    );
    const renamed = recomputed((entries) =>
      entries.map((entry) => ({ ...entry, transactionId: entry.transactionId && "0x00" })),
    );
    for (const forged of [silent, renamed]) expect((await run(forged, { overrides })).code).toBe(1);
  });

  it("finds the multisigs from the log where no deployment file is given, and says so", async () => {
    mkdirSync(join(dir, "alone"));
    const alone = { overrides: join(dir, "alone", "overrides.json") };
    copyFileSync(overrides, alone.overrides);
    expect(await run(recomputed(rewording(2)), alone)).toMatchObject({
      code: 1,
      findings: [{}, { code: "audit-own-word" }],
    });
    const hiding = recomputed((entries) =>
      entries.map((entry) => ({ ...entry, details: null })).filter(({ kind }) => kind !== "leg.signed"),
    );
    expect((await run(hiding, alone)).code).toBe(2);
  });

  it("never passes a log that is cut short, whatever date it claims", async () => {
    const cut = (exportedAt: string) =>
      recomputed((entries) => entries.slice(0, entriesOf(halfway).length), { exportedAt });
    expect(await run(cut("2999-01-01T00:00:00.000Z"), { overrides })).toMatchObject({ code: 1 });
    expect(await run(cut("2001-01-01T00:00:00.000Z"), { overrides })).toMatchObject({
      code: 2,
      audit: { verified: false },
    });
  });

  it("reads past a version 1 transaction, and past a later one only when told to", async () => {
    const { rpcUrl, multisig } = sandbox.solana!;
    const signature = await sendVersion1(rpcUrl, [naming(multisig, deployer)], deployer);
    expect((await run(whole, { overrides })).code).toBe(0);

    const proxy = await startRpcProxy(rpcUrl);
    proxy.reset({ intercept: asVersion2(signature) });
    const proxied = join(dir, "proxied.json");
    writeFileSync(proxied, readFileSync(overrides, "utf8").replace(rpcUrl, proxy.url));
    const refused = await run(whole, { overrides: proxied });
    const told = await run(whole, { overrides: proxied, ignoreAnchor: [signature] });
    await proxy.stop();
    expect([refused.code, told.code]).toEqual([2, 0]);
    expect(refused.errors[0].message).toContain(`${signature} is in a format`);
  });

  it("leaves out the anchors that it is told to, and cannot tell when none is left", async () => {
    const safe = (await run(whole, { overrides })).audit.anchors.matched.at(-1);
    expect((await run(halfway, { overrides, ignoreAnchor: [safe.transactionId] })).code).toBe(0);
    for (const range of [{ until: "2001-01-01" }, { since: "2999-01-01" }]) {
      expect(await run(unanchored, { overrides, ...range })).toMatchObject({
        code: 2,
        errors: [{ message: expect.stringContaining("No transaction") }],
      });
    }
    await expect(run(whole, { overrides, since: "yesterday" })).rejects.toThrow("--since: Give a date");
    await expect(run(await download("kind=leg"), { overrides })).rejects.toThrow("filtered");
  });

  it.each([
    ["Sepolia", "eth_getLogs"],
    ["Solana", "getSignaturesForAddress"],
  ] as const)("cannot tell when the RPC for %s has forgotten the multisig's history", async (chain, forgotten) => {
    const proxy = await startRpcProxy(sandbox.overrides[chain]!.rpc[0]);
    proxy.reset({ intercept: ({ method }) => (method === forgotten ? { result: [] } : undefined) });
    const chains = Object.fromEntries(
      sandbox.chains.map((item) => [item.chain, { rpc: item.chain === chain ? proxy.url : item.rpcUrl }]),
    );
    const file = join(dir, "forgetful.json");
    writeFileSync(file, JSON.stringify({ chains }));
    const { code, errors } = await run(whole, { overrides: file }).finally(() => proxy.stop());
    expect([code, errors]).toMatchObject([
      2,
      [{ path: `chains.${chain}`, message: expect.stringContaining("keeps history") }],
    ]);
  });
});
