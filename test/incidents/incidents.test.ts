import { beforeEach, describe, expect, it, onTestFinished } from "vitest";
import { snapshotJob } from "@/app/_lib/jobs";
import { checkConditions } from "@/lib/alerts/conditions";
import { verifyAudit } from "@/lib/audit";
import { storeTrip } from "@/lib/incidents/trips";
import { pollChain } from "@/lib/monitor/poll";
import { parseVaa } from "@/lib/ntt/transfers/vaa";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import { getProposal } from "@/lib/proposals/store";
import { heldAgainst } from "@/lib/proposals/unpauses";
import { multisigSigners } from "@/sandbox/signers";
import { getToken } from "@/lib/tokens/config";
import { scanTransfers } from "@/lib/transfers/scan";
import { pruneTransfers } from "@/lib/transfers/store";
import { app, arm, audited, db, ok, pause, pressAll, responder, useConsole } from "../pause/console-support";
import { allPaused, eventually, proxies, sandbox, sepolia } from "../pause/support";
import { startReceiver } from "../support/alert-receiver";
import { testApi } from "../support/api";
import { managerCall } from "../support/evm";
import { forge, thief } from "./forgery";

useConsole();
beforeEach(async () => {
  await db.$executeRaw`TRUNCATE "Incident", "Transfer", "TransferScan", "AlertCondition", "WatchBaseline" CASCADE`;
});

const store = (trip: Trip) => db.$transaction((tx) => storeTrip(tx, app.slug, trip));
const scan = async () => scanTransfers(db, await getToken(db, app.slug));
const openOnes = async () => (await ok(responder.get("/api/incidents"))).open;
const report = async () => (await ok(responder.get(`/api/incidents/${(await openOnes())[0].id}`))).incident;
const transferOf = async ({ transfer }: Trip) =>
  (await ok(responder.get(`/api/tokens/${app.slug}/transfers/${transfer}`))).transfer;
const close = (id: number, body: object = {}) =>
  responder.post(`/api/incidents/${id}/close`, { text: "The guardian key was replaced.", ...body });
const unbackedFindings = async () =>
  (await app.status()).findings.filter(({ code }: any) => code === "unbacked-delivery");

const press = "/api/emergency/press";
const hanging = () => new Promise<never>(() => {});

async function monitorToken(admin = app.admin) {
  const { id, secret } = await ok(admin.post("/api/api-tokens", { name: "Monitor", scopes: ["pause"] }));
  return { id, ...testApi(db).client({ authorization: `Bearer ${secret}`, origin: null }) };
}

describe("an API token that can only pause", () => {
  it("pauses while the database hangs, learns nothing, and opens an incident afterwards", async () => {
    await arm("Sepolia", "BaseSepolia", "Solana");
    const monitor = await monitorToken();
    expect((await monitor.get("/api/emergency")).status).toBe(403);
    expect((await monitor.delete(press)).status).toBe(403);
    pause.outage = hanging;
    expect(await ok(monitor.post(press, { tokens: [app.slug] }))).toEqual({ unknown: [], unknownChains: [] });
    await eventually(allPaused).toEqual([true, true, true]);

    pause.outage = null;
    pause.restart();
    await snapshotJob(pause.app).run(db);
    expect(await audited("emergency.pressed")).toMatchObject([{ actor: { type: "api-token", name: "Monitor" } }]);
    expect(await db.incident.findMany()).toMatchObject([{ tokenSlug: app.slug, title: "Emergency pause" }]);
  });

  it("is forgotten at once when it is revoked, or its maker is removed or is no admin any more", async () => {
    const [removed, demoted] = [await testApi(db).as("admin"), await testApi(db).as("admin")];
    const monitors = [await monitorToken(), await monitorToken(removed), await monitorToken(demoted)];
    await ok(app.admin.delete(`/api/api-tokens/${monitors[0]!.id}`));
    await ok(app.admin.patch(`/api/members/${demoted.caller.id}`, { roles: ["responder"] }));
    await ok(app.admin.delete(`/api/members/${removed.caller.id}`));
    const statuses = () =>
      Promise.all(monitors.map(async (one) => (await one.post(press, { tokens: [app.slug] })).status));
    expect(await statuses()).toEqual([401, 401, 401]);
    pause.outage = () => Promise.reject(new Error("The database is down."));
    expect(await statuses()).toEqual([503, 503, 503]);
  });
});

describe("a press on some chains", () => {
  it("pauses those alone, and names a chain that it does not know", async () => {
    await arm("Sepolia", "BaseSepolia");
    const wrong = await responder.post(press, { tokens: [app.slug], chains: ["Base"] });
    expect(wrong).toMatchObject({ status: 404, body: { errors: [{ path: "chains" }] } });
    expect((await responder.post(press, { tokens: [app.slug], chains: [] })).status).toBe(400);

    const answer = await ok(responder.post(press, { tokens: [app.slug], chains: ["BaseSepolia", "Base"] }));
    expect(answer.unknownChains).toEqual(["Base"]);
    await eventually(() => audited("emergency.paused")).toMatchObject([{ chain: "BaseSepolia" }]);
    expect(await audited("emergency.pressed")).toMatchObject([{ details: { chains: ["BaseSepolia"] } }]);
    expect(await allPaused()).toEqual([false, true, false]);
  });
});

describe("an incident", () => {
  it("runs from forged deliveries on both platforms to the last chain paused, and exports as Markdown", async () => {
    await arm("Sepolia", "BaseSepolia", "Solana");
    const { trip: first } = await forge(sandbox, "BaseSepolia", 400n);
    const { trip: second } = await forge(sandbox, "Solana", 25_000n);
    expect([await store(first), await store(second), await store(first)]).toEqual([true, true, false]);
    expect((await report()).timeline.secondsToPause).toBeNull();
    await pressAll();
    await eventually(() => audited("emergency.paused")).toHaveLength(3);
    await scan();

    const [{ id }] = await openOnes();
    const viewer = await testApi(db).as("viewer");
    await ok(viewer.post(`/api/incidents/${id}/notes`, { text: "See <img src=x> | [this](x)\nNext line" }));
    const incident = await report();
    expect(await openOnes()).toMatchObject([{ title: "A delivery that nobody sent", trips: 2 }]);
    expect(incident).toMatchObject({
      evidence: [
        { amount: "400", recipient: thief.evm.address },
        { amount: "25000", recipient: thief.solana.address },
      ],
      chains: [{ state: "paused" }, { state: "paused" }, { state: "paused" }],
      held: { total: 1, transfers: [{ id: second.transfer, stage: "queued-inbound", unbacked: true }] },
      notes: [{ by: "Test viewer" }],
    });
    const { moments, startedAt, secondsToPause } = incident.timeline;
    expect(startedAt).toBe(first.blockTime);
    expect(moments[0]).toMatchObject({ seconds: 0, transactionId: first.transactionId });
    expect(moments.filter(({ text }: any) => text.startsWith("Paused DEMO"))).toHaveLength(3);
    expect(secondsToPause).toBe(moments.at(-1).seconds);

    const { text, headers } = await viewer.get(`/api/incidents/${id}/export`);
    expect(headers.get("content-disposition")).toContain(`incident-${id}.md`);
    expect(text).toContain(`| 400 DEMO | ${thief.evm.address} | ${first.transactionId} |`);
    expect(text).toContain(`| UNBACKED | 25,000 DEMO | Sepolia | Solana | ${thief.solana.address} | Inbound queue |`);
    expect(text).toContain("> See \\<img src=x\\> \\| \\[this\\](x)  \n> Next line");
    expect((await viewer.post(`/api/incidents/${id}/close`, { text: "Done" })).status).toBe(403);
    for (const wrong of ["0", "99999999999", "x"])
      expect((await viewer.get(`/api/incidents/${wrong}`)).status).toBe(404);
    expect(await verifyAudit(db)).toMatchObject({ ok: true });
  });

  it("logs its critical finding with no second alert, and closing it sends the all-clear", async () => {
    const receiver = await startReceiver();
    const channel = { name: "All", kind: "webhook", url: receiver.url, causes: ["tripwire", "critical-finding"] };
    const { id: channelId } = await ok(app.admin.post("/api/alert-channels", channel));
    onTestFinished(async () => void (await Promise.all([db.alertChannel.deleteMany(), receiver.stop()])));
    const alerts = async () =>
      (await db.alertDelivery.findMany({ where: { channelId } })).map(({ alert }) => JSON.parse(alert));

    const { trip } = await forge(sandbox, "BaseSepolia", 400n);
    await store(trip);
    await scan();
    await checkConditions(db);
    await checkConditions(db);
    expect(await unbackedFindings()).toMatchObject([
      { severity: "critical", chain: "BaseSepolia", message: expect.stringContaining("400 DEMO") },
    ]);
    expect(await audited("finding.raised")).toMatchObject([{ details: { code: "unbacked-delivery" } }]);
    expect(await alerts()).toEqual([]);

    const [{ id }] = await openOnes();
    expect((await close(id, { text: " " })).status).toBe(400);
    expect((await close(id, { trips: 0 })).body.errors[0].message).toContain("tripped again");
    const statuses = (await Promise.all([close(id, { trips: 1 }), close(id)])).map(({ status }) => status);
    expect(statuses.sort()).toEqual([200, 409]);
    expect(await alerts()).toMatchObject([{ resolved: true, condition: `tripwire ${app.slug}` }]);
    await checkConditions(db);
    expect(await unbackedFindings()).toEqual([]);
    expect(await audited("finding.cleared")).toMatchObject([{ chain: "BaseSepolia" }]);

    expect(await store(trip)).toBe(false);
    expect(await ok(responder.get("/api/incidents"))).toMatchObject({ open: [], closed: [{ id }] });
  });

  it("opens for a pause that is made outside the console", async () => {
    const poll = async () => pollChain(db, await getToken(db, app.slug), "Sepolia");
    await poll();
    await sepolia.execSafe(sepolia.pauserSafe, [managerCall(sepolia, "pause")]);
    await poll();
    await poll();
    expect(await report()).toMatchObject({
      title: "A pause outside the console",
      timeline: { pausedAt: { Sepolia: expect.any(String), Solana: null }, secondsToPause: null },
    });
  });

  it("opens for an expedited pause, and times it", async () => {
    const { proposal } = await ok(
      responder.post("/api/emergency/proposals/pause", { token: app.slug, chains: ["Sepolia"] }),
    );
    expect((await report()).timeline).toMatchObject({ moments: [{ proposal }], pausedAt: { Sepolia: null } });
    await app.carry((await getProposal(db, proposal)).legs[0]!);
    expect((await report()).timeline.pausedAt.Sepolia).toEqual(expect.any(String));
  });
});

describe("a delivery whose send was never seen", () => {
  it.each(["BaseSepolia", "Solana"] as const)("on %s is not known, then unbacked, and is never moved", async (to) => {
    const { trip, vaa } = await forge(sandbox, to, 25_000n);
    await scan();
    const onSource = async () =>
      (await transferOf(trip)).steps.flatMap(({ step, status }: any) => (/send|transmit/.test(step) ? status : []));
    expect(await onSource()).toEqual(["unknown", "unknown"]);

    await store(trip);
    expect(await onSource()).toEqual(["never", "never"]);
    expect(await transferOf(trip)).toMatchObject({ from: "Sepolia", actions: [], unbacked: { message: trip.message } });
    const base = `/api/tokens/${app.slug}`;
    expect((await ok(responder.get(`${base}/transfers?search=unbacked`))).held.total).toBe(1);
    for (const order of [
      { action: "release-inbound", transfer: trip.transfer },
      { action: "redeem", vaa },
    ]) {
      expect((await responder.post(`${base}/transfer-orders`, order)).body.errors[0].message).toContain("is unbacked");
    }
  });

  it("raises an alert when it is released from its queue, but not when it was paid at once", async () => {
    const base = sandbox.evm[1]!;
    await ok(app.admin.post("/api/alert-channels", { name: "All", kind: "webhook", url: "http://127.0.0.1:1/" }));
    onTestFinished(async () => void (await db.alertChannel.deleteMany()));
    const alerts = async () => {
      await scan();
      await checkConditions(db);
      const rows = await db.alertDelivery.findMany({ where: { key: { contains: "unbacked-released" } } });
      return rows.map(({ alert }) => JSON.parse(alert).lines[0]);
    };
    const { trip, vaa } = await forge(sandbox, "BaseSepolia", 25_000n);
    await store({ ...trip, wasHeld: true });
    await store((await forge(sandbox, "BaseSepolia", 400n)).trip);
    expect(await alerts()).toEqual([]);

    await base.increaseTime(86_400);
    await base.sendAs(
      thief.evm.address,
      managerCall(base, "completeInboundQueuedTransfer", parseVaa(vaa).message.digest),
    );
    await alerts();
    expect(await alerts()).toEqual(["BaseSepolia has paid out 25,000 DEMO that nobody sent, which it was holding."]);
  });

  it("is kept when old transfers are dropped", async () => {
    const { trip } = await forge(sandbox, "BaseSepolia", 1n);
    await forge(sandbox, "BaseSepolia", 2n);
    await store(trip);
    await scan();
    await pruneTransfers(db, app.slug, { finished: 0, underway: 0 });
    expect(await db.transfer.findMany()).toMatchObject([{ arrivalId: trip.transfer }]);
  });
});

describe("an unpause while an unbacked transfer is queued", () => {
  const unpause = (more: object = {}) =>
    app.admin.post("/api/emergency/proposals/unpause", { token: app.slug, reason: "It is mended.", ...more });

  it("is proposed only with an acknowledgement of those very transfers, and goes stale on a new one", async () => {
    const [first, second] = [await forge(sandbox, "BaseSepolia", 25_000n), await forge(sandbox, "Solana", 11_000n)];
    await sepolia.execSafe(sepolia.pauserSafe, [managerCall(sepolia, "pause")]);
    await store(first.trip);
    await scan();
    await ok(close((await openOnes())[0].id));
    expect(await unbackedFindings()).toHaveLength(1);

    const refused = await unpause();
    const [{ confirm, message, path }] = refused.body.errors;
    expect([refused.status, path]).toEqual([409, "acknowledgeUnbacked"]);
    expect(message).toContain(`25,000 DEMO for ${thief.evm.address} on BaseSepolia, queued`);
    expect((await unpause({ acknowledgeUnbacked: "true" })).status).toBe(409);
    const action = { title: "Unpause", reason: "It is mended.", action: { type: "unpause", chains: ["Sepolia"] } };
    expect((await app.admin.post(`/api/tokens/${app.slug}/actions`, action)).body.errors).toMatchObject([{ confirm }]);

    const changes = [{ kind: "paused", chain: "Sepolia", before: true, after: false } as const];
    expect(await heldAgainst(db, { token: app.slug, readings: {}, changes })).toContainEqual({
      message: expect.stringContaining("does not acknowledge it"),
    });

    const { proposal } = await ok(unpause({ acknowledgeUnbacked: confirm }));
    expect(await audited("proposal.created")).toMatchObject([
      { details: { reason: expect.stringMatching(/25,000 DEMO. The proposer has acknowledged.*It is mended/s) } },
    ]);
    expect((await app.sync(proposal)).legs).toMatchObject([{ status: "voting" }]);

    await store(second.trip);
    const [leg] = (await app.sync(proposal)).legs;
    expect(leg).toMatchObject({ status: "stale", progress: { stale: [expect.stringContaining("held on Solana")] } });
    expect((await app.prepare(leg!, "sign", multisigSigners[0])).status).toBe(409);
    await ok(app.admin.post(`/api/proposals/${proposal}/cancel`, {}));
    const again = await unpause({ acknowledgeUnbacked: confirm });
    expect(again.body.errors[0].message).toContain("2 unbacked transfers of 36,000 DEMO");
    const last = await ok(unpause({ acknowledgeUnbacked: again.body.errors[0].confirm }));
    await app.carry((await getProposal(db, last.proposal)).legs[0]!);
    expect(await allPaused()).toEqual([false, false, false]);
  });
});

describe("exposure", () => {
  it("is what forged deliveries can really take: each route's capacity, and no more than is locked", async () => {
    const exposure = async () => (await app.status()).exposure;
    const on = async (chain: string) => (await exposure()).chains.find((item: any) => item.chain === chain);
    await sepolia.transfer({ from: multisigSigners[0], amount: 70n * 10n ** 18n, to: "BaseSepolia" });
    expect(await on("Sepolia")).toMatchObject({ bound: "locked", now: "70.000000000000000000" });
    expect(await on("BaseSepolia")).toMatchObject({ bound: "limits", now: "20000.000000" });
    expect(Number((await exposure()).now)).toBe(40_070);

    await forge(sandbox, "BaseSepolia", 10_000n);
    const { now, refilled } = await on("BaseSepolia");
    expect([Math.floor(now / 100), refilled]).toEqual([100, "20000.000000"]);

    await sepolia.execSafe(sepolia.pauserSafe, [managerCall(sepolia, "pause")]);
    expect(await on("Sepolia")).toMatchObject({ bound: "paused", now: "0.0" });
    proxies.Sepolia!.reset({ fault: "401" });
    expect(await exposure()).toMatchObject({ now: "unknown", refilled: "unknown" });
  });
});
