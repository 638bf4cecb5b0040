import { describe, expect, it, vi } from "vitest";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import { signPublished } from "@/sandbox/evm/guardian";
import { startTraffic, traveller } from "@/sandbox/traffic";
import { submitOrder } from "@/lib/transfers/submit";
import { managerCall } from "../support/evm";
import { fulfil } from "../support/proposals";
import { checkRequest, holder, operator } from "./driver";
import {
  app,
  balanceOn,
  DAY,
  db,
  hub,
  sandbox,
  send,
  services,
  spoke,
  tokens,
  useEvmTransfers,
  vaaOf,
} from "./evm-rig";

useEvmTransfers();

describe("a transfer over the limit", () => {
  it("is listed, released from each queue after its delay, and arrives", async () => {
    const { receipt } = await send(12_000n);
    const queuedAt = Number((await hub.client.getBlock({ blockNumber: receipt.blockNumber })).timestamp);
    await app.scan();
    const transfer = "Sepolia-0";
    expect((await app.list()).held).toMatchObject([
      {
        ...{ id: transfer, stage: "queued-outbound", from: "Sepolia", to: "BaseSepolia", due: false, actions: [] },
        ...{ amount: "12000.000000", recipient: holder.evm.address, sender: holder.evm.address },
        releaseAt: new Date((queuedAt + DAY) * 1000).toISOString(),
      },
    ]);
    await expect(app.act({ action: "release-outbound", transfer })).rejects.toThrow("has not waited out");

    await hub.increaseTime(DAY);
    await app.scan(1);
    expect((await app.list()).held).toMatchObject([{ due: true, actions: ["release-outbound", "request-delivery"] }]);
    const [released] = await app.act({ action: "release-outbound", transfer });
    await app.scan(1);
    expect(await app.list()).toMatchObject({ held: [], underway: [{ id: transfer, stage: "in-transit" }] });

    await expect(app.act({ action: "redeem", transfer })).rejects.toThrow(
      "Wormholescan has no VAA for this transfer yet",
    );
    services.wormholescan.publish(await vaaOf(hub, released!));
    const [redeemed] = await app.act({ action: "redeem", transfer });
    expect((await app.list()).held).toMatchObject([{ id: transfer, stage: "queued-inbound", due: false }]);
    await expect(app.act({ action: "release-inbound", transfer })).rejects.toThrow("has not waited out");
    expect(await balanceOn(spoke)).toBe(0n);

    await spoke.increaseTime(DAY);
    const [delivered] = await app.act({ action: "release-inbound", transfer });
    expect(await balanceOn(spoke)).toBe(tokens(spoke, 12_000n));
    const { steps, stage } = (await app.get(transfer)).transfer;
    expect(stage).toBe("delivered");
    expect(steps.map((step: any) => [step.step, step.status, step.transaction])).toEqual([
      ["send", "done", receipt.transactionHash],
      ["outbound-limit", "done", null],
      ["transmit", "done", released],
      ["receive", "done", redeemed],
      ["redeem", "done", redeemed],
      ["inbound-limit", "done", null],
      ["deliver", "done", delivered],
    ]);
    await app.scan(1);
    expect(
      (await app.audited()).map((entry) => [entry.summary, entry.chain, entry.transactionId, entry.actorType]),
    ).toEqual([
      ["Released 12,000 DEMO from Sepolia to BaseSepolia from the outbound queue", "Sepolia", released, "member"],
      ["Redeemed 12,000 DEMO from Sepolia to BaseSepolia", "BaseSepolia", redeemed, "member"],
      ["Released 12,000 DEMO from Sepolia to BaseSepolia from the inbound queue", "BaseSepolia", delivered, "member"],
    ]);
  });

  it("is released from a 1.3.1 manager too, which pays Wormhole's fee as it stands then", async () => {
    await spoke.redeem((await send(500n)).vaa);
    await spoke.sendAs(spoke.ownerSafe, managerCall(spoke, "setOutboundLimit", 1n));
    await send(200n, spoke, hub);
    await spoke.client.setStorageAt({ address: spoke.coreBridge, index: 7, value: toUniversal("0x2a") });
    await spoke.increaseTime(DAY);
    await app.scan();
    const orderRequest = { action: "release-outbound", transfer: "BaseSepolia-0" } as const;
    expect((await app.draft(orderRequest)).order.fee).toBe("42");
    const [released] = await app.act(orderRequest);
    const before = await balanceOn(hub);
    await app.act({ action: "redeem", vaa: await vaaOf(spoke, released!) });
    expect(await balanceOn(hub)).toBe(before + tokens(hub, 200n));
    expect((await app.get(orderRequest.transfer)).transfer.stage).toBe("delivered");
  });

  it("leaves the list when its sender cancels it", async () => {
    await send(12_000n);
    await app.scan();
    await hub.send({ from: holder, ...managerCall(hub, "cancelOutboundQueuedTransfer", 0n) });
    await app.scan(1);
    expect(await app.list()).toMatchObject({ held: [], finished: [{ stage: "cancelled", amount: "12000.000000" }] });
  });

  it("is listed although it was queued and cancelled between two scans", async () => {
    await app.scan();
    await send(12_000n);
    await hub.send({ from: holder, ...managerCall(hub, "cancelOutboundQueuedTransfer", 0n) });
    await app.scan(1);
    const cancelled = { id: "Sepolia-0", stage: "cancelled", sender: holder.evm.address };
    const steps = ["send", "cancel"].map((step) => ({ step, transaction: expect.any(String) }));
    expect((await app.list("?search=12,000")).finished).toMatchObject([
      { ...cancelled, steps, to: "BaseSepolia", recipient: holder.evm.address },
    ]);

    // Once nodes no longer keep that block's state, the logs still say who cancelled, and how much.
    await hub.client.mine({ blocks: 101 });
    await app.reset();
    await app.scan();
    expect((await app.list("?search=12,000")).finished).toMatchObject([{ ...cancelled, steps, to: null }]);
  });
});

describe("redeeming", () => {
  it("lists what a pause holds, and refuses it until the pause ends", async () => {
    const { vaa } = await send(5n);
    await spoke.sendAs(spoke.ownerSafe, managerCall(spoke, "pause"));
    await app.read();
    await app.scan();
    expect(await app.list()).toMatchObject({ held: [{ pausedOn: "BaseSepolia", actions: [] }], underway: [] });
    await expect(app.act({ action: "redeem", vaa })).rejects.toThrow("The manager on BaseSepolia is paused");

    await spoke.sendAs(spoke.ownerSafe, managerCall(spoke, "unpause"));
    await app.act({ action: "redeem", vaa: ` ${Buffer.from(vaa.slice(2), "hex").toString("base64")}\n` });
    expect(await balanceOn(spoke)).toBe(tokens(spoke, 5n));
    await expect(app.act({ action: "redeem", vaa })).rejects.toThrow("BaseSepolia has taken this VAA already");
  });

  it("has gas enough when it is mined later than a transfer that it was estimated beside", async () => {
    const earlier = await send(6n);
    const { request } = await (await app.draft({ action: "redeem", vaa: (await send(5n)).vaa })).prepare();
    await spoke.redeem(earlier.vaa);
    await spoke.client.setAutomine(false);
    await fulfil(sandbox, operator, request);
    await spoke.increaseTime(12);
    await spoke.client.setAutomine(true);
    expect(await balanceOn(spoke)).toBe(tokens(spoke, 11n));
  });

  it("says what is wrong with a bad VAA", async () => {
    const { vaa } = await send(5n);
    const other = await send(6n);
    await app.scan();
    const swap = (address: string) => vaa.replace(address.slice(2).toLowerCase(), "11".repeat(20));
    const [registration] = await signPublished(hub, {
      logs: await hub.client.getLogs({ address: hub.coreBridge, fromBlock: 0n }),
      blockNumber: 1n,
    });
    for (const [text, problem] of [
      ["", "vaa: Paste the signed VAA"],
      ["not a VAA!", "vaa: This is neither hex nor base64"],
      [vaa.slice(0, -1), "vaa: This hex has an odd number"],
      [vaa.slice(0, 66), "vaa: These bytes are not a whole VAA"],
      [registration!, "vaa: This VAA does not hold an NTT transfer"],
      [swap(spoke.manager), "vaa: This VAA is not addressed to this token's manager on BaseSepolia"],
      [swap(hub.manager), "vaa: The manager that sent this on Sepolia is not a peer"],
      [swap(hub.transceiver), "vaa: No Wormhole transceiver on BaseSepolia has this VAA's emitter"],
      [swap(holder.evm.address), "Wormhole refused the message"],
    ]) {
      await expect(app.act({ action: "redeem", vaa: text })).rejects.toThrow(problem);
    }
    services.wormholescan.publish(vaa, other.vaa);
    await expect(app.act({ action: "redeem", transfer: "Sepolia-0" })).rejects.toThrow("is for another transfer");
    expect(await app.audited()).toEqual([]);
  });

  it("refuses in the browser a request that differs from what it shows", async () => {
    const { plan, address, prepare } = await app.draft({ action: "redeem", vaa: (await send(5n)).vaa });
    const { request } = await prepare();
    const changes = [{ to: spoke.token }, { value: 1n }, { data: `${request.data}00` }, { chainId: hub.chainId }];
    for (const change of [...changes, { from: holder.evm.address }, { type: "evm-sign" }]) {
      expect(await checkRequest(plan, { request: { ...request, ...change }, address })).toHaveLength(1);
    }
  });
});

describe("the audit of an action", () => {
  it("waits for the chain, and is written once", async () => {
    const { ticket, request } = await (await app.draft({ action: "redeem", vaa: (await send(5n)).vaa })).prepare();
    await spoke.client.setAutomine(false);
    const result = await fulfil(sandbox, operator, request);
    const { status } = await submitOrder(db, app.token, { ticket, result, timeoutMs: 0 });
    await app.scan(1);
    const early = await app.audited();
    await spoke.client.mine({ blocks: 1 });
    await spoke.client.setAutomine(true);
    expect([status, early]).toEqual(["pending", []]);
    await Promise.all([app.scan(1), app.submit(ticket, result), app.submit(ticket, result)]);
    expect(await app.audited()).toMatchObject([{ kind: "transfer.redeemed", transactionId: result }]);
  });

  it("takes no other transaction for it, and finds one that the browser never reported", async () => {
    const { ticket, request } = await (await app.draft({ action: "redeem", vaa: (await send(5n)).vaa })).prepare();
    const { transactionHash } = await spoke.redeem((await send(6n)).vaa);
    await expect(app.submit(ticket, transactionHash)).rejects.toThrow("does not do what this ticket was prepared for");
    await expect(app.submit(ticket, "0x12")).rejects.toThrow("result: Give the transaction's hash");
    expect(await app.audited()).toEqual([]);
    const hash = await fulfil(sandbox, operator, request);
    await spoke.client.waitForTransactionReceipt({ hash: hash as Hex });
    await app.scan();
    expect(await app.audited()).toMatchObject([{ transactionId: hash, actorType: "member" }]);
  });

  it("does not name the member for someone else's transaction", async () => {
    const { vaa } = await send(5n);
    const { ticket } = await (await app.draft({ action: "redeem", vaa })).prepare();
    const { transactionHash, from } = await spoke.redeem(vaa);
    await app.submit(ticket, transactionHash);
    expect((await app.audited()).map((entry) => [entry.actorType, entry.actorAddress?.toLowerCase()])).toEqual([
      ["chain", from],
    ]);
  });
});

it("relays the sandbox's traffic both ways, and goes on after a pause", async () => {
  await spoke.sendAs(spoke.ownerSafe, managerCall(spoke, "pause"));
  const traffic = await startTraffic(sandbox, { passMs: 100, passesPerTransfer: 2 });
  try {
    expect(await balanceOn(spoke, traveller.evm.address)).toBe(0n);
    await spoke.sendAs(spoke.ownerSafe, managerCall(spoke, "unpause"));
    await vi.waitFor(
      async () => {
        await app.scan(1);
        expect(new Set((await app.list()).finished.map(({ from }) => from))).toEqual(
          new Set(["Sepolia", "BaseSepolia"]),
        );
      },
      { timeout: 60_000, interval: 300 },
    );
  } finally {
    await traffic.stop();
  }
  expect((await app.list()).held).toMatchObject([{ stage: "queued-outbound", amount: "12500.000000", due: true }]);
});
