// Works a real console, and keeps what it stored and answered for releases.test.ts. Run `npm run build` first.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { parseUnits } from "viem";
import { openDb } from "@/lib/db";
import { openKit, parseKit } from "@/lib/pause/kit";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { seedDemo, startDemoSandbox } from "@/sandbox/demo";
import { multisigSigners } from "@/sandbox/signers";
import { startTraffic } from "@/sandbox/traffic";
import { version } from "@/package.json";
import { startReceiver } from "../support/alert-receiver";
import { startConsole } from "../support/console";
import { managerCall } from "../support/evm";
import { fulfil } from "../support/proposals";
import { runCli, signInRemotely } from "../support/remote";
import { packFolder, RELEASE_KEY, RELEASE_PASSPHRASE, releasesDir } from "./release-files";

const out = join(releasesDir, version);
if (existsSync(out)) throw new Error(`${version} is recorded already. Raise the version in package.json.`);
Object.assign(process.env, { NTT_CONSOLE_SECRET_KEY: RELEASE_KEY, NTT_CONSOLE_PUBLIC_RPC: "off" });

const dir = mkdtempSync(join(tmpdir(), "ntt-console-release-"));
const dataDir = join(dir, "data");
const [sandbox, receiver] = await Promise.all([startDemoSandbox(dir), startReceiver()]);
await (await startTraffic(sandbox)).stop();
const db = await openDb({ dataDir });
await seedDemo(db, { sandbox, dir }).finally(db.close);
const app = await startConsole({ dataDir });
const files: Record<string, string | Buffer> = {};

try {
  const admin = await signInRemotely(app.url);
  const channel = { name: "On call", kind: "webhook", url: receiver.url, causes: ["unexplained-change"] };
  await admin.ok("POST", "/api/alert-channels", channel);
  await admin.ok("PUT", `/api/labels/${sandbox.evm[0].ownerSafe}`, { label: "Trésorerie" });
  const { secret } = await admin.ok("POST", "/api/api-tokens", { name: "CI", scopes: ["read"] });
  const details = { title: "Open a route", reason: "One leg is executed, and two wait for a second signer." };
  const { proposal } = await admin.ok("POST", "/api/tokens/demo/proposals", details);
  await admin.ok("POST", "/api/proposals/1/comments", { text: 'A "quoted" remark,\non two lines.' });
  const walks = { Sepolia: ["sign", "sign", "execute"], BaseSepolia: ["sign"], Solana: ["create"] };
  for (const { id, chain } of proposal.legs) {
    for (const [i, action] of walks[chain as keyof typeof walks].entries()) {
      const [path, signer] = [`/api/proposals/1/legs/${id}`, multisigSigners[i]!];
      const { address } = chain === "Solana" ? signer.solana : signer.evm;
      const request = await admin.ok("POST", `${path}/prepare`, { action, address });
      await admin.ok("POST", `${path}/submit`, { action, result: await fulfil(sandbox, signer, request) });
    }
  }
  const spoke = sandbox.evm[1]!;
  await spoke.sendAs(spoke.ownerSafe, managerCall(spoke, "setOutboundLimit", parseUnits("777", 6)));
  while (receiver.taken.length === 0) await sleep(200);
  const kit = (await admin.call("POST", "/api/emergency/kit", { passphrase: RELEASE_PASSPHRASE })).text;
  await sleep(5_000);

  const paths = ["members", "labels", "endpoints", "alert-channels", "proposals/1", "audit?limit=500"];
  paths.push("tokens/demo/config", "tokens/demo/unexplained");
  const answers: Record<string, unknown> = {};
  for (const path of paths) answers[`/api/${path}`] = await admin.get(`/api/${path}`);
  const { held } = await admin.get("/api/tokens/demo/transfers");
  for (const format of ["jsonl", "csv"])
    files[`audit.${format}`] = await admin.get(`/api/audit/export?format=${format}`);
  await app.stop();

  const backup = await runCli(["backup", join(dir, "backup.gz"), "--data-dir", dataDir, "--json"]);
  const expected = {
    apiToken: secret,
    rows: JSON.parse(backup.stdout).backup.rows,
    overrides: sandbox.overrides,
    targets: (await openKit(parseKit(kit), RELEASE_PASSPHRASE)).targets,
    held: held.transfers.map(({ id, amount, recipient, releaseAt }: any) => ({ id, amount, recipient, releaseAt })),
    answers,
  };
  files["expected.json"] = toStoredJson(expected);
  files["pause-kit.json"] = kit;
  files["backup.gz"] = readFileSync(join(dir, "backup.gz"));
  files["data-folder.tar.br"] = packFolder(dataDir);
  mkdirSync(out, { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(join(out, name), content);
} finally {
  await Promise.all([app.stop(), sandbox.stop(), receiver.stop()]);
  rmSync(dir, { recursive: true, force: true });
}
