// What each release stored must open whole in every later one. Never edit a fixture to make this pass: add a migration.
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { appendAudit, verifyAudit } from "@/lib/audit";
import { openDb, type DbLocation } from "@/lib/db";
import { openKit, parseKit } from "@/lib/pause/kit";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { overridesFor } from "@/lib/tokens/endpoints";
import { testApi } from "../support/api";
import { serverDatabase, serverUrl } from "../support/db";
import { testApp } from "../support/pause";
import { runCli } from "../support/remote";
import { RELEASE_KEY, RELEASE_PASSPHRASE, releasesDir, unpackFolder } from "./release-files";

vi.stubEnv("NTT_CONSOLE_SECRET_KEY", RELEASE_KEY);

function scratchFolder() {
  const dir = mkdtempSync(join(tmpdir(), "ntt-console-releases-"));
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

describe.each(readdirSync(releasesDir))("what %s stored", (release) => {
  const pathOf = (name: string) => join(releasesDir, release, name);
  const expected = fromStoredJson<any>(readFileSync(pathOf("expected.json"), "utf8"));

  /** No job runs here, so the RPC URLs in the fixture are never called. */
  async function expectWhole(location: DbLocation) {
    const db = await openDb(location);
    onTestFinished(db.close);
    for (const [table, rows] of Object.entries(expected.rows)) {
      expect(await db.$queryRawUnsafe(`SELECT count(*)::int AS rows FROM "${table}"`), table).toEqual([{ rows }]);
    }
    expect(await overridesFor(db, "Testnet")).toEqual(expected.overrides);
    const armed = ({ chain, safePauses }: any) => ({ chain, safePauses });
    expect((await testApp(db).armedPauses.refresh()).targets.map(armed)).toEqual(expected.targets.map(armed));

    const api = testApi(db);
    const ci = api.client({ authorization: `Bearer ${expected.apiToken}` });
    expect((await ci.get("/api/tokens/demo/transfers")).body.held.transfers).toMatchObject(expected.held);
    const admin = await api.asMember("Signer 1");
    for (const [path, answer] of Object.entries<any>(expected.answers)) {
      expect((await admin.get(path)).body, path).toMatchObject(answer);
    }
    const kinds = async (query: string) =>
      (await admin.get(`/api/audit?${query}`)).body.entries.map(({ kind }: any) => kind);
    expect(await kinds("chain=Solana")).toEqual(
      expect.arrayContaining([
        "token.created",
        "config.saved",
        "proposal.created",
        "proposal.commented",
        "emergency.kit-issued",
      ]),
    );
    expect(await kinds(`actor=${admin.caller.id}`)).toContain("leg.approved");
    expect((await ci.get("/api/tokens/demo/transfers?search=12,500")).body.held.total).toBe(1);

    await db.$transaction((tx) => appendAudit(tx, { actor: { type: "system" }, kind: "test.written", summary: "" }));
    expect(await verifyAudit(db)).toMatchObject({ ok: true, entries: expected.rows.AuditEntry + 1 });
  }

  it.skipIf(serverUrl)("opens as a data folder", async () => {
    const dataDir = scratchFolder();
    unpackFolder(readFileSync(pathOf("data-folder.tar.br")), dataDir);
    await expectWhole({ dataDir });
  });

  it("is restored from its backup", async () => {
    const dataDir = scratchFolder();
    const server = serverUrl ? await serverDatabase() : undefined;
    onTestFinished(async () => server?.drop());
    const env = { DATABASE_URL: server?.url, NTT_CONSOLE_DATA_DIR: dataDir };
    expect(await runCli(["restore", pathOf("backup.gz")], env)).toMatchObject({ code: 0, stderr: "" });
    await expectWhole(server ? { url: server.url } : { dataDir });
  });

  it.each(["audit.jsonl", "audit.csv"])("verifies as %s", async (name) => {
    const { code, stdout } = await runCli(["audit", "verify", pathOf(name), "--json"]);
    const audit = { verified: true, entries: expected.rows.AuditEntry, signatures: 3 };
    expect({ code, ...JSON.parse(stdout) }).toMatchObject({ code: 0, audit });
  });

  it("opens as a pause kit", async () => {
    const { targets } = await openKit(parseKit(readFileSync(pathOf("pause-kit.json"), "utf8")), RELEASE_PASSPHRASE);
    expect(targets).toMatchObject(expected.targets);
    expect(targets.map(({ safePauses, squadsPauses }) => safePauses.length + squadsPauses.length)).not.toContain(0);
  });
});
