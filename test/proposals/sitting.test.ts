import { parseEther } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { deliverAlerts } from "@/lib/alerts/deliver";
import type { Db } from "@/lib/db";
import { incidentFor } from "@/lib/incidents/open";
import { autoExecuteJob } from "@/lib/monitor/auto-execute/job";
import { autoStatus } from "@/lib/monitor/auto-execute/plan";
import { remindSigners } from "@/lib/monitor/reminders";
import { checkOutcome } from "@/lib/ntt/checks";
import { countWaiting } from "@/lib/proposals/list";
import { planExecution } from "@/lib/proposals/order";
import { getProposal } from "@/lib/proposals/store";
import { reloadSettings } from "@/lib/runtime/settings";
import { sendFromKey } from "@/lib/signers/evm/key-signer";
import { getToken } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import type { Sandbox } from "@/sandbox";
import { armSandbox, sandboxEnv, signPause } from "@/sandbox/arm";
import { storeArmed } from "@/sandbox/demo";
import { connectNode } from "@/sandbox/evm/node";
import { deployer, gasKey, multisigSigners, pauseSender } from "@/sandbox/signers";
import { startReceiver } from "../support/alert-receiver";
import { testApi } from "../support/api";
import { managerCall } from "../support/evm";
import { testApp } from "../support/pause";
import { driveConsole, fulfil, type DrivenConsole } from "../support/proposals";
import { useRestoredSandbox } from "../support/restored-sandbox";

const [one, two, three] = multisigSigners;
const SEPOLIA = { "Sepolia.limits.outbound": "20000.0" };
const BOTH = { ...SEPOLIA, "BaseSepolia.limits.outbound": "5.0" };
const MINUTE = 60_000;
let sandbox: Sandbox, db: Db, app: DrivenConsole, receiver: Awaited<ReturnType<typeof startReceiver>>;

function useKey(key: string) {
  for (const [name, value] of Object.entries({ ...sandboxEnv, NTT_CONSOLE_EVM_GAS_KEY: key })) vi.stubEnv(name, value);
  reloadSettings();
}

useRestoredSandbox({ withoutRoutes: [["BaseSepolia", "Solana"]] }, (started) => ({ sandbox, db } = started));
beforeAll(async () => void (receiver = await startReceiver()));
afterAll(() => receiver?.stop());
beforeEach(async () => {
  useKey(gasKey.evm.privateKey);
  app = await driveConsole(db, sandbox);
  const causes = ["signature-wanted", "ready-to-execute"];
  await app.admin.post("/api/alert-channels", { name: "Signers", kind: "webhook", url: receiver.url, causes });
});

async function alerts() {
  await deliverAlerts(db);
  return receiver.taken.splice(0).map(({ body }) => body.data);
}

async function signed(edits: Record<string, unknown>) {
  const proposal = await app.propose(edits);
  for (const leg of proposal.legs) await app.approve(leg);
  return getProposal(db, proposal.id);
}

const statuses = async (id: number) => (await getProposal(db, id)).legs.map(({ status }) => status);

describe("executing from a wallet", () => {
  it("goes by a safe order: a pause, then what tightens, then what loosens", async () => {
    const { legs } = await signed({ ...BOTH, "Solana.paused": true });
    const token = await getToken(db, app.slug);
    const outcome = checkOutcome(token.deployment, (await loadObservation(db, token)).readings, legs);
    const { order } = planExecution(legs, outcome, () => true);
    expect(order.map(({ chain }) => chain)).toEqual(["Solana", "BaseSepolia", "Sepolia"]);
  });

  it("says that a mined transaction reverted, and leaves the leg ready", async () => {
    const [leg] = (await signed(SEPOLIA)).legs;
    const { body: request } = await app.prepare(leg, "execute", one);
    const account = privateKeyToAccount(one.evm.privateKey);
    const result = await sendFromKey(account, sandbox.evm[0].rpcUrl, { ...request, gas: 60_000n });
    const { status, body } = await app.admin.post(`${app.pathOf(leg)}/submit`, { action: "execute", result });
    expect([status, body.errors[0].message]).toEqual([
      409,
      expect.stringContaining(`${result} was mined on Sepolia, but reverted, so it changed nothing. Try again`),
    ]);
    expect((await app.act(leg, "execute")).status).toBe("executed");
  });
});

describe("a signer's turn", () => {
  it("is counted for them, and told once, when someone else has signed or an hour has passed", async () => {
    for (const { label, evm } of [one, two, three]) await app.admin.put(`/api/labels/${evm.address}`, { label });
    const { id, legs } = await app.propose(BOTH);
    const waiting = () => Promise.all([one, two, gasKey].map(({ evm }) => countWaiting(db, [evm.address])));
    const reminders = (now?: number) => Promise.all([remindSigners(db, now), remindSigners(db, now)]).then(alerts);
    expect([await waiting(), await reminders()]).toEqual([[1, 1, 0], []]);

    await app.act(legs[0], "sign", one);
    const [reminder, ...more] = await reminders();
    expect([reminder.proposal, reminder.lines.toSorted(), more]).toEqual([
      id,
      ["Signer 2: Sepolia, BaseSepolia", "Signer 3: Sepolia, BaseSepolia"],
      [],
    ]);
    expect(await reminders()).toEqual([]);
    expect(await reminders(Date.now() + 61 * MINUTE)).toMatchObject([
      { title: `Your turn to sign, Signer 1: DEMO proposal #${id}, "A change"`, lines: ["Signer 1: BaseSepolia"] },
    ]);

    await app.act(legs[1], "sign", one);
    expect([await waiting(), await reminders(Date.now() + 999 * MINUTE)]).toEqual([[0, 1, 0], []]);
    await app.admin.post(`/api/proposals/${id}/cancel`, {});
    expect(await waiting()).toEqual([0, 0, 0]);
  });
});

describe("the gas key", () => {
  const path = "/api/tokens/demo/auto-execution";
  const allow = (enabled = true) => app.admin.put(path, { enabled });
  /** Each run is a new process's, some minutes from now. */
  const run = (minutes = 0) => autoExecuteJob(testApp(db).armedPauses, () => Date.now() + minutes * MINUTE).run(db);
  const statusOf = async (id: number) => autoStatus(testApp(db).armedPauses, await getProposal(db, id));
  const node = (index: number) => connectNode(sandbox.evm[index]).client;

  async function expectHeld(id: number, reason: string) {
    const before = await statuses(id);
    await run();
    expect([await statuses(id), await statusOf(id)]).toEqual([
      before,
      { state: "held", text: expect.stringContaining(reason) },
    ]);
  }

  it("is turned on by an admin alone, and only with a key that can do nothing else", async () => {
    expect((await (await testApi(db).as("proposer")).put(path, { enabled: true })).status).toBe(403);
    for (const [key, refusal] of [
      ["", "There is no gas key."],
      ["00".repeat(32), "not a valid key"],
      [one.evm.privateKey, "can sign on"],
      [pauseSender.evm.privateKey, "is the pause's sender key"],
    ]) {
      await app.status();
      useKey(key);
      expect((await allow()).body.errors[0].message).toContain(refusal);
    }
    expect((await allow(false)).status).toBe(200);
    expect(await db.auditEntry.count({ where: { kind: "token.auto-execution" } })).toBe(0);
  });

  it("finishes the job after the last signature, in the safe order, and not before", async () => {
    const { id, legs } = await app.propose(BOTH);
    await app.approve(legs[0]);
    await Promise.all([allow(), allow()]);
    await expectHeld(id, "as soon as every leg has all its signatures");
    await app.approve(legs[1]);
    await allow(false);
    await run();
    expect([await statuses(id), await statusOf(id)]).toEqual([["ready", "ready"], null]);

    await allow();
    expect(await statusOf(id)).toEqual({
      state: "executing",
      text: "The gas key is executing it on BaseSepolia, Sepolia.",
    });
    for (let i = 0; i < 3; i++) await run();
    const executed = (await app.story(id)).filter(({ kind }) => kind === "leg.executed");
    expect(executed.map(({ chain, actor }: any) => [chain, actor.address])).toEqual([
      ["BaseSepolia", gasKey.evm.address],
      ["Sepolia", gasKey.evm.address],
    ]);
    expect((await app.status()).changes).toEqual([]);
    expect(await db.auditEntry.count({ where: { kind: "token.auto-execution" } })).toBe(3);
  });

  it("starts nothing that it lacks the gas to finish, says so once, and goes on once it is funded", async () => {
    await allow();
    const { id } = await signed(BOTH);
    await node(0).setBalance({ address: gasKey.evm.address, value: 0n });
    await run();
    await run();
    expect(await statuses(id)).toEqual(["ready", "ready"]);
    const lack = expect.stringContaining(`On Sepolia, ${gasKey.evm.address} holds 0`);
    expect(await alerts()).toMatchObject([{ lines: [lack, "Anyone can still execute it from their own wallet."] }]);
    expect(await statusOf(id)).toEqual({ state: "failed", text: lack });

    await node(0).setBalance({ address: gasKey.evm.address, value: parseEther("1") });
    await run();
    await run();
    expect(await statuses(id)).toEqual(["executed", "executed"]);
  });

  it("leaves alone a pause, a cancelled proposal, a paused token, and one end of a new route", async () => {
    await allow();
    const pause = await signed({ "Sepolia.paused": true });
    await expectHeld(pause.id, "pauses or unpauses");
    await app.admin.post(`/api/proposals/${pause.id}/cancel`, {});
    await run();
    expect([await statuses(pause.id), await statusOf(pause.id)]).toEqual([["withdrawn"], null]);

    const route = await signed({
      "Sepolia.paused": false,
      "BaseSepolia.limits.inbound.Solana": "10.0",
      "Solana.limits.inbound.BaseSepolia": "10.0",
    });
    await expectHeld(route.id, "It waits until all of Solana can execute with it.");
    const [sepolia] = sandbox.evm;
    await sepolia.execSafe(sepolia.pauserSafe, [managerCall(sepolia, "pause")]);
    await app.status();
    await expectHeld(route.id, "while Sepolia is paused");
  });

  it("waits for an incident to close, and for the next armed pause", async () => {
    await app.status();
    const pauses = testApp(db).armedPauses;
    const [sepolia] = sandbox.evm;
    await storeArmed(pauses, app.slug, await armSandbox({ evm: [sepolia], solana: null }));
    await allow();
    const action = { type: "signers", add: [deployer.evm.address] };
    const { body } = await app.admin.post("/api/tokens/demo/actions", { action, title: "Add", reason: "To share." });
    const { id, legs } = await getProposal(db, body.proposal.id);
    for (const leg of legs) await app.approve(leg);
    const incident = await db.$transaction((tx) => incidentFor(tx, { token: app.slug, title: "A", at: new Date() }));
    await expectHeld(id, "while an incident is open");
    await db.incident.update({ where: { id: incident }, data: { closedAt: new Date() } });
    await expectHeld(id, "until the next armed pause on Sepolia is signed");

    const [
      {
        pauses: [{ terms }],
      },
    ] = (await app.admin.get(`/api/proposals/${id}`)).body.arming;
    const safePauses = [await signPause(terms, sepolia.chainId)];
    await storeArmed(pauses, app.slug, [{ chain: "Sepolia", safePauses } as any]);
    for (let i = 0; i < legs.length; i++) await run();
    expect(await statuses(id)).toEqual(Array(4).fill("executed"));
  });

  it("does not race a transaction that a person has sent", async () => {
    await allow();
    const { id, legs } = await signed(SEPOLIA);
    const { body: request } = await app.prepare(legs[0], "execute", one);
    await node(0).setAutomine(false);
    onTestFinished(() => node(0).setAutomine(true));
    const result = await fulfil(sandbox, one, request);
    const submitted = app.admin.post(`${app.pathOf(legs[0])}/submit`, { action: "execute", result });
    await expect.poll(async () => (await app.story(id)).at(-1)!.kind, { timeout: 60_000 }).toBe("leg.sent");
    await run();
    await node(0).mine({ blocks: 1 });
    await submitted;
    await run(10);
    expect([await statuses(id), await node(0).getTransactionCount(gasKey.evm)]).toEqual([["executed"], 0]);
  });
});
