import { beforeEach, describe, expect, it } from "vitest";
import type { Db } from "@/lib/db";
import { peerChainOf } from "@/lib/ntt/changes/change";
import { setThreshold } from "@/lib/platforms/solana/codec/transceivers";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import type { Sandbox } from "@/sandbox";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { driveConsole, type DrivenConsole } from "../support/proposals";
import { useRestoredSandbox } from "../support/restored-sandbox";
import { squadsApp } from "../support/squads-app";
import { creditsOf } from "./credits";

const [first, second, third] = multisigSigners;
const OUTBOUND = { "Solana.limits.outbound": "500.123456789" };
const UNCONNECTED = ["BaseSepolia", "ArbitrumSepolia", "OptimismSepolia", "PolygonSepolia"] as const;

let sandbox: Sandbox, db: Db, app: DrivenConsole;

useRestoredSandbox({ evm: 5, withoutRoutes: UNCONNECTED.map((chain) => [chain, "Solana"]) }, (started) => {
  ({ sandbox, db } = started);
});
beforeEach(async () => {
  app = await driveConsole(db, sandbox);
});

describe("a proposal through Squads", () => {
  it("is created, approved and executed from the members' wallets", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    expect([legs[0].status, legs[0].simulation?.outcome]).toEqual(["unsent", "passed"]);
    expect((await app.prepare(legs[0], "create", deployer)).status).toBeGreaterThanOrEqual(400);
    expect((await app.act(legs[0], "create", first)).status).toBe("voting");
    expect((await app.act(legs[0], "approve", second)).status).toBe("ready");
    expect((await app.act(legs[0], "execute", third)).status).toBe("executed");

    expect((await app.status()).changes).toEqual([]);
    const story = (await app.story(id)).filter(({ actor }) => actor.type === "chain");
    expect(story.map(({ kind, actor }: any) => [kind, actor.address])).toEqual([
      ["leg.approved", first.solana.address],
      ["leg.approved", second.solana.address],
      ["leg.executed", third.solana.address],
    ]);
  });

  it("splits four new routes by size, never inside a peer pair, and executes the parts in order", async () => {
    const { id, legs } = await app.propose(
      Object.fromEntries(UNCONNECTED.map((chain) => [`Solana.limits.inbound.${chain}`, "100.0"])),
    );
    expect(legs.length).toBeGreaterThan(1);
    for (const chain of UNCONNECTED) {
      expect(
        legs.map(({ changes }) => changes.filter((change) => peerChainOf(change) === chain).length).filter(Boolean),
      ).toEqual([3]);
    }
    expect(legs.reduce((sum, { cost }) => sum + cost, 0n)).toBe(4n * 3_480_000n);

    expect((await app.approve(legs[1])).status).toBe("waiting");
    await app.carry(legs[0]);
    await app.act(legs[1], "execute");
    expect((await app.sync(id)).status).toBe("executed");
    expect((await app.status()).changes).toEqual([]);
  });

  it("asks nobody to sign a write-once peer while the remote chain cannot vouch for it", async () => {
    const [leg] = (await app.propose({ "Solana.limits.inbound.BaseSepolia": "100.0" })).legs;
    await app.misroute("BaseSepolia", sandbox.evm[0].rpcUrl);
    const { status, body } = await app.prepare(leg, "create", first);
    expect([status, body.errors[0].message]).toEqual([409, expect.stringContaining("BaseSepolia")]);
  });

  it("shows a time lock, and is ready once it has run", async () => {
    await sandbox.solana!.changeMultisig([{ __kind: "SetTimeLock", newTimeLock: 3600 }]);
    const { id, legs } = await app.propose(OUTBOUND);
    expect(await app.approve(legs[0])).toMatchObject({
      status: "waiting",
      progress: { lockedUntil: expect.any(Number) },
    });
    await sandbox.solana!.increaseTime(3601);
    expect((await app.sync(id)).status).toBe("ready");
  });

  it("is rejected when two members vote against it", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    await app.act(legs[0], "create", first);
    await app.act(legs[0], "reject", second);
    await app.act(legs[0], "reject", third);
    expect(await app.sync(id)).toMatchObject({ status: "rejected", open: false });
  });

  it("stays in view when cancelled after approval, until the members cancel it on chain", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    await app.approve(legs[0]);
    const { body } = await app.admin.post(`/api/proposals/${id}/cancel`);
    expect(body.proposal).toMatchObject({ open: true, legs: [{ status: "withdrawn", actions: ["cancel"] }] });
    await app.act(legs[0], "cancel", first);
    await app.act(legs[0], "cancel", second);
    expect(await app.sync(id)).toMatchObject({ status: "cancelled", open: false, legs: [{ status: "cancelled" }] });
  });

  it("names what the program would refuse in plain words", async () => {
    const text = squadsApp(sandbox.solana!).base58([
      toInstruction(setThreshold({ manager: sandbox.solana!.manager, sender: sandbox.solana!.vault }, 2)),
    ]);
    const { findings } = (await app.admin.post(`/api/tokens/${app.slug}/decode`, { text })).body;
    const { message } = findings.find(({ code }: any) => code === "would-fail");
    expect(message).toMatch(/threshold/i);
    expect(message).not.toMatch(/custom program error|0x17/i);
  });

  it("credits a transaction from other tools to the open proposal, and not to the stale one that it replaced", async () => {
    const solana = sandbox.solana!;
    const { limit } = squadsApp(solana);
    const [old] = (await app.propose({ "Solana.limits.outbound": "500.0" })).legs;
    await solana.execSquads([limit(42n)]);
    expect((await app.sync(old.proposalId)).status).toBe("stale");
    const [again] = (await app.propose()).legs;
    const id = await solana.execSquads([limit(500n)]);
    expect(await creditsOf(app, [old, again, old])).toEqual([[], [id], []]);
  });

  it("tells two proposals with the same bytes apart", async () => {
    await app.carry((await app.propose({ "Solana.paused": true })).legs[0]);
    await app.carry((await app.propose({ "Solana.paused": false })).legs[0]);
    const again = await app.propose({ "Solana.paused": true });
    expect(again.legs[0].status).toBe("unsent");
  });
});
