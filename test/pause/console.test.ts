import { readFileSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { snapshotJob } from "@/app/_lib/jobs";
import { verifyAudit } from "@/lib/audit";
import { rearmingFor } from "@/lib/owners/safe/arming/rearm";
import { openKit, parseKit } from "@/lib/pause/kit";
import { editDeployment } from "@/lib/ntt/file";
import { getProposal } from "@/lib/proposals/store";
import { log } from "@/lib/runtime/log";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { createToken } from "@/lib/tokens/config";
import { managerCall } from "../support/evm";
import {
  app,
  arm,
  armingOf,
  audited,
  chainsOf,
  db,
  ok,
  pause,
  pressAll,
  responder,
  spooled,
  restart,
  sendFromWallet,
  signSet,
  squadsStep,
  tick,
  useConsole,
  viewOf,
} from "./console-support";
import { allPaused, anotherManager, eventually, isPaused, proxies, sepolia, solana } from "./support";

useConsole();

const [one, two, three] = multisigSigners;
const ALL = ["Sepolia", "BaseSepolia", "Solana"] as const;
const states = () => chainsOf().map(({ state }) => state);
const statuses = () => chainsOf().map(({ readiness }) => readiness.status);
const pausedChains = async () => (await audited("emergency.paused")).map(({ chain }) => chain).sort();
const setPauser = (address: string) =>
  sepolia.execSafe(sepolia.ownerSafe, [managerCall(sepolia, "transferPauserCapability", address)]);

describe("arming", () => {
  it("makes each chain ready, and lets no signature out but in a kit", async () => {
    expect(statuses()).toEqual(["unarmed", "unarmed", "unarmed"]);
    const signatures = await arm(...ALL);
    expect(statuses()).toEqual(["ready", "ready", "ready"]);
    expect(chainsOf().map(({ route }) => route.kind)).toEqual(["armed", "armed", "armed"]);
    const { entries } = (await app.admin.get("/api/audit?kind=emergency.signed")).body;
    expect(new Set(entries.map(({ actor }: any) => actor.address))).toEqual(
      new Set([one, two].flatMap(({ evm, solana }) => [evm.address, solana.address])),
    );

    const passphrase = "a long enough passphrase";
    const kit = await responder.post("/api/emergency/kit", { passphrase });
    const { targets } = await openKit(parseKit(kit.text), passphrase);
    expect(JSON.stringify(targets)).toContain(signatures[0]);
    expect(targets.at(-1)!.squadsPauses).toMatchObject([{ multisig: solana.multisig }]);
    const outputs = [
      kit.text,
      (await app.admin.get("/api/emergency")).text,
      (await app.admin.get("/api/emergency/arming")).text,
      JSON.stringify([await db.armedPause.findMany(), await db.pauseDrill.findMany(), await db.auditEntry.findMany()]),
    ].join();
    for (const signature of signatures) expect(outputs).not.toContain(signature.slice(2, 66));
  });

  it("refuses a stranger's signature, a used nonce, and a kit that is empty or weakly locked", async () => {
    const errorOf = async (call: Promise<any>) => (await call).body.errors[0].message;
    const arming = await armingOf("Sepolia");
    expect(await errorOf((await signSet(arming, deployer)).response)).toMatch(/not from an owner/);
    expect(await errorOf(responder.post("/api/emergency/kit", { passphrase: "x".repeat(12) }))).toMatch(
      /Nothing is armed/,
    );
    await sepolia.execSafe(sepolia.pauserSafe, [{ to: sepolia.pauserSafe }]);
    await tick();
    expect(await errorOf((await signSet(arming, one)).response)).toMatch(/is at nonce 1/);
    await arm("Sepolia");
    expect(await errorOf(responder.post("/api/emergency/kit", { passphrase: "short" }))).toMatch(/12 characters/);
  });

  it("turns a chain not ready once, as soon as a reading shows a used nonce, and ready when armed again", async () => {
    await arm("Sepolia");
    await sepolia.execSafe(sepolia.pauserSafe, [{ to: sepolia.pauserSafe }]);
    await tick();
    await ok(responder.post("/api/emergency/drill"));
    expect(viewOf("Sepolia")).toMatchObject({ readiness: { status: "not-ready" }, route: { kind: "proposal" } });
    expect(await audited("emergency.not-ready")).toMatchObject([
      { chain: "Sepolia", details: { codes: ["nonce-used"] } },
    ]);
    await arm("Sepolia");
    expect(await audited("emergency.ready")).toHaveLength(2);
  });

  it("does not call a chain ready on a drill that is long overdue", async () => {
    await arm("Sepolia");
    await db.pauseDrill.updateMany({ data: { ranAt: new Date(Date.now() - 86_400_000) } });
    await snapshotJob(pause.app).run(db);
    expect(viewOf("Sepolia").readiness).toMatchObject({ status: "not-ready", obstacles: [{ code: "drill-overdue" }] });
    await tick();
    expect(viewOf("Sepolia").readiness.status).toBe("ready");
  });

  it("on an owner Safe holds up no proposal, and re-arms for the nonce after it", async () => {
    await setPauser(sepolia.ownerSafe);
    await tick();
    await arm("Sepolia");
    const { pauses } = await armingOf("Sepolia");
    const { id, legs } = await app.propose({ "Sepolia.pauser": sepolia.ownerSafe, "Sepolia.limits.outbound": "5.0" });
    expect(legs[0]!.payload).toMatchObject({ transaction: { nonce: pauses[0]!.terms.nonce } });
    // The first signer is asked for it in the same sitting as the leg.
    const { ahead } = await rearmingFor(pause.app.armedPauses, await getProposal(db, id));
    await app.approve(legs[0]!);
    expect((await rearmingFor(pause.app.armedPauses, await getProposal(db, id))).ahead).toHaveLength(1);
    expect(ahead).toMatchObject([{ role: "owner", pauses: [{ terms: { nonce: pauses[0]!.terms.nonce + 1 } }] }]);
    for (const signer of [one, two]) await ok((await signSet(ahead[0]!, signer)).response);
    await app.act(legs[0]!, "execute");
    await tick();
    expect(viewOf("Sepolia").readiness.status).toBe("ready");
    expect(await audited("emergency.not-ready")).toEqual([]);
    await pressAll();
    await eventually(() => isPaused("Sepolia")).toBe(true);
  });

  it("disarms, saying what really revokes the pause", async () => {
    await arm("Sepolia", "Solana");
    const { toRevoke } = await ok(app.admin.delete(`/api/emergency/arming/${app.slug}/Sepolia`));
    expect(toRevoke).toEqual([expect.stringContaining(`${sepolia.pauserSafe} has used nonce 0`)]);
    expect((await app.admin.delete(`/api/emergency/arming/${app.slug}/Solana`)).status).toBe(409);
    const [{ index }] = (await armingOf<any>("Solana")).queued;
    await squadsStep(one, "cancel", index);
    expect(statuses()).toEqual(["unarmed", "unarmed", "ready"]);
    await squadsStep(three, "cancel", index);
    expect(statuses()).toEqual(["unarmed", "unarmed", "unarmed"]);
    expect(await db.armedPause.count()).toBe(0);
  });
});

describe("the button", () => {
  it("logs a pause as final only if it has seen it become final", async () => {
    const [info, warn] = [vi.spyOn(log, "info"), vi.spyOn(log, "warn")];
    const said = () =>
      [...info.mock.calls, ...warn.mock.calls].flatMap(([, message]) => (message?.endsWith("final") ? message : []));
    const [final, unknown] = [expect.stringContaining("is final"), expect.stringContaining("not known to be final")];
    await arm("Solana");
    await pressAll();
    await eventually(said).toEqual([final]);
    // This press finds the chain paused, so it has no transaction to follow.
    await pressAll();
    await eventually(said).toEqual([final, unknown]);
    vi.restoreAllMocks();
  });

  it("pauses once for two presses, and an unpause is followed by a prompt to re-arm", async () => {
    await arm(...ALL);
    await Promise.all([pressAll(), ok(app.admin.post("/api/emergency/press", { tokens: [app.slug] }))]);
    await eventually(states).toEqual(["paused", "paused", "paused"]);
    await eventually(pausedChains).toEqual([...ALL].sort());
    expect(await audited("emergency.pressed")).toMatchObject([{ token: app.slug }, { token: app.slug }]);
    for (const entry of await audited("emergency.paused")) {
      expect(entry).toMatchObject({ transactionId: expect.any(String), changes: [{ kind: "paused", after: true }] });
    }
    await tick();
    expect(await audited("emergency.not-ready")).toEqual([]);

    const body = { token: app.slug, reason: "It is mended." };
    const { proposal: id } = await ok(app.admin.post("/api/emergency/proposals/unpause", body));
    for (const leg of (await getProposal(db, id)).legs) await app.carry(leg);
    // The press's own reading outranks a poll for a few seconds.
    await restart();
    await db.pauseOrder.deleteMany();
    await tick();
    expect(await allPaused()).toEqual([false, false, false]);
    expect(statuses()).toEqual(["not-ready", "not-ready", "not-ready"]);
    expect((await rearmingFor(pause.app.armedPauses, await getProposal(db, id))).unpaused).toEqual(ALL);
  });

  it.each([
    ["fails", () => Promise.reject(new Error("The database is down."))],
    ["hangs", () => new Promise<never>(() => {})],
  ])("pauses while the database %s, and a new process writes the audit entries afterwards", async (_how, getDb) => {
    await arm(...ALL);
    pause.outage = getDb;
    await pressAll();
    await eventually(allPaused).toEqual([true, true, true]);
    const shown = async () =>
      (await ok(responder.get("/api/emergency"))).tokens[0].chains.map(({ state }: any) => state);
    await eventually(shown).toEqual(["paused", "paused", "paused"]);
    const types = () =>
      spooled().flatMap((file) => (file.endsWith(".json") ? JSON.parse(readFileSync(file, "utf8")).type : []));
    // Solana's pause becomes final at once. That must be on disk too, or the next process would miss it.
    await eventually(() => types().sort()).toEqual(["ended", "ended", "ended", "final", "pressed"]);
    expect(await audited("emergency.pressed")).toEqual([]);

    await restart();
    await snapshotJob(pause.app).run(db);
    await snapshotJob(pause.app).run(db);
    expect(await audited("emergency.pressed")).toMatchObject([{ actor: { id: responder.caller.id } }]);
    expect(await pausedChains()).toEqual([...ALL].sort());
    await eventually(spooled).toEqual([]);
    expect(await verifyAudit(db)).toMatchObject({ ok: true });
  });

  it("names the chain that does not answer, and another process pauses it once it returns", async () => {
    await arm(...ALL);
    proxies.Sepolia!.reset({ fault: "hang" });
    await pressAll();
    await eventually(states).toEqual(["unknown", "paused", "paused"]);
    expect(viewOf("Sepolia").press).toMatchObject({ status: "open", progress: { phase: "unreachable" } });
    await eventually(pausedChains).toHaveLength(2);

    // The first process dies.
    await restart();
    proxies.Sepolia!.reset();
    await snapshotJob(pause.app).run(db);
    await eventually(states).toEqual(["paused", "paused", "paused"]);
    await eventually(pausedChains).toEqual([...ALL].sort());
  });

  it("can be stopped, so that arming afterwards pauses nothing", async () => {
    await pressAll();
    await eventually(() => viewOf("Sepolia").press?.progress.phase).toBe("blocked");
    await ok(responder.delete("/api/emergency/press"));
    await eventually(() => audited("emergency.stopped")).toHaveLength(3);
    await arm("Sepolia");
    await restart();
    await tick();
    expect(viewOf("Sepolia")).toMatchObject({ state: "running", press: { status: "stopped" } });
    expect(await isPaused("Sepolia")).toBe(false);
  });

  it("pauses one of two tokens on a Safe, and later both", async () => {
    const chains = { Sepolia: { manager: (await anotherManager()).manager }, Sui: { manager: `0x${"1".repeat(64)}` } };
    const text = editDeployment(
      "{}",
      Object.entries({ network: "Testnet", chains }).map(([key, value]) => ({ path: [key], value })),
    );
    const { slug } = await createToken(db, { name: "OTHER", text, actor: { type: "system" } });
    await tick();
    expect((await armingOf("Sepolia")).pauses).toHaveLength(4);
    await arm("Sepolia");
    await ok(responder.post("/api/emergency/press", { tokens: [slug] }));
    await eventually(() => viewOf("Sepolia", slug).state).toBe("paused");
    expect(viewOf("Sui", slug)).toMatchObject({ state: "unknown", route: { kind: "none" } });
    await tick();
    expect(viewOf("Sepolia")).toMatchObject({ state: "running", readiness: { status: "ready" }, alsoPauses: [] });
    await ok(responder.post("/api/emergency/press", { tokens: [slug, app.slug] }));
    await eventually(() => isPaused("Sepolia")).toBe(true);
  });
});

describe("with no sender key", () => {
  it("a responder's wallet sends the armed pauses", async () => {
    await restart({ keys: false });
    await arm("Sepolia", "Solana");
    expect(viewOf("Sepolia").readiness).toMatchObject({ status: "ready", oneClick: false });
    await pressAll();
    await eventually(() => viewOf("Sepolia").press?.progress.phase).toBe("needs-wallet");
    await sendFromWallet("Sepolia", deployer);
    await sendFromWallet("Solana", three);
    await eventually(pausedChains).toEqual(["Sepolia", "Solana"]);
  });

  it.each([
    ["is the pauser", async () => three.evm.address],
    ["signs alone for a pauser Safe", () => sepolia.deploySafe({ threshold: 1 })],
  ])("a wallet that %s pauses with nothing armed", async (_role, pauser) => {
    await setPauser(await pauser());
    await tick();
    expect(viewOf("Sepolia").wallets).toContain(three.evm.address);
    const stranger = { token: app.slug, chain: "Sepolia", address: deployer.evm.address };
    expect((await responder.post("/api/emergency/wallet/prepare", stranger)).status).toBe(409);
    await sendFromWallet("Sepolia", three);
    await eventually(() => viewOf("Sepolia").state).toBe("paused");
    expect(await isPaused("Sepolia")).toBe(true);
  });

  it("an expedited proposal takes the current nonce, and says what it displaces", async () => {
    await setPauser(sepolia.ownerSafe);
    const routine = await app.propose({ "Sepolia.pauser": sepolia.ownerSafe, "Sepolia.limits.outbound": "7.0" });
    await tick();
    expect(viewOf("Sepolia").route.description).toContain(`displacing proposal #${routine.id}`);

    const body = { token: app.slug, chains: ALL };
    const { proposal: id } = await ok(responder.post("/api/emergency/proposals/pause", body));
    expect(await ok(responder.post("/api/emergency/proposals/pause", body))).toEqual({ proposal: id });
    const { legs, reason } = await getProposal(db, id);
    expect(reason).toContain(`proposal #${routine.id}`);
    expect(legs[0]!.payload).toMatchObject({
      transaction: { nonce: (routine.legs[0]!.payload as any).transaction.nonce },
    });
    for (const leg of legs) await app.carry(leg);
    expect(await allPaused()).toEqual([true, true, true]);
  });
});
