import { createRequire } from "node:module";
import { parseUnits, zeroAddress } from "viem";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { appendAudit } from "@/lib/audit";
import { platformOf } from "@/lib/ntt/chains";
import type { Leg } from "@/lib/proposals/types";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { checkConditions } from "@/lib/alerts/conditions";
import { managerCall } from "../support/evm";
import { fulfil } from "../support/proposals";
import { startWatching, type Watching } from "./support";

const timelock = createRequire(import.meta.url)("@openzeppelin/contracts/build/contracts/TimelockController.json");
const MINUTE = 60_000;
let w: Watching;

beforeAll(async () => void (w = await startWatching()));
afterAll(() => w?.stop());
afterEach(async () => {
  w.proxy.reset();
  await w.news();
});

/** Executes an approved leg, and does not tell the console. */
async function executeQuietly(leg: Leg) {
  const { body: request } = await w.app.prepare(leg, "execute", multisigSigners[0]);
  const result = await fulfil(w.sandbox, multisigSigners[0], request);
  if (platformOf(leg.chain) === "evm") return w.sepolia.client.waitForTransactionReceipt({ hash: result as any });
  const body = JSON.stringify({
    jsonrpc: "2.0",
    id: 1,
    method: "sendTransaction",
    params: [result, { encoding: "base64" }],
  });
  await fetch(w.solana.rpcUrl, { method: "POST", headers: { "content-type": "application/json" }, body });
}

/** Runs the checks of conditions now, and again once this long has passed. */
async function conditionsOver(ms: number) {
  await checkConditions(w.db);
  await checkConditions(w.db, Date.now() + ms);
  return w.news();
}

describe("the console's own changes", () => {
  it("raise no alarm, though the console learns of the execution only from the chain", async () => {
    const { id, legs } = await w.app.propose({ "Sepolia.limits.outbound": "500.0", "Solana.limits.outbound": "600.0" });
    for (const leg of legs) {
      await executeQuietly(await w.app.approve(leg));
      await w.poll(leg.chain, 3);
    }
    expect((await w.app.sync(id)).status).toBe("executed");
    expect(await w.news()).toMatchObject({
      entries: [],
      types: ["signature-wanted", "ready-to-execute", "ready-to-execute"],
    });
  });

  it("explain a change once, so that the same value set again by hand is told", async () => {
    for (const tokens of ["1", "500"]) {
      await w.sepolia.sendAs(w.sepolia.ownerSafe, managerCall(w.sepolia, "setOutboundLimit", parseUnits(tokens, 18)));
      await w.poll("Sepolia");
    }
    expect((await w.news()).types).toEqual(["unexplained-change", "unexplained-change"]);
    await w.db.unexplainedChange.deleteMany();
  });

  it("are waited for while the RPC cannot say what became of the leg", async () => {
    const { legs } = await w.app.propose({ "Sepolia.limits.outbound": "510.0" });
    await executeQuietly(await w.app.approve(legs[0]));
    w.proxy.reset({ intercept: ({ method }) => (method === "eth_getLogs" ? { result: [] } : undefined) });
    await w.poll("Sepolia", 3);
    expect((await w.app.latest(legs[0])).progress.error).toBeDefined();
    w.proxy.reset();
    await w.poll("Sepolia");
    expect((await w.news()).entries).toEqual([]);
    expect(await w.db.seenChange.count({ where: { pending: { isEmpty: false } } })).toBe(0);
  });

  it("raise no alarm when a fork undoes a leg, nor when it executes again", async () => {
    const { legs } = await w.app.propose({ "Sepolia.limits.outbound": "520.0" });
    await w.app.approve(legs[0]);
    const fork = await w.sepolia.snapshot();
    await w.app.act(legs[0], "execute");
    await w.poll("Sepolia");
    await w.sepolia.revert(fork);
    await w.sepolia.client.mine({ blocks: 3 });
    await w.poll("Sepolia");
    expect((await w.app.latest(legs[0])).status).toBe("ready");
    await w.app.act(legs[0], "execute");
    await w.poll("Sepolia");
    expect(await w.news()).toMatchObject({ entries: [], types: ["signature-wanted", "ready-to-execute"] });
  });

  it("do not cover for someone else who makes the change that an open proposal asks for", async () => {
    const { id } = await w.app.propose({ "Sepolia.limits.outbound": "530.0" });
    await w.sepolia.sendAs(w.sepolia.ownerSafe, managerCall(w.sepolia, "setOutboundLimit", parseUnits("530", 18)));
    await w.poll("Sepolia");
    await w.db.seenChange.updateMany({ data: { seenAt: new Date(Date.now() - 2 * MINUTE) } });
    await w.poll("Sepolia", 1);
    expect((await w.news()).kinds).toEqual(["change.unexplained"]);
    await w.app.admin.post(`/api/proposals/${id}/cancel`);
    await w.db.unexplainedChange.deleteMany();
  });

  it("include an emergency pause, but not a pause from elsewhere", async () => {
    const onBase = (name: string) => w.base.sendAs(w.base.ownerSafe, managerCall(w.base, name));
    const press = { actor: { type: "system" }, kind: "emergency.pressed", summary: "Pressed", token: "demo" } as const;
    await w.db.$transaction((tx) => appendAudit(tx, press));
    await onBase("pause");
    await w.db.$transaction((tx) => appendAudit(tx, { ...press, kind: "emergency.paused", chain: "BaseSepolia" }));
    await w.poll("BaseSepolia");
    const { entries, alerts } = await w.news();
    expect(entries).toEqual([]);
    expect(alerts.map(({ data }) => data.title).sort()).toEqual([
      "DEMO is paused on BaseSepolia",
      "Emergency pause pressed for DEMO",
    ]);

    for (const name of ["unpause", "pause", "unpause"]) {
      await onBase(name);
      await w.poll("BaseSepolia");
    }
    expect((await w.news()).types).toEqual(Array(3).fill("unexplained-change"));
  });

  it("include both steps of a change of owner on Solana", async () => {
    const { legs } = await w.app.propose({ "Solana.owner": deployer.solana.address });
    await w.app.carry(legs[0]);
    await w.poll("Solana");
    const claim = legs[1] ?? (await w.app.propose()).legs[0];
    await w.app.act(claim, "execute", deployer);
    await w.poll("Solana");
    expect((await w.app.status()).changes).toEqual([]);
    expect((await w.news()).entries).toEqual([]);
  });
});

describe("conditions", () => {
  it("are quiet on a healthy deployment", async () => {
    expect((await conditionsOver(60 * MINUTE)).alerts).toEqual([]);
  });

  it("tell of capacity once, and again only after it has come back", async () => {
    const spend = async () => {
      await w.sepolia.transfer({ from: multisigSigners[0], amount: parseUnits("500", 18), to: "BaseSepolia" });
      await w.poll("Sepolia", 1);
      return conditionsOver(MINUTE);
    };
    expect((await spend()).alerts).toMatchObject([{ type: "capacity-low", data: { chain: "Sepolia" } }]);
    expect((await conditionsOver(MINUTE)).alerts).toEqual([]);
    await w.sepolia.increaseTime(86_400);
    await w.poll("Sepolia", 1);
    expect((await conditionsOver(MINUTE)).alerts).toEqual([]);
    expect((await spend()).types).toEqual(["capacity-low"]);
  });

  it("tell of a critical finding once, though its chain goes unread in between, and of that chain after a while", async () => {
    await w.app.edit({ "Sepolia.transceivers.wormhole.address": w.sepolia.pauserSafe });
    const { types } = await conditionsOver(MINUTE);
    expect(new Set(types)).toEqual(new Set(["critical-finding"]));

    w.proxy.reset({ fault: "401" });
    await w.poll("Sepolia", 1);
    expect((await conditionsOver(4 * MINUTE)).alerts).toEqual([]);
    expect((await conditionsOver(6 * MINUTE)).types).toEqual(["chain-unreadable"]);
    expect((await conditionsOver(60 * MINUTE)).alerts).toEqual([]);
    w.proxy.reset();
    await w.poll("Sepolia", 1);
    expect((await conditionsOver(MINUTE)).alerts).toEqual([]);
    await w.app.edit({ "Sepolia.transceivers.wormhole.address": w.sepolia.transceiver });
  });
});

describe("a timelock", () => {
  it("is told when it comes due, and raises no alarm when it releases", async () => {
    const { base } = w;
    const owner = await base.deploy(timelock, [3600n, [base.ownerSafe], [zeroAddress], zeroAddress]);
    await w.app.edit({ "console.chains.BaseSepolia.accounts": [base.ownerSafe] });
    await w.app.carry((await w.app.propose({ "BaseSepolia.owner": owner })).legs[0]);
    await w.poll("BaseSepolia");
    const { id, legs } = await w.app.propose({ "BaseSepolia.limits.outbound": "900.0" });
    await w.app.carry(legs[0]);
    await base.increaseTime(3601);
    await w.poll("BaseSepolia");
    expect((await w.news()).entries).toEqual([]);
    expect((await conditionsOver(0)).alerts).toMatchObject([{ type: "ready-to-execute", data: { proposal: id } }]);

    await w.app.act(await w.app.addHelper(legs[0], { purpose: "release" }, deployer.evm.address), "execute", deployer);
    await w.poll("BaseSepolia");
    expect((await w.app.sync(id)).status).toBe("executed");
    const { entries, alerts } = await w.news();
    expect(entries).toEqual([]);
    // A helper leg, such as a release or a rejection, is announced as what it is.
    expect(alerts[0].data.title).toContain(`Signatures wanted: the timelock release in DEMO proposal #${id}`);
  });
});
