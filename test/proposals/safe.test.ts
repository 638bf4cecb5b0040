import { parseUnits } from "viem";
import { describe, expect, it, onTestFinished } from "vitest";
import { verifyAudit } from "@/lib/audit";
import { simulateLeg } from "@/lib/deployment/simulate";
import { toStoredJson } from "@/lib/ntt/stored-json";
import { evmPlatform } from "@/lib/platforms/evm";
import { blockerOf } from "@/lib/proposals/helper-legs";
import { listProposals } from "@/lib/proposals/list";
import { deployNtt } from "@/sandbox/evm/ntt";
import { deployer } from "@/sandbox/signers";
import { testApi } from "../support/api";
import { evmConnection, managerCall } from "../support/evm";
import { driveConsole, fulfil } from "../support/proposals";
import { startRpcProxy } from "@/sandbox/rpc-proxy";
import {
  app,
  db,
  first,
  INBOUND,
  nonceOf,
  OUTBOUND,
  outboundCapacity,
  sandbox,
  second,
  sepolia,
  useSafeConsole,
} from "./safe-rig";

useSafeConsole();

describe("a proposal through a Safe", () => {
  it("carries a limit from the config to the chain, and the audit log tells the story", async () => {
    const { id, legs, status } = await app.propose(OUTBOUND);
    expect([status, legs.length, legs[0].simulation?.outcome]).toEqual(["signing", 1, "passed"]);
    const mine = async (wallet: string) => (await listProposals(db, { wallets: [wallet] })).mine.length;
    expect([await mine(first.evm.address), await mine(deployer.evm.address)]).toEqual([1, 0]);

    expect((await app.act(legs[0], "sign", first)).status).toBe("voting");
    expect([await mine(first.evm.address), await mine(second.evm.address)]).toEqual([0, 1]);
    expect((await app.act(legs[0], "sign", second)).status).toBe("ready");
    const done = await app.act(legs[0], "execute", deployer);

    expect(done.status).toBe("executed");
    expect(await outboundCapacity()).toBe(parseUnits("500", 18));
    expect(await app.status()).toMatchObject({ changes: [], underway: [] });
    const story = await app.story(id);
    expect(story.map(({ kind }) => kind)).toEqual([
      "proposal.created",
      "leg.signed",
      "leg.signed",
      "leg.ready",
      "leg.sent",
      "leg.executed",
      "proposal.executed",
    ]);
    expect(story[5]).toMatchObject({
      actor: { type: "chain", address: deployer.evm.address },
      transactionId: done.progress.transaction!.id,
      changes: [{ kind: "outbound-limit", before: "10000.000000000000000000", after: "500.000000000000000000" }],
    });
    expect(await verifyAudit(db)).toMatchObject({ ok: true });
  });

  it("shows half-executed until the second chain follows", async () => {
    const { id, legs } = await app.propose({ ...OUTBOUND, ...INBOUND, "BaseSepolia.paused": true });
    expect(legs.map(({ chain, changes }) => [chain, changes.length])).toEqual([
      ["Sepolia", 2],
      ["BaseSepolia", 1],
    ]);
    await app.carry(legs[0]);
    expect(await app.sync(id)).toMatchObject({ status: "half-executed", open: true });
    await app.carry(legs[1]);
    expect(await app.sync(id)).toMatchObject({ status: "executed", open: false });
  });

  it("credits a signature to the wallet that made it, whoever hands it in", async () => {
    const { caller } = await testApi(db).as("viewer", { name: "Ada", address: first.evm.address });
    const { id, legs } = await app.propose(OUTBOUND);
    await app.approve(legs[0]);
    const details = { submittedBy: { id: app.admin.caller.id } };
    expect((await app.story(id)).filter(({ kind }) => kind === "leg.signed")).toMatchObject([
      { actor: { type: "member", id: caller.id, name: "Ada", address: first.evm.address }, details },
      { actor: { type: "chain", address: second.evm.address }, details },
    ]);
  });

  it("refuses a signature from anyone but an owner, and believes no client about execution", async () => {
    const [leg] = (await app.propose(OUTBOUND)).legs;
    const { body: request } = await app.prepare(leg, "sign", first);
    const stranger = await app.admin.post(`${app.pathOf(leg)}/submit`, {
      action: "sign",
      result: await fulfil(sandbox, deployer, request),
    });
    expect(stranger.body.errors[0].message).toContain("not from an owner");

    await app.approve(leg);
    const { transactionHash } = await sepolia.send({ from: deployer, to: first.evm.address, value: 1n });
    await app.admin.post(`${app.pathOf(leg)}/submit`, { action: "execute", result: transactionHash });
    expect((await app.latest(leg)).status).toBe("ready");
  });

  it("gives each proposal the next free nonce, and holds the later one back", async () => {
    const [a] = (await app.propose(OUTBOUND)).legs;
    const [b] = (await app.propose(INBOUND)).legs;
    expect(nonceOf(b)).toBe(nonceOf(a) + 1);
    expect((await app.approve(b)).status).toBe("waiting");
    expect((await app.prepare(b, "execute", first)).status).toBe(409);
    await app.carry(a);
    expect((await app.act(b, "execute")).status).toBe("executed");
  });

  it("does not propose one setting twice, nor what the reviewer did not see", async () => {
    const { id } = await app.propose(OUTBOUND);
    expect((await app.tryPropose()).body.errors[0].message).toBe("There is nothing to propose.");
    expect((await app.tryPropose({ "Sepolia.limits.outbound": "600.0" })).body.errors[0].message).toContain(
      `Proposal #${id} already has`,
    );

    await app.edit({ "BaseSepolia.limits.outbound": "1.0" });
    const { BaseSepolia } = (await app.status()).digests;
    const moved = await app.tryPropose({ "BaseSepolia.limits.outbound": "2.0" }, { reviewed: { BaseSepolia } });
    expect(moved.body.errors[0].message).toContain("no longer those that you reviewed");
  });
});

describe("two tokens that share a Safe", () => {
  it("take turns at its nonces, even when proposed at once", async () => {
    const { chain, coreBridge, ownerSafe } = sepolia;
    const options = { version: "1.1.0", decimals: 6, mode: "locking", minting: "set-minter" } as const;
    const { manager } = await deployNtt(sepolia, {
      ...options,
      chain,
      coreBridge,
      rateLimitSeconds: 86_400,
      messageFee: 0n,
    });
    await sepolia.send({ from: deployer, ...managerCall(sepolia, "transferOwnership", ownerSafe), to: manager });
    const text = JSON.stringify({ network: "Testnet", chains: { Sepolia: { manager, paused: false } } });
    const other = await driveConsole(db, sandbox, { name: "Other", text });

    const proposals = await Promise.all([app.propose(OUTBOUND), other.propose({ "Sepolia.paused": true })]);
    const [early, late] = proposals.map(({ legs }) => legs[0]).sort((a, b) => nonceOf(a) - nonceOf(b));
    expect([nonceOf(early), nonceOf(late)]).toEqual([0, 1]);
    expect(await blockerOf(db, await app.approve(late))).toBe(early.proposalId);
    await app.carry(early);
    expect((await app.act(late, "execute")).status).toBe("executed");
    expect([(await app.status()).changes, (await other.status()).changes]).toEqual([[], []]);
  });
});

describe("simulation", () => {
  it("reads the state afterwards, and names a revert in plain words, on an RPC that only has eth_call", async () => {
    const [leg] = (await app.propose({ ...OUTBOUND, "Sepolia.paused": true })).legs;
    const proxy = await startRpcProxy(sepolia.rpcUrl, { callOnly: true });
    onTestFinished(() => proxy.stop());
    const connection = evmConnection(sepolia, proxy.url);
    const state = await evmPlatform.read(connection, { desired: { chain: "Sepolia", manager: sepolia.manager } });
    const simulate = (changes = leg.changes) =>
      simulateLeg(connection, { ...leg, state, changes, behindAnother: false });

    expect((await simulate()).outcome).toBe("passed");
    expect(await simulate(leg.changes.slice(0, 1))).toMatchObject({
      outcome: "failed",
      message: expect.stringMatching(/not leave the chain as intended.*outbound 10,000 → 500 DEMO/),
    });
    await sepolia.sendAs(sepolia.pauserSafe, managerCall(sepolia, "pause"));
    const { outcome, message } = await simulate();
    expect([outcome, message]).toEqual(["failed", expect.stringMatching(/^Call 1 of 2 fails.*paused/)]);
    expect(message).not.toMatch(/GS013|0x[0-9a-f]{8}/);
    expect(new Set(proxy.stats.methods)).toEqual(new Set(["eth_call"]));
  });

  it("runs again before execution, and stops a leg whose manager would now refuse it", async () => {
    const [leg] = (await app.propose(OUTBOUND)).legs;
    const { simulation } = await app.approve(leg);
    await app.prepare(leg, "execute", first);
    expect((await app.latest(leg)).simulation!.at).toBeGreaterThan(simulation!.at);
    await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", deployer.evm.address));
    expect((await app.prepare(leg, "execute", first)).body.errors[0].message).toContain("no longer holds the role");
  });
});

describe("a proposal altered in the database cannot be signed", () => {
  const evil = (leg: any) => ({
    ...leg.payload,
    transaction: {
      ...leg.payload.transaction,
      data: managerCall(sepolia, "transferOwnership", deployer.evm.address).data,
    },
  });
  const alterations: Record<string, (leg: any) => Promise<unknown>> = {
    "its calldata": (leg) => db.leg.update({ where: { id: leg.id }, data: { payload: toStoredJson(evil(leg)) } }),
    "its operation": (leg) =>
      db.leg.update({
        where: { id: leg.id },
        data: { payload: toStoredJson({ ...leg.payload, transaction: { ...leg.payload.transaction, operation: 1 } }) },
      }),
    "its description of the changes": (leg) =>
      db.leg.update({
        where: { id: leg.id },
        data: { changes: toStoredJson([{ ...leg.changes[0], after: { units: 1n, decimals: 0 } }]) },
      }),
    "both, to agree": (leg) => {
      const changes = [{ kind: "owner", chain: "Sepolia", before: sepolia.ownerSafe, after: deployer.evm.address }];
      return db.leg.update({
        where: { id: leg.id },
        data: { payload: toStoredJson(evil(leg)), changes: toStoredJson(changes) },
      });
    },
    "its reason": (leg) => db.proposal.update({ where: { id: leg.proposalId }, data: { reason: "Routine." } }),
  };

  it.each(Object.keys(alterations))("%s", async (what) => {
    const [leg] = (await app.propose(OUTBOUND)).legs;
    await alterations[what](leg);
    const { status, body } = await app.prepare(leg, "sign", first);
    expect([status, body.errors[0].message]).toEqual([409, expect.stringContaining("Not verified.")]);
  });
});
