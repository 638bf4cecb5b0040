import { createRequire } from "node:module";
import { parseUnits, zeroAddress, type Hex } from "viem";
import { beforeEach, describe, expect, it } from "vitest";
import type { Db } from "@/lib/db";
import { scheduledBy } from "@/lib/owners/scheduled";
import { getToken } from "@/lib/tokens/config";
import { scanTransfers } from "@/lib/transfers/scan";
import type { Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import { deployer, multisigSigners, sandboxSigner } from "@/sandbox/signers";
import { managerCall, readManager } from "../support/evm";
import { driveConsole, type DrivenConsole } from "../support/proposals";
import { useRestoredSandbox } from "../support/restored-sandbox";
import { creditsOf } from "./credits";

const timelockArtifact = createRequire(import.meta.url)(
  "@openzeppelin/contracts/build/contracts/TimelockController.json",
);
const LIMITS = { "Sepolia.limits.outbound": "500.0", "Sepolia.limits.inbound.BaseSepolia": "700.0" };

let sandbox: Sandbox, sepolia: EvmSandboxChain, db: Db, app: DrivenConsole;

useRestoredSandbox({}, (started) => {
  ({ sandbox, db } = started);
  sepolia = sandbox.evm[0];
});
beforeEach(async () => {
  app = await driveConsole(db, sandbox);
});

async function giveTo(owner: Hex) {
  await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", owner));
  await app.edit({ "Sepolia.owner": owner });
}

async function expectLimitsSet(id: number) {
  expect(await readManager(sepolia, "getCurrentOutboundCapacity")).toBe(parseUnits("500", 18));
  expect(await app.sync(id)).toMatchObject({ status: "executed", open: false });
  expect((await app.status()).changes).toEqual([]);
}

describe("each kind of owner", () => {
  it("a plain wallet sends one call at a time, and is followed when it sends one by hand", async () => {
    await giveTo(deployer.evm.address);
    const { id, legs } = await app.propose(LIMITS);
    expect(legs.map(({ status }) => status)).toEqual(["ready", "waiting"]);
    await app.act(legs[0], "execute", deployer);
    await sepolia.send({ from: deployer, ...(legs[1].payload as any).calls[0] });
    await expectLimitsSet(id);
  });

  it("a plain wallet's stale leg is not credited with what its replacement did", async () => {
    await giveTo(deployer.evm.address);
    const [old] = (await app.propose({ "Sepolia.limits.outbound": "500.0" })).legs;
    await sepolia.send({ from: deployer, ...managerCall(sepolia, "setOutboundLimit", parseUnits("42", 18)) });
    expect((await app.sync(old.proposalId)).status).toBe("stale");
    const [again] = (await app.propose()).legs;
    const { transactionHash } = await sepolia.send({ from: deployer, ...(again.payload as any).calls[0] });
    expect(await creditsOf(app, [old, again])).toEqual([[], [null]]);
    for (const leg of [again, old])
      await app.admin.post(`${app.pathOf(leg)}/submit`, { action: "execute", result: transactionHash });
    expect(await creditsOf(app, [old, again])).toEqual([[], [null]]);
    const traced = (await app.story(again.proposalId)).at(-1);
    expect(traced).toMatchObject({ kind: "leg.traced", transactionId: transactionHash });
  });

  it("a Safe behind the Launchpad owner proxy", async () => {
    await giveTo(await sepolia.deploy(ownArtifacts.OwnerProxy, [sepolia.ownerSafe]));
    const { id, legs } = await app.propose(LIMITS);
    expect([legs[0].payload.address, legs[0].simulation?.outcome]).toEqual([sepolia.ownerSafe, "passed"]);
    await app.carry(legs[0]);
    await expectLimitsSet(id);
  });

  it("a plain wallet behind an owner proxy", async () => {
    await giveTo(await sepolia.deploy(ownArtifacts.OwnerProxy, [deployer.evm.address]));
    const { id, legs } = await app.propose(LIMITS);
    for (const leg of legs) await app.act(leg, "execute", deployer);
    await expectLimitsSet(id);
  });

  it("a plain wallet that proposes to a timelock", async () => {
    await giveTo(await sepolia.deploy(timelockArtifact, [3600n, [deployer.evm.address], [zeroAddress], zeroAddress]));
    await app.edit({ "console.chains.Sepolia.accounts": [deployer.evm.address] });
    const { id, legs } = await app.propose(LIMITS);
    expect(await app.act(legs[0], "execute", deployer)).toMatchObject({ status: "scheduled" });
    await sepolia.increaseTime(3601);
    await app.act(await app.addHelper(legs[0], { purpose: "release" }, deployer.evm.address), "execute", deployer);
    await expectLimitsSet(id);
  });

  async function throughTimelock(executor: Hex) {
    await giveTo(await sepolia.deploy(timelockArtifact, [3600n, [sepolia.ownerSafe], [executor], zeroAddress]));
    await app.edit({ "console.chains.Sepolia.accounts": [sepolia.ownerSafe] });
    const { id, legs } = await app.propose(LIMITS);
    expect(await app.carry(legs[0])).toMatchObject({ status: "scheduled", progress: { scheduled: { due: false } } });
    return { id, leg: legs[0] };
  }

  it("a timelock: schedule, wait, then release from any wallet", async () => {
    const { id, leg } = await throughTimelock(zeroAddress);
    expect((await app.admin.post(`${app.pathOf(leg)}/helpers`, { offer: { purpose: "release" } })).status).toBe(409);
    await sepolia.increaseTime(3601);
    const release = await app.addHelper(leg, { purpose: "release" }, deployer.evm.address);
    const { progress } = await app.act(release, "execute", deployer);
    await expectLimitsSet(id);
    expect(await creditsOf(app, [leg])).toEqual([[progress.transaction!.id]]);
  });

  it("a timelock that only the Safe may release", async () => {
    const { id, leg } = await throughTimelock(sepolia.ownerSafe);
    await sepolia.increaseTime(3601);
    await app.carry(await app.addHelper(leg, { purpose: "release" }, deployer.evm.address));
    await expectLimitsSet(id);
  });

  it("a timelock's batch is cancelled in the timelock too, and stays so when it is scheduled again", async () => {
    const { id, leg } = await throughTimelock(zeroAddress);
    expect((await app.admin.post(`/api/proposals/${id}/cancel`)).body.proposal.open).toBe(true);
    const { progress } = await app.carry(await app.addHelper(leg, { purpose: "unschedule" }));
    const cancelled = { open: false, legs: [{ status: "cancelled" }, { status: "executed" }] };
    expect(await app.sync(id)).toMatchObject(cancelled);
    const entry = (await app.story(id)).find(({ kind }) => kind === "leg.cancelled");
    expect(entry?.transactionId).toBe(progress.transaction!.id);

    const { text } = await app.admin.get(`${app.pathOf(leg)}/export`);
    const { body } = await app.admin.post(`/api/tokens/${app.slug}/imports`, {
      text,
      title: "Again",
      reason: "It was right.",
    });
    const again = await app.carry((await app.sync(body.proposal.id)).legs[0]);
    expect(await app.sync(id)).toMatchObject(cancelled);
    await sepolia.increaseTime(3601);
    const { transactionHash } = await sepolia.send({ from: deployer, ...scheduledBy(again.payload)!.release[0] });
    expect(await creditsOf(app, [leg, again])).toEqual([[], [transactionHash]]);
  });

  /** The manager obeys a proxy, which obeys a timelock, whose proposer is a second proxy, which obeys the Safe. */
  async function throughThree() {
    const proposer = await sepolia.deploy(ownArtifacts.OwnerProxy, [sepolia.ownerSafe]);
    const timelock = await sepolia.deploy(timelockArtifact, [3600n, [proposer], [proposer], zeroAddress]);
    await giveTo(await sepolia.deploy(ownArtifacts.OwnerProxy, [timelock]));
    await app.edit({ "console.chains.Sepolia.accounts": [proposer] });
    const { id, legs } = await app.propose(LIMITS);
    expect([legs[0].payload.address, legs[0].simulation?.outcome]).toEqual([sepolia.ownerSafe, "passed"]);
    expect(await app.carry(legs[0])).toMatchObject({ status: "scheduled" });
    return { id, leg: legs[0] };
  }

  it("wrappers around wrappers: scheduled and released through each", async () => {
    const { id, leg } = await throughThree();
    await sepolia.increaseTime(3601);
    await app.carry(await app.addHelper(leg, { purpose: "release" }, deployer.evm.address));
    await expectLimitsSet(id);
  });

  it("wrappers around wrappers: cancelled by the proxy that scheduled it", async () => {
    const { id, leg } = await throughThree();
    await app.admin.post(`/api/proposals/${id}/cancel`);
    await app.carry(await app.addHelper(leg, { purpose: "unschedule" }));
    expect(await app.sync(id)).toMatchObject({ open: false, legs: [{ status: "cancelled" }, { status: "executed" }] });
  });

  it("a Safe that signs for a Safe", async () => {
    await giveTo(
      await sepolia.deploySafe({ owners: [sepolia.ownerSafe, multisigSigners[2].evm.address], threshold: 2 }),
    );
    const { id, legs } = await app.propose(LIMITS);
    await app.act(legs[0], "sign", multisigSigners[2]);
    await app.carry(await app.addHelper(legs[0], { purpose: "approval", safe: sepolia.ownerSafe }));
    await app.act(legs[0], "execute");
    await expectLimitsSet(id);
  });

  it("any other contract gets its calls exported, and tracked by their effect", async () => {
    await giveTo(await sepolia.deploy(ownArtifacts.DemoToken, [18]));
    const { id, legs } = await app.propose(LIMITS);
    expect(legs[0].status).toBe("external");
    const { from, calls } = JSON.parse((await app.admin.get(`${app.pathOf(legs[0])}/export`)).text);
    for (const { to, data } of calls) await sepolia.sendAs(from, { to, data });
    await expectLimitsSet(id);
  });
});

describe("moving ownership", () => {
  it("goes last in the batch on EVM", async () => {
    const owner = await sepolia.deploySafe();
    const { id, legs } = await app.propose({
      "Sepolia.owner": owner,
      "Sepolia.pauser": owner,
      "Sepolia.transceivers.wormhole.pauser": owner,
      ...LIMITS,
    });
    expect(legs.flatMap(({ changes }) => changes).at(-1)?.kind).toBe("owner");
    await app.carry(legs[0]);
    await expectLimitsSet(id);
  });

  it("takes two steps on Solana, to a wallet and back to the vault", async () => {
    await app.carry((await app.propose({ "Solana.owner": deployer.solana.address })).legs[0]);
    expect((await app.status()).changes).toMatchObject([{ kind: "claim-owner" }]);
    await app.act((await app.propose()).legs[0], "execute", deployer);
    await app.act((await app.propose({ "Solana.owner": sandbox.solana!.vault })).legs[0], "execute", deployer);
    await app.carry((await app.propose()).legs[0]);
    expect((await app.status()).changes).toEqual([]);
  });

  const refusal = async (edits: Record<string, unknown>) => (await app.tryPropose(edits)).body.errors?.[0].message;

  it("refuses a Squads multisig account in place of its vault", async () => {
    const { multisig, vault } = sandbox.solana!;
    expect(await refusal({ "Solana.owner": multisig })).toContain(vault);
  });

  it("refuses a Safe that has no code on that chain, and an address that nothing has ever used", async () => {
    await sepolia.client.setBalance({ address: sandbox.evm[1].ownerSafe, value: 1n });
    expect(await refusal({ "Sepolia.owner": sandbox.evm[1].ownerSafe })).toContain("no code on Sepolia");
    expect(await refusal({ "Sepolia.owner": sandboxSigner("Unused").evm.address })).toContain("no code and no balance");
  });
});

describe("transceivers", () => {
  it("are added and removed on one chain, but not given a threshold that the others cannot meet", async () => {
    const added = await sepolia.deployTransceiver();
    const edits = { "console.chains.Sepolia.transceivers": [added], "Sepolia.transceivers.threshold": 2 };
    await app.carry((await app.propose(edits)).legs[0]);
    expect((await app.tryPropose()).text).toContain("Sepolia needs 2 attestations, but BaseSepolia sends through 1");
    expect(await readManager(sepolia, "getThreshold")).toBe(1);

    const back = { "console.chains.Sepolia.transceivers": [], "Sepolia.transceivers.threshold": 1 };
    await app.edit(back);
    expect((await app.tryPropose()).text).toContain("must be searched for transfers underway");
    await scanTransfers(db, await getToken(db, app.slug));
    await app.carry((await app.propose()).legs[0]);
    expect(await readManager(sepolia, "getTransceivers")).toEqual([sepolia.transceiver]);
  });

  it("are refused where someone else owns them, and could upgrade them", async () => {
    const added = await sepolia.deployTransceiver();
    const handedOn = managerCall(sepolia, "transferOwnership", deployer.evm.address);
    await sepolia.sendAs(sepolia.ownerSafe, { ...handedOn, to: added });
    const { body } = await app.tryPropose({ "console.chains.Sepolia.transceivers": [added] });
    expect(body.errors[0].message).toContain(`is owned by ${deployer.evm.address}`);
  });

  it("are refused where the address has no code, which would block ownership for good", async () => {
    const { body } = await app.tryPropose({
      "console.chains.Sepolia.transceivers": [sandboxSigner("Unused").evm.address],
    });
    expect(body.errors[0].message).toContain("There is no code at");
  });
});
