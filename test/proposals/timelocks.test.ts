import { readFileSync } from "node:fs";
import { join } from "node:path";
import { encodeFunctionData, pad, parseUnits, slice, zeroAddress, zeroHash, type Hex } from "viem";
import { beforeEach, describe, expect, it } from "vitest";
import type { Db } from "@/lib/db";
import { queueJobs } from "@/lib/owners/queue";
import { scheduledBy } from "@/lib/owners/scheduled";
import { timelockLog } from "@/lib/owners/timelock/log";
import { getToken } from "@/lib/tokens/config";
import type { Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { openZeppelinArtifact, ownArtifacts } from "@/sandbox/evm/artifacts";
import { overridesText } from "@/sandbox/files";
import { deployer } from "@/sandbox/signers";
import { cli, scratch } from "../cli/run";
import { evmConnection, managerCall, readManager } from "../support/evm";
import { driveConsole, type DrivenConsole } from "../support/proposals";
import { useRestoredSandbox } from "../support/restored-sandbox";
import { creditsOf } from "./credits";

const DAY = 86_400;
const { dir, save } = scratch();
let sandbox: Sandbox, sepolia: EvmSandboxChain, db: Db, app: DrivenConsole, timelock: Hex;

useRestoredSandbox({ solana: false }, (started) => {
  ({ sandbox, db } = started);
  sepolia = sandbox.evm[0];
});
beforeEach(async () => {
  app = await driveConsole(db, sandbox);
});

async function own(address: Hex) {
  timelock = address;
  await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", timelock));
  await app.edit({ "Sepolia.owner": timelock, "console.chains.Sepolia.accounts": [sepolia.ownerSafe] });
}

/** Deploys a timelock as the owner, and gives a way to write calls to it. */
async function giveTo(artifact: any, args: unknown[]) {
  await own(await sepolia.deploy(artifact, args));
  return (functionName: string, ...values: unknown[]) => ({
    to: timelock,
    data: encodeFunctionData({ abi: artifact.abi, functionName, args: values }),
  });
}

const limit = (amount: string) => managerCall(sepolia, "setOutboundLimit", parseUnits(amount, 18)).data;
const capacity = async () => (await readManager(sepolia, "getCurrentOutboundCapacity")) / 10n ** 18n;
const asSafe = ({ to, data }: any) => sepolia.sendAs(sepolia.ownerSafe, { to, data });
const batch = (call: object) =>
  JSON.stringify({ chainId: `${sepolia.chainId}`, transactions: [{ ...call, value: "0" }] });
const decode = async (text: string) => (await app.admin.post(`/api/tokens/${app.slug}/decode`, { text })).body;

async function stored() {
  const { queues } = (await app.admin.get(`/api/tokens/${app.slug}/queue`)).body;
  return queues.find(({ address }: any) => address === timelock);
}
async function pending() {
  await app.admin.post(`/api/tokens/${app.slug}/queue/refresh`);
  const { error, unsearched, transactions } = await stored();
  expect([error, unsearched]).toEqual([null, undefined]);
  return transactions;
}

describe("a Compound timelock", () => {
  const LIMITS = { "Sepolia.limits.outbound": "500.0", "Sepolia.limits.inbound.BaseSepolia": "700.0" };
  const underSafe = () => giveTo(ownArtifacts.CompoundTimelock, [sepolia.ownerSafe, 2n * BigInt(DAY)]);

  it("works with no server: plan, queue, and send the release that decode gives", async () => {
    await underSafe();
    await app.edit({ "Sepolia.limits.outbound": "500.0" });
    const given = [save((await getToken(db, app.slug)).text), "--overrides", save(overridesText(sandbox.chains))];
    const run = async (command: string, ...args: string[]) =>
      JSON.parse((await cli(command, ...given, ...args, "--json")).stdout);
    expect((await run("plan", "--out", dir)).findings).toMatchObject([{ code: "timelocked" }]);
    const file = join(dir, "Sepolia.safe.json");
    await asSafe(JSON.parse(readFileSync(file, "utf8")).transactions[0]);
    await sepolia.increaseTime(5 * DAY + 60);
    await asSafe((await run("decode", file)).release[0]);
    expect(await capacity()).toBe(500n);
  });

  it("takes limits from the file to the chain: its admin queues them, waits, and executes", async () => {
    await underSafe();
    const { id, legs } = await app.propose(LIMITS);
    expect(legs.map(({ simulation }) => simulation?.outcome)).toEqual(["passed"]);
    expect(await app.carry(legs[0])).toMatchObject({ status: "scheduled", progress: { scheduled: { due: false } } });
    expect(await pending()).toEqual([]);
    await sepolia.increaseTime(5 * DAY + 60);
    const { progress } = await app.carry(await app.addHelper(legs[0], { purpose: "release" }, deployer.evm.address));
    expect(await capacity()).toBe(500n);
    expect(await app.sync(id)).toMatchObject({ status: "executed", open: false });
    expect(await creditsOf(app, legs)).toEqual([[progress.transaction!.id]]);
    expect((await app.status()).changes).toEqual([]);
  });

  it("makes a leg stale once its eta is too near, or its grace period is over, and cancels it", async () => {
    await underSafe();
    const late = await app.propose(LIMITS);
    await sepolia.increaseTime(3 * DAY + 60);
    expect((await app.sync(late.id)).legs[0].progress.stale).toEqual([expect.stringContaining("no longer be queued")]);

    const leg = await app.carry((await app.propose()).legs[0]);
    await sepolia.increaseTime(20 * DAY);
    expect((await app.sync(leg.proposalId)).legs[0].progress.stale).toEqual([expect.stringContaining("grace period")]);
    await app.carry(await app.addHelper(leg, { purpose: "unschedule" }));
    expect((await app.sync(leg.proposalId)).legs[0].status).toBe("cancelled");
  });

  it("does not call a leg executed when only some of its calls were", async () => {
    await underSafe();
    const leg = await app.carry((await app.propose(LIMITS)).legs[0]);
    await sepolia.increaseTime(5 * DAY + 60);
    await asSafe(scheduledBy(leg.payload)!.release[0]);
    const [after] = (await app.sync(leg.proposalId)).legs;
    expect([after.status, after.progress.stale]).toEqual(["stale", [expect.stringContaining("without the others")]]);
  });

  it("lists what others have queued, with a signature or without, until it leaves or expires", async () => {
    const call = await underSafe();
    const eta = (await sepolia.client.getBlock()).timestamp + 3n * BigInt(DAY);
    await asSafe(call("queueTransaction", sepolia.manager, 0n, "setOutboundLimit(uint256)", slice(limit("1"), 4), eta));
    await asSafe(call("queueTransaction", sepolia.manager, 0n, "", limit("2"), eta));
    await asSafe(call("queueTransaction", timelock, 0n, "setPendingAdmin(address)", pad(deployer.evm.address), eta));
    const [first, second, third] = await pending();
    const operation = { due: false, readyAt: Number(eta), expiresAt: Number(eta) + 14 * DAY };
    expect(first).toMatchObject({ verified: true, operation, changes: [{ after: "1.000000000000000000" }] });
    expect(third.verified).toBe(false);
    expect(third.findings[0].message).toContain(`setPendingAdmin(admin: ${deployer.evm.address})`);

    await asSafe(second.operation.cancel);
    await sepolia.increaseTime(3 * DAY);
    await asSafe(first.operation.release);
    expect([await capacity(), await pending()]).toMatchObject([1n, [{ operation: { id: third.operation.id } }]]);
    await sepolia.increaseTime(15 * DAY);
    expect(await pending()).toEqual([]);
  });
});

describe("OpenZeppelin's timelock", () => {
  const artifact = openZeppelinArtifact("TimelockController");
  const underSafe = () => giveTo(artifact, [3600n, [sepolia.ownerSafe], [zeroAddress], zeroAddress]);

  it("lists single calls and batches, with their salts and predecessors, however old", async () => {
    const call = await underSafe();
    await asSafe(call("schedule", sepolia.manager, 0n, limit("1"), zeroHash, pad("0x07"), 3600n));
    await sepolia.client.mine({ blocks: 70 });
    await app.status();
    await queueJobs()
      .find(({ name }) => name === "timelock-queues")!
      .run(db);
    const [single] = (await stored()).transactions;
    expect(single).toMatchObject({ verified: true, operation: { due: false }, changes: [{ kind: "outbound-limit" }] });

    const lists = [[sepolia.manager], [0n], [limit("2")]];
    await asSafe(call("scheduleBatch", ...lists, single.operation.id, zeroHash, 3600n));
    await sepolia.increaseTime(3601);
    const [, second] = await pending();
    expect(second.operation).toMatchObject({ due: false, after: single.operation.id });
    await asSafe(single.operation.release);
    expect(await pending()).toMatchObject([{ operation: { id: second.operation.id, due: true } }]);

    const cancel = await decode(batch({ to: timelock, data: second.operation.cancel.data }));
    expect(cancel).toMatchObject({ verified: true, changes: [], findings: [{ code: "timelock-cancel" }] });
    await asSafe(second.operation.release);
    expect([await capacity(), await pending()]).toEqual([2n, []]);
  });

  it("finds a salt that no event has in the transaction, and proves no calls that do not hash to the id", async () => {
    const call = await underSafe();
    const { blockNumber } = await asSafe(
      call("schedule", sepolia.manager, 0n, limit("1"), zeroHash, pad("0x07"), 3600n),
    );
    const [scheduled, salted] = await sepolia.client.getLogs({ address: timelock, fromBlock: blockNumber });
    const read = async (...logs: any[]) => (await timelockLog.read(evmConnection(sepolia), timelock, logs))[0];
    const whole = await read(scheduled, salted);
    expect([whole.release?.to, await read(scheduled)]).toEqual([timelock, whole]);

    const altered = { ...scheduled, data: scheduled.data.replace(limit("1").slice(2), limit("2").slice(2)) };
    expect((await read(altered, salted)).calls).toEqual(whole.calls);
    expect((await read({ ...altered, transactionHash: zeroHash }, salted)).release).toBeNull();
  });

  it("imports a single `schedule` with a salt, and releases it with `execute`", async () => {
    const call = await underSafe();
    const schedule = (delay: bigint) =>
      batch(call("schedule", sepolia.manager, 0n, limit("3"), zeroHash, pad("0x09"), delay));
    expect((await decode(schedule(60n))).obstacles).toEqual([
      expect.stringContaining("less than the timelock's minimum"),
    ]);
    const details = { text: schedule(3600n), title: "Imported", reason: "Made elsewhere." };
    const { body } = await app.admin.post(`/api/tokens/${app.slug}/imports`, details);
    const leg = await app.carry((await app.sync(body.proposal.id)).legs[0]);
    await sepolia.increaseTime(3601);
    await app.act(await app.addHelper(leg, { purpose: "release" }, deployer.evm.address), "execute", deployer);
    expect([await capacity(), (await app.sync(leg.proposalId)).status]).toEqual([3n, "executed"]);
  });
});

describe("a timelock that the console cannot drive", () => {
  it("under a Governor gets a proposal with a description, which decodes to the same change", async () => {
    const { abi } = ownArtifacts.OpenGovernor;
    const governor = await sepolia.deploy(ownArtifacts.OpenGovernor);
    await own((await sepolia.client.readContract({ address: governor, abi, functionName: "timelock" })) as Hex);
    const { id, legs } = await app.propose({ "Sepolia.limits.outbound": "500.0" });
    const { text } = await app.admin.get(`${app.pathOf(legs[0])}/export?format=proposal`);
    const { targets, values, calldatas, description, propose } = JSON.parse(text);
    expect([legs[0].status, targets, values]).toEqual(["external", [sepolia.manager], ["0"]]);
    expect(description).toMatch(/^# A change\n\nA test needs it\.\n\n- Sepolia: outbound .* → 500 /);

    const verified = { verified: true, changes: [{ after: "500.000000000000000000" }] };
    const sent = { to: governor, data: propose.openZeppelin };
    for (const form of [text, propose.bravo, JSON.stringify(sent)])
      expect(await decode(form)).toMatchObject({ ...verified, findings: [] });

    await sepolia.send({ from: deployer, ...sent });
    expect(await pending()).toMatchObject([verified]);
    await sepolia.increaseTime(DAY);
    const data = encodeFunctionData({ abi, functionName: "execute", args: [targets, [0n], calldatas, zeroHash] });
    await sepolia.send({ from: deployer, to: governor, data });
    expect((await app.sync(id)).status).toBe("executed");
  });

  it("under any other admin gets the calls that queue it, and is followed by its effect", async () => {
    const admin = await sepolia.deploy(ownArtifacts.DemoToken, [18]);
    await giveTo(ownArtifacts.CompoundTimelock, [admin, BigInt(DAY)]);
    const { id, legs } = await app.propose({ "Sepolia.limits.outbound": "500.0" });
    const { from, calls } = JSON.parse((await app.admin.get(`${app.pathOf(legs[0])}/export`)).text);
    await sepolia.sendAs(from, { to: calls[0].to, data: calls[0].data });
    await sepolia.increaseTime(5 * DAY);
    expect((await app.sync(id)).legs[0].status).toBe("external");
    const [{ operation }] = await pending();
    await sepolia.sendAs(admin, { to: timelock, data: operation.release.data });
    expect((await app.sync(id)).status).toBe("executed");
  });
});
