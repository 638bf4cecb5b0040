import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { shareContacts } from "@/app/_lib/contacts";
import type { Job, Worker } from "@/lib/db/job";
import { pollChain } from "@/lib/monitor/poll";
import { getProposal } from "@/lib/proposals/store";
import { getToken } from "@/lib/tokens/config";
import { scanTransfers } from "@/lib/transfers/scan";
import { tripwireJobs } from "@/lib/tripwire/jobs";
import { keepMining } from "@/sandbox/blocks";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { forger } from "@/sandbox/forge";
import { app, arm, audited, db, ok, pause, responder, restart, tick, useConsole } from "../pause/console-support";
import { allPaused, proxies, sandbox, sepolia, solana } from "../pause/support";
import { ROUTING_KEY, startReceiver, type Receiver } from "../support/alert-receiver";
import { testApi } from "../support/api";
import { managerCall } from "../support/evm";
import { carry, forge, setClocks } from "./bridge";

useConsole();

let base: EvmSandboxChain, receiver: Receiver, mining: Worker, jobs: Job[];
const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 60_000, interval: 100 });
const path = () => `/api/tokens/${app.slug}/tripwire`;
const setTripwire = (body: object) => ok(app.admin.put(path(), body));
const view = async () => (await ok(app.admin.get(path()))).tripwire;
const hooks = () => receiver.taken.filter((each) => each.path === "/hook").map(({ body }) => body.data);
const tripAlerts = () => hooks().filter(({ title }) => / on \w+: /.test(title));

/** One turn of the polls and of the tripwire's jobs. It gives the stored trips. */
async function round() {
  const token = await getToken(db, app.slug);
  await Promise.all(sandbox.chains.map(({ chain }) => pollChain(db, token, chain)));
  for (const job of jobs) await job.run(db);
  await pause.host.flush();
  return (await view()).trips;
}

beforeAll(async () => {
  receiver = await startReceiver();
  const channel = (body: object) => ok(app.admin.post("/api/alert-channels", body));
  await channel({ name: "Hook", kind: "webhook", url: `${receiver.url}/hook`, causes: ["tripwire"] });
  await channel({
    name: "Pager",
    kind: "pagerduty",
    routingKey: ROUTING_KEY,
    url: `${receiver.url}/pagerduty`,
    causes: ["tripwire"],
  });
});
afterAll(() => receiver?.stop());
beforeEach(async () => {
  base = sandbox.evm[1]!;
  await db.$executeRaw`TRUNCATE "Tripwire", "TripwireProgress", "Incident", "Transfer", "TransferScan", "WatchBaseline", "AlertDelivery" CASCADE`;
  await db.seenChange.deleteMany();
  receiver.taken.length = 0;
  await setClocks(sandbox);
  mining = keepMining(sandbox.evm, 0.3);
  jobs = tripwireJobs(pause.app.pause);
  await shareContacts(pause.app);
});
afterEach(async () => {
  for (const job of jobs) job.stop?.();
  pause.host.guards.stop();
  await mining.stop();
});

describe("the settings", () => {
  it("start at alert, are an admin's to change, and warn of what would weaken a pause", async () => {
    expect(await view()).toMatchObject({ mode: "alert", followsEveryBlock: false, rules: { "high-inflow": "alert" } });
    expect((await responder.put(path(), { mode: "off" })).status).toBe(403);
    const refused = await app.admin.put(path(), { mode: "on", rules: { speed: "off" }, inflow: { percent: 0 } });
    expect(refused.body.errors.map((problem) => [problem.path.split(".")[0], problem.message])).toEqual([
      ["mode", "Give one of off, alert, pause."],
      ["rules", expect.stringContaining("unexplained-supply, unproposed-change, high-inflow")],
      ["inflow", "Give a whole number of percent, from 1 to 100."],
    ]);

    await arm("Sepolia");
    await setTripwire({ mode: "alert", rules: { "high-inflow": "off" } });
    const { tripwire, warnings } = await setTripwire({ mode: "pause" });
    await setTripwire({ mode: "pause" });
    expect(tripwire).toMatchObject({ mode: "pause", followsEveryBlock: true, rules: { "high-inflow": "off" } });
    expect(warnings.map(({ chain, code }) => `${chain} ${code}`).sort()).toEqual([
      ...["BaseSepolia one-endpoint", "BaseSepolia unarmed", "Sepolia one-endpoint"],
      ...["Solana one-endpoint", "Solana unarmed"],
    ]);
    expect(tripwire.chains.find(({ chain }) => chain === "Solana").callsADay.subscribed).toBe(58_000);
    expect((await audited("tripwire.set")).map(({ summary }) => summary)).toEqual([
      "Set the tripwire of DEMO: high-inflow alert → off",
      "Set the tripwire of DEMO: mode alert → pause",
    ]);
    await eventually(() => pause.host.guards.progress().map(({ progress }) => progress.subscribed)).toEqual([1, 1, 1]);
  });

  it("drill to the pager, and send no transaction", async () => {
    await arm("Sepolia", "BaseSepolia", "Solana");
    await setTripwire({ mode: "pause" });
    for (const proxy of Object.values(proxies)) proxy.reset();
    expect((await ok(responder.post(`${path()}/drill`))).drill.channels.sort()).toEqual(["Hook", "Pager"]);
    await eventually(
      () => receiver.taken.find(({ body }) => body.event_action === "trigger")?.body.payload.summary,
    ).toMatch(/drill/i);
    expect(Object.values(proxies).flatMap(({ stats }) => stats.methods.filter((name) => /send/i.test(name)))).toEqual(
      [],
    );
    expect([await allPaused(), await db.incident.count()]).toEqual([[false, false, false], 0]);
    expect((await (await testApi(db).as("viewer")).post(`${path()}/drill`)).status).toBe(403);
  });
});

describe("in pause mode", () => {
  it("pauses every chain with the database down, and does not trip on the same evidence after an unpause", async () => {
    await arm("Sepolia", "BaseSepolia", "Solana");
    await setTripwire({ mode: "pause" });
    await round();
    pause.outage = () => new Promise(() => {});
    const transactionId = await forge({ from: sepolia, to: solana, whole: 400n });
    await eventually(allPaused).toEqual([true, true, true]);
    await eventually(tripAlerts).toEqual([
      expect.objectContaining({
        title: "DEMO on Solana: a delivery that nobody sent",
        lines: expect.arrayContaining([expect.stringContaining("being sent on every chain")]),
      }),
    ]);

    // The process dies before the database is back, and its progress is from before the forgery.
    pause.host.service.runs.abandon();
    await pause.host.shutdown.drain();
    await restart();
    await pause.host.flush();
    const [entry, ...others] = await audited("tripwire.tripped");
    const evidence = {
      rule: "unbacked-delivery",
      amount: "400.000000000",
      recipient: forger.solana.address,
      pauses: true,
    };
    expect([entry, others]).toMatchObject([{ transactionId, details: evidence }, []]);
    expect((await audited("emergency.pressed")).map(({ actor }) => actor.type)).toEqual(["system"]);

    await base.sendAs(base.ownerSafe, managerCall(base, "unpause"));
    await tick();
    jobs = tripwireJobs(pause.app.pause);
    const since = Date.now();
    await round();
    await eventually(() =>
      pause.host.guards.progress().every(({ progress }) => progress.sweptAt > since && progress.waiting.length === 0),
    ).toBe(true);
    expect([await round(), await audited("emergency.pressed"), tripAlerts()].map(({ length }) => length)).toEqual([
      1, 1, 1,
    ]);
    expect(await db.incident.count()).toBe(1);
  });

  it("tells whoever is paged which chains it cannot pause", async () => {
    await arm("Sepolia");
    await setTripwire({ mode: "pause" });
    await round();
    await forge({ from: sepolia, to: base, whole: 400n });
    await eventually(() => tripAlerts()[0]?.lines[1]).toMatch(/^Pause BaseSepolia, Solana by hand now/);
    await eventually(allPaused).toEqual([true, false, false]);
  });

  it("lets a proposed change of control through, and pauses for one with no proposal", async () => {
    await arm("Sepolia", "BaseSepolia", "Solana");
    await setTripwire({ mode: "alert", rules: { "unproposed-change": "pause" } });
    await round();
    const contract = await base.deployManagerImplementation("1.3.1");
    const action = { type: "upgrade", chain: "BaseSepolia", contract: base.manager, implementation: contract };
    const { proposal } = await ok(
      app.admin.post(`/api/tokens/${app.slug}/actions`, { action, title: "Upgrade", reason: "A test." }),
    );
    await app.carry((await getProposal(db, proposal.id)).legs[0]!);
    const post = () => pause.host.guards.byToken.get(app.slug)!.posts.get("BaseSepolia")!;
    await eventually(() => post().guard.state.implementation).toBe(contract);

    await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", forger.evm.address));
    await eventually(allPaused).toEqual([true, true, true]);
    await round();
    await round();
    expect(await round()).toEqual([
      expect.objectContaining({ rule: "unproposed-change", chain: "Sepolia", pauses: true }),
    ]);
  });

  it("reports, and does not pause for, a forgery from while it was off", async () => {
    await arm("Sepolia", "BaseSepolia", "Solana");
    await setTripwire({ mode: "off" });
    await forge({ from: sepolia, to: solana, whole: 20_000n });
    await forge({ from: solana, to: base, whole: 5n });
    expect(await round()).toEqual([]);
    await setTripwire({ mode: "pause" });
    await scanTransfers(db, await getToken(db, app.slug));
    await eventually(async () => (await round()).map(({ chain, pauses }) => [chain, pauses]).sort()).toEqual([
      ["BaseSepolia", false],
      ["Solana", false],
    ]);
    expect(await allPaused()).toEqual([false, false, false]);
  });
});

describe("in alert mode", () => {
  it("sweeps only where something has moved, and alerts without pausing", async () => {
    await arm("Sepolia", "BaseSepolia", "Solana");
    await round();
    proxies.BaseSepolia!.reset();
    await round();
    expect(proxies.BaseSepolia!.stats.methods).not.toContain("eth_getLogs");

    await carry(sepolia, base, 30n);
    const paid = await forge({ from: sepolia, to: base, whole: 400n });
    // It moves no token, so only the scan of transfers shows it.
    const queued = await forge({ from: base, to: solana, whole: 20_000n });
    await round();
    await scanTransfers(db, await getToken(db, app.slug));
    await eventually(async () => (await round()).map(({ transactionId }) => transactionId).sort()).toEqual(
      [paid, queued].sort(),
    );
    await eventually(() => tripAlerts().length).toBe(2);
    expect(JSON.stringify(tripAlerts())).toContain("Nothing was paused: this rule is set to alert.");
    expect(await allPaused()).toEqual([false, false, false]);
  });

  it("alerts five times for a flood, and again for the first trip after its incident is closed", async () => {
    await round();
    for (let i = 0; i < 6; i++) await forge({ from: sepolia, to: base, whole: 1n });
    await eventually(round).toHaveLength(6);
    await eventually(tripAlerts).toHaveLength(5);
    const [{ incident }] = await round();
    await ok(responder.post(`/api/incidents/${incident}/close`, { text: "It is over." }));
    await forge({ from: sepolia, to: base, whole: 77n });
    await eventually(round).toHaveLength(7);
    await eventually(() => tripAlerts().at(-1)?.lines[0]).toContain("delivered 77 DEMO");
  });

  it("finds a queued forgery while the scan of transfers fails", async () => {
    await scanTransfers(db, await getToken(db, app.slug));
    await db.transferScan.updateMany({ data: { error: "The RPC refuses that many blocks." } });
    await round();
    const transactionId = await forge({ from: sepolia, to: base, whole: 20_000n });
    await eventually(round).toMatchObject([{ transactionId }]);
  });

  it("opens an incident for a change of control that no proposal made", async () => {
    await round();
    await base.sendAs(base.ownerSafe, managerCall(base, "setOutboundLimit", 1n));
    const { transactionHash } = await base.sendAs(
      base.ownerSafe,
      managerCall(base, "transferOwnership", forger.evm.address),
    );
    await round();
    expect(await round()).toEqual([
      expect.objectContaining({ rule: "unproposed-change", transactionId: transactionHash }),
    ]);
  });
});
