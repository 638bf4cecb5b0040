import { parseUnits } from "viem";
import { describe, expect, it } from "vitest";
import { parseBuilderFile } from "@/lib/owners/safe/builder-file";
import { openSafePayload } from "@/lib/owners/safe/codec";
import { execCall } from "@/lib/owners/safe/exec-call";
import { stateOf } from "@/lib/ntt/state";
import { toStoredJson } from "@/lib/ntt/stored-json";
import type { Chain } from "@/lib/ntt/chains";
import { createProposal } from "@/lib/proposals/create";
import { hasMovedOn } from "@/lib/proposals/follow";
import { nonceRivals } from "@/lib/proposals/helper-legs";
import { getProposal } from "@/lib/proposals/store";
import type { Leg } from "@/lib/proposals/types";
import { getToken } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import { managerCall } from "../support/evm";
import { creditsOf } from "./credits";
import {
  app,
  db,
  first,
  INBOUND,
  nonceOf,
  OUTBOUND,
  outboundCapacity,
  sandbox,
  sepolia,
  third,
  useSafeConsole,
} from "./safe-rig";

useSafeConsole();

const cancel = ({ proposalId }: Leg) => app.admin.post(`/api/proposals/${proposalId}/cancel`);
const credits = (...legs: Leg[]) => creditsOf(app, legs);

describe("a leg follows the chain", () => {
  it("when someone executes it elsewhere", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    const { payload, signatures } = await app.approve(legs[0]);
    const { transactionHash } = await sepolia.send({ from: third, ...execCall(payload as any, signatures) });
    expect((await app.sync(id)).legs[0]).toMatchObject({
      status: "executed",
      progress: { transaction: { id: transactionHash } },
    });
  });

  it("when its exported batch is executed with other tools", async () => {
    const { id, legs } = await app.propose({ ...OUTBOUND, ...INBOUND });
    const { calls } = parseBuilderFile((await app.admin.get(`${app.pathOf(legs[0])}/export`)).text);
    await sepolia.execSafe(sepolia.ownerSafe, calls);
    expect((await app.sync(id)).status).toBe("executed");
  });

  it("when another transaction uses up its nonce, and the change can then be proposed again", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    await app.approve(legs[0]);
    await sepolia.execSafe(sepolia.ownerSafe, [{ to: first.evm.address, value: 1n }]);
    expect(await app.sync(id)).toMatchObject({ status: "failed", legs: [{ status: "superseded" }] });
    expect(nonceOf((await app.propose()).legs[0])).toBe(nonceOf(legs[0]) + 1);
  });

  it("when a reading is stored before the leg is looked at: its bytes are not blamed", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    const movedOn = async () => {
      const { readings } = await refreshObservation(db, await getToken(db, app.slug));
      const now = (await getProposal(db, id)).legs;
      return hasMovedOn(stateOf(readings, "Sepolia"), now, now[0]);
    };
    const { payload, signatures } = await app.approve(legs[0]);
    expect(await movedOn()).toBe(false);
    await sepolia.send({ from: third, ...execCall(payload as any, signatures) });
    expect(await movedOn()).toBe(true);
    await app.sync(id);
    expect(await movedOn()).toBe(false);
  });

  it("when its before no longer holds: it is stale, and its successor takes its nonce", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    await app.approve(legs[0]);
    await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "setOutboundLimit", parseUnits("42", 18)));

    const refused = await app.prepare(legs[0], "execute", first);
    expect(refused.body.errors[0].message).toContain("Outbound was 10,000 at the review, and is now 42.");
    expect((await app.sync(id)).status).toBe("stale");

    const [again] = (await app.propose()).legs;
    expect(nonceOf(again)).toBe(nonceOf(legs[0]));
    expect((await app.carry(again)).status).toBe("executed");
  });

  it("when a reorganisation undoes its execution", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    await app.approve(legs[0]);
    const fork = await sepolia.snapshot();
    await app.act(legs[0], "execute");
    await sepolia.revert(fork);
    await sepolia.client.mine({ blocks: 3 });
    expect((await app.sync(id)).status).toBe("ready");
    expect((await app.story(id)).map(({ kind }) => kind)).toContain("leg.reopened");
  });

  it("and never calls it ready while its chain cannot be read", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    await app.approve(legs[0]);
    await app.misroute("Sepolia", sandbox.evm[1].rpcUrl);
    expect((await app.sync(id)).status).toBe("unknown");
    await app.admin.put("/api/endpoints/Testnet/Sepolia", { rpc: [sepolia.rpcUrl] });
    expect((await app.sync(id)).status).toBe("ready");
  });
});

describe("one transaction is credited once", () => {
  const reject = (leg: Leg) => app.addHelper(leg, { purpose: "rejection", nonce: nonceOf(leg) });
  const byHand = (leg: Leg) => sepolia.execSafe(sepolia.ownerSafe, openSafePayload(leg.payload as any).calls);
  const useNonce = () => sepolia.execSafe(sepolia.ownerSafe, [{ to: first.evm.address, value: 1n }]);

  it("not to a rejected proposal when its change is proposed again, or made by hand", async () => {
    const [old] = (await app.propose(OUTBOUND)).legs;
    await app.act(old, "sign");
    await cancel(old);
    await app.carry(await reject(old));
    const done = await app.carry((await app.propose()).legs[0]);
    expect(await credits(old, done)).toEqual([[], [done.progress.transaction!.id]]);
    await byHand(old);
    expect(await app.sync(old.proposalId)).toMatchObject({ status: "cancelled", legs: [{ status: "superseded" }, {}] });
  });

  it("to the replacement, where a cancelled proposal has the same bytes at the same nonce", async () => {
    const old = await app.approve((await app.propose(OUTBOUND)).legs[0]);
    await cancel(old);
    const [again] = (await app.propose()).legs;
    expect(again.payload).toEqual(old.payload);
    const { transactionHash } = await sepolia.send({ from: third, ...execCall(old.payload as any, old.signatures) });
    await Promise.all([app.sync(old.proposalId), app.sync(again.proposalId)]);
    expect(await credits(old, again)).toEqual([[], [transactionHash]]);
    expect(await app.sync(old.proposalId)).toMatchObject({ status: "cancelled", open: false });

    // The release credited it to both, and stored no credit.
    const { tracking, ...executed } = (await app.latest(again)).progress;
    const progress = toStoredJson({ ...executed, tracking: { ...tracking, credited: undefined } });
    await db.leg.updateMany({ data: { progress, status: "executed" } });
    await db.proposal.updateMany({ data: { status: "executed" } });
    const entries = await db.auditEntry.count();
    for (const { proposalId } of [old, again, old]) expect((await app.sync(proposalId)).status).toBe("executed");
    expect(await db.auditEntry.count()).toBe(entries);
  });

  it("to the one that was sent, of two identical rejections", async () => {
    const legs = [];
    for (const limit of ["500.0", "600.0"]) {
      legs.push(await app.act((await app.propose({ "Sepolia.limits.outbound": limit })).legs[0], "sign"));
      await cancel(legs.at(-1)!);
    }
    const [sent, twin] = [await reject(legs[0]), await reject(legs[1])];
    const { progress } = await app.carry(sent);
    expect(await credits(twin, sent)).toEqual([[], [progress.transaction!.id]]);
    expect(await app.sync(twin.proposalId)).toMatchObject({ status: "cancelled", open: false });
  });

  it("to the proposal that replaced a failed one, when the batch is executed with other tools", async () => {
    const [old] = (await app.propose(OUTBOUND)).legs;
    await useNonce();
    await app.sync(old.proposalId);
    const [again] = (await app.propose()).legs;
    await useNonce();
    const { transactionHash } = await byHand(again);
    expect(await credits(old, again)).toEqual([[], [transactionHash]]);
  });

  it("to a proposal that executed just before someone tried to cancel it", async () => {
    const [leg] = (await app.propose(OUTBOUND)).legs;
    const { transactionHash } = await byHand(leg);
    expect((await cancel(leg)).status).toBe(409);
    expect(await credits(leg)).toEqual([[transactionHash]]);
  });

  it("under its new hash, when a reorganised execution is mined again between two looks", async () => {
    const leg = await app.approve((await app.propose(OUTBOUND)).legs[0]);
    const fork = await sepolia.snapshot();
    const dead = (await app.act(leg, "execute")).progress.transaction!.id;
    await sepolia.revert(fork);
    await sepolia.client.mine({ blocks: 3 });
    const { transactionHash } = await sepolia.send({ from: third, ...execCall(leg.payload as any, leg.signatures) });
    await app.sync(leg.proposalId);
    expect((await app.story(leg.proposalId)).slice(-2)).toMatchObject([
      { kind: "leg.reopened", details: { dropped: dead } },
      { kind: "leg.executed", transactionId: transactionHash, actor: { address: third.evm.address } },
    ]);
  });
});

describe("a newer config", () => {
  const refusal = async (leg: Leg) => (await app.prepare(leg, "sign", first)).body.errors?.[0].message;

  it("makes a raise stale once the file takes it back, and leaves it alone for any other edit", async () => {
    const [leg] = (await app.propose({ "Sepolia.limits.outbound": "20000.0" })).legs;
    await app.edit(INBOUND);
    expect(await refusal(leg)).toBeUndefined();
    await app.edit({ "Sepolia.limits.outbound": "10000.0" });
    expect(await refusal(leg)).toMatch(/stale.*Version 4 of the config has outbound as 10,000 .* makes it 20,000/);
    await app.edit({ "Sepolia.limits.outbound": undefined });
    expect(await refusal(leg)).toContain("Version 5 of the config no longer asks for outbound to be 20,000");
    await app.sync(leg.proposalId);
    await app.edit({ "Sepolia.limits.outbound": "20000.0" });
    await app.sync(leg.proposalId);
    expect((await app.story(leg.proposalId)).slice(-2)).toMatchObject([{ kind: "leg.stale" }, { kind: "leg.current" }]);
  });

  it("makes a revert stale once the change that it reverts is adopted", async () => {
    await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "setOutboundLimit", parseUnits("42", 18)));
    const { id } = await app.propose();
    await app.edit({ "Sepolia.limits.outbound": "42.0" });
    expect((await app.sync(id)).status).toBe("stale");
  });

  it("does not hold up a pause, or an unpause that the config was against all along", async () => {
    const action = async (chain: Chain, after: boolean) => {
      const token = await getToken(db, app.slug);
      const { readings } = await refreshObservation(db, token);
      const changes = [{ kind: "paused", chain, before: !after, after } as const];
      const details = { title: "Now", reason: "Now.", actor: { type: "system" }, liftsPause: !after } as const;
      return createProposal(db, { token, readings, changes, ...details });
    };
    await sepolia.sendAs(sepolia.pauserSafe, managerCall(sepolia, "pause"));
    await app.edit({ "Sepolia.paused": true, "BaseSepolia.paused": undefined });
    const proposals = [await action("Sepolia", false), await action("BaseSepolia", true)];
    await app.edit({ ...INBOUND, "BaseSepolia.paused": false });
    for (const { legs } of proposals) expect(await refusal(legs[0])).toBeUndefined();
  });
});

describe("withdrawing", () => {
  it("does not reject a replacement along with the old signatures, unless that is confirmed", async () => {
    const old = await app.act((await app.propose(OUTBOUND)).legs[0], "sign");
    await cancel(old);
    const again = await app.act((await app.propose({ "Sepolia.limits.outbound": "600.0" })).legs[0], "sign");
    const offer = { purpose: "rejection", nonce: nonceOf(old) };
    const refused = await app.admin.post(`${app.pathOf(old)}/helpers`, { offer });
    expect([refused.status, refused.body.errors[0].message]).toEqual([
      409,
      expect.stringContaining(`Proposal #${again.proposalId} has taken the same nonce`),
    ]);
    const { body } = await app.admin.post(`${app.pathOf(old)}/helpers`, { offer, alsoEnds: [again.proposalId] });
    expect(body.proposal).toMatchObject({ withdrawn: "cancelled", legs: [{}, { purpose: "rejection" }] });
    expect(await nonceRivals(db, again)).toEqual({ wanted: [], rejecting: [old.proposalId] });
  });

  it("keeps a signed leg in view until its on-chain rejection has killed the signatures", async () => {
    const { id, legs } = await app.propose(OUTBOUND);
    const { payload, signatures } = await app.approve(legs[0]);
    const { body } = await app.admin.post(`/api/proposals/${id}/cancel`, { reason: "Too low" });
    expect(body.proposal).toMatchObject({ status: "cancelled", open: true });
    expect((await app.prepare(legs[0], "execute", first)).status).toBe(409);

    await app.carry(await app.addHelper(legs[0], { purpose: "rejection", nonce: nonceOf(legs[0]) }));
    expect(await app.sync(id)).toMatchObject({
      status: "cancelled",
      open: false,
      legs: [{ status: "superseded" }, { status: "executed" }],
    });
    await expect(sepolia.send({ from: third, ...execCall(payload as any, signatures) })).rejects.toThrow();
    expect(await outboundCapacity()).toBe(parseUnits("10000", 18));
  });

  it("lets a leg skip the empty nonce that a cancelled one left", async () => {
    const early = await app.propose(OUTBOUND);
    const [late] = (await app.propose(INBOUND)).legs;
    await app.approve(late);
    expect((await app.admin.post(`/api/proposals/${early.id}/cancel`)).body.proposal.open).toBe(false);
    await app.carry(await app.addHelper(late, { purpose: "rejection", nonce: nonceOf(early.legs[0]) }));
    expect((await app.act(late, "execute")).status).toBe("executed");
  });

  it("happens by itself at the expiry date", async () => {
    expect((await app.tryPropose(OUTBOUND, { expiresAt: "2020-01-01T00:00:00Z" })).body.errors[0].path).toBe(
      "expiresAt",
    );
    const { id, legs } = await app.propose({}, { expiresAt: new Date(Date.now() + 3_600_000).toISOString() });
    await db.proposal.update({ where: { id }, data: { expiresAt: new Date(Date.now() - 1) } });
    expect((await app.prepare(legs[0], "sign", first)).body.errors[0].message).toBe(`Proposal #${id} is expired.`);
    expect((await app.story(id)).at(-1)?.kind).toBe("proposal.expired");
  });
});
