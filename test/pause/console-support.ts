import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, expect, vi } from "vitest";
import { snapshotJob } from "@/app/_lib/jobs";
import { shareContacts } from "@/app/_lib/contacts";
import { listAudit } from "@/lib/audit";
import type { SafeArming } from "@/lib/owners/safe/arming/view";
import { safeTypedDataJson } from "@/lib/owners/safe/hashes";
import { pausePayload } from "@/lib/owners/safe/pause";
import type { Db } from "@/lib/db";
import type { Arming } from "@/lib/pause/arming-view";
import { drillJob } from "@/lib/pause/drills";
import { isPauseRequest } from "@/lib/pause/request-check";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import { reloadSettings } from "@/lib/runtime/settings";
import { multisigSigners } from "@/sandbox/signers";
import type { SandboxSigner } from "@/sandbox/types";
import { listTokens } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { testApi } from "../support/api";
import { testDb } from "../support/db";
import { testPause, type TestPause } from "../support/pause";
import { driveConsole, fulfil, type DrivenConsole } from "../support/proposals";
import { env, eventually, overrides, sandbox, useSandbox } from "./support";

export let db: Db;
export let app: DrivenConsole;
export let responder: DrivenConsole["admin"];
export let pause: TestPause;
const dataDir = mkdtempSync(join(tmpdir(), "ntt-console-emergency-"));
let firstSeq = 0;

function configure({ keys = true } = {}) {
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, keys ? value : "");
  vi.stubEnv("NTT_CONSOLE_DATA_DIR", dataDir);
  vi.stubEnv("NTT_CONSOLE_LOG_LEVEL", "silent");
  reloadSettings();
}

/** Leaves this process as a new one would start. */
export async function restart(options?: { keys: boolean }) {
  configure(options);
  pause.outage = null;
  pause.restart();
  await shareContacts(testPause(db).app);
}

/** A console with the sandbox's token, and nothing armed at the start of each test. */
export function useConsole() {
  useSandbox({ arm: false });
  beforeAll(async () => {
    configure();
    db = await testDb();
    pause = testPause(db);
    app = await driveConsole(db, sandbox, { overrides });
    responder = await testApi(db).as("responder");
  });
  beforeEach(async () => {
    await restart();
    await db.$executeRaw`TRUNCATE "ArmedPause", "PauseDrill", "PauseOrder", "ChainReading", "Proposal" CASCADE`;
    await db.token.updateMany({ where: { slug: { not: app.slug } }, data: { removedAt: new Date() } });
    firstSeq = (await db.auditEntry.count()) + 1;
    await tick();
  });
  afterEach(async () => {
    pause.outage = null;
    pause.host.service.runs.stop({ type: "system" });
    await pause.host.flush();
    await eventually(spooled).toEqual([]);
  });
  afterAll(async () => {
    await db?.close();
    rmSync(dataDir, { recursive: true, force: true });
  });
}

export function spooled() {
  const folder = join(pause.dataDir, "emergency-spool");
  return existsSync(folder) ? readdirSync(folder).map((name) => join(folder, name)) : [];
}

/** One turn of the poller and of the background jobs. */
export async function tick() {
  for (const token of await listTokens(db)) await refreshObservation(db, token);
  await drillJob(pause.app.armedPauses).run(db);
  await snapshotJob(pause.app).run(db);
}

/** This test's audit entries of a kind, oldest first. */
export async function audited(kind: string) {
  const { entries } = await listAudit(db, { limit: 500 });
  return entries.filter((entry) => entry.seq >= firstSeq && entry.kind === kind).reverse();
}

export const chainsOf = (token = app.slug) => pause.host.service.tokens().find((t) => t.token === token)!.chains;
export const viewOf = (chain: Chain, token?: string) => chainsOf(token).find((view) => view.chain === chain)!;

export async function ok(call: Promise<{ status: number; body: any }>) {
  const { status, body } = await call;
  expect(body?.errors).toBeUndefined();
  expect(status).toBeLessThan(300);
  return body;
}

export async function armingOf<T extends Arming = SafeArming>(chain: Chain): Promise<T> {
  return (await ok(app.admin.get("/api/emergency/arming"))).arming.find((item: Arming) => item.chain === chain);
}

/** Signs an arming set as its page does. */
export async function signSet({ chain, chainId, pauses }: SafeArming, signer: SandboxSigner) {
  const signatures = await Promise.all(
    pauses.map(async ({ token, terms }) => {
      const typedData = safeTypedDataJson(pausePayload(terms, chainId));
      const signature = await fulfil(sandbox, signer, {
        type: "evm-sign",
        chainId,
        from: signer.evm.address,
        typedData,
      });
      return { token, nonce: terms.nonce, mayFail: terms.mayFail, signature };
    }),
  );
  return { signatures, response: app.admin.post("/api/emergency/arming/signatures", { chain, signatures }) };
}

export async function squadsStep(signer: SandboxSigner, action: string, index?: number) {
  const step = { token: app.slug, chain: "Solana", action, index, address: signer.solana.address };
  const request = await ok(app.admin.post("/api/emergency/arming/squads/prepare", step));
  await ok(
    app.admin.post("/api/emergency/arming/squads/submit", { ...step, result: await fulfil(sandbox, signer, request) }),
  );
}

/** Has two signers arm chains through the API, and gives the Safe signatures. */
export async function arm(...chains: Chain[]): Promise<string[]> {
  const [one, two] = multisigSigners;
  const given: string[] = [];
  for (const chain of chains) {
    if (chain === "Solana") {
      await squadsStep(one, "create");
      await squadsStep(two, "approve", (await armingOf<any>("Solana")).queued[0].index);
      continue;
    }
    for (const signer of [one, two]) {
      const { signatures, response } = await signSet(await armingOf(chain), signer);
      await ok(response);
      given.push(...signatures.map(({ signature }) => signature));
    }
  }
  return given;
}

export const pressAll = () => ok(responder.post("/api/emergency/press", { tokens: [app.slug] }));

/** Sends a chain's pause from a wallet as the page does. */
export async function sendFromWallet(chain: Chain, signer: SandboxSigner) {
  const place = { token: app.slug, chain };
  const address = signer[platformOf(chain)!].address;
  const request = await ok(responder.post("/api/emergency/wallet/prepare", { ...place, address }));
  expect(await isPauseRequest(request, { chain, managers: [viewOf(chain)] })).toBe(true);
  expect(await isPauseRequest(request, { chain, managers: [{ ...viewOf(chain), manager: address }] })).toBe(false);
  await ok(
    responder.post("/api/emergency/wallet/submit", { ...place, result: await fulfil(sandbox, signer, request) }),
  );
}
