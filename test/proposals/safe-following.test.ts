import { parseUnits } from "viem";
import { describe, expect, it } from "vitest";
import { parseBuilderFile } from "@/lib/owners/safe/builder-file";
import { execCall } from "@/lib/owners/safe/exec-call";
import { managerCall } from "../support/evm";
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

describe("withdrawing", () => {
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
