import { describe, expect, it } from "vitest";
import { scanTransfers } from "@/lib/transfers/scan";
import { pruneTransfers } from "@/lib/transfers/store";
import { managerCall } from "../support/evm";
import { snapshotChains } from "../support/proposals";
import { holder } from "./driver";
import { app, DAY, db, hub, proxy, sandbox, send, spoke, useEvmTransfers } from "./evm-rig";

useEvmTransfers();

describe("the scan", () => {
  const coverage = async () => (await app.list()).chains[0];

  it("reads the past in ranges that the provider takes, resumes, and stops at the deployment", async () => {
    await send(12_000n);
    await hub.client.mine({ blocks: 300 });
    proxy.reset({ maxLogRange: 50 });
    await app.scan(1);
    expect((await app.list()).held).toHaveLength(1);

    await app.reset();
    // A provider whose limit is learned anew: each scan then reads a bounded stretch, and keeps its place.
    await db.transferScan.create({
      data: {
        ...{ tokenSlug: app.token.slug, chain: "Sepolia", manager: hub.manager },
        cursor: await hub.client
          .getBlock()
          .then(({ number, hash }) =>
            JSON.stringify({ first: Number(number), last: Number(number), hash, complete: false, span: 8 }),
          ),
      },
    });
    const ranges: [number, number][] = [];
    const intercept = ({ method, params }: any) => {
      const [from, to] = [Number(params?.[0]?.fromBlock), Number(params?.[0]?.toBlock)];
      if (method === "eth_getLogs" && params[0].address.includes(hub.manager) && to - from < 10)
        ranges.push([from, to]);
      return undefined;
    };
    proxy.reset({ maxLogRange: 10, intercept });
    await app.scan(1);
    expect((await app.list()).held).toEqual([]);
    expect(await coverage()).toMatchObject({
      status: "current",
      gap: expect.stringMatching(/^Blocks before \d+ have not/),
    });
    await app.scan(1);
    expect((await app.list()).held).toHaveLength(1);
    expect((await coverage()).gap).toBeNull();
    const blocks = ranges.flatMap(([from, to]) => Array.from({ length: to - from + 1 }, (_, i) => from + i));
    expect(new Set(blocks).size).toBe(blocks.length);
    expect(Math.max(...blocks) - Math.min(...blocks) + 1).toBe(blocks.length);
    ranges.length = 0;
    await app.scan(1);
    expect(ranges).toEqual([]);
  });

  it("keeps its place and says so while the RPC fails, lags or has dropped old logs", async () => {
    const oldest = Number((await hub.client.getBlock()).number);
    await hub.client.mine({ blocks: 3 });
    const pruned = ({ method, params }: any) =>
      method === "eth_getLogs" && Number(params[0].fromBlock) < oldest
        ? { error: { code: -32000, message: "history is pruned" } }
        : undefined;
    proxy.reset({ intercept: pruned });
    await app.scan(1);
    expect(await coverage()).toMatchObject({ status: "current", gap: expect.stringContaining("history is pruned") });

    await send(12_000n);
    proxy.reset({ lagBlocks: 4 });
    await app.scan(1);
    expect((await coverage()).error).toMatch(/lags/);
    proxy.reset();
    await app.scan(1);
    expect(await coverage()).toMatchObject({ error: null, gap: null });
    expect((await app.list()).held).toHaveLength(1);
  });

  it("asks for no more than the new blocks need, at 10 blocks a request", async () => {
    proxy.reset({ maxLogRange: 10 });
    await app.scan();
    await hub.client.mine({ blocks: 8 });
    proxy.reset({ maxLogRange: 10 });
    await app.scan(1);
    expect(proxy.stats.methods.filter((method) => method === "eth_getLogs")).toHaveLength(1);
    expect(proxy.stats.requests).toBe(4);
  });

  it("reads the present first after a long absence, says what it missed, and reads that once it can", async () => {
    await app.scan();
    await send(12_000n);
    await hub.client.mine({ blocks: 140 });
    await send(13_000n);
    const plan = { maxLogRange: 10, maxLogAge: 128 };
    proxy.reset(plan);
    await app.scan(1);
    expect((await app.list()).held).toMatchObject([{ id: "Sepolia-1" }]);
    expect(await coverage()).toMatchObject({
      ...{ status: "current", error: null },
      gap: expect.stringMatching(/passed over 1\d blocks between .* does not serve logs this old/),
    });
    proxy.reset();
    await app.scan(1);
    expect((await app.list()).held).toHaveLength(2);
    expect((await coverage()).gap).toBeNull();
  });

  it("undoes what a reorg took back, on either chain", async () => {
    const { vaa } = await send(5n);
    await send(12_000n);
    await hub.increaseTime(DAY);
    const fork = await snapshotChains(sandbox);
    await spoke.redeem(vaa);
    await hub.send({ from: holder, ...managerCall(hub, "completeOutboundQueuedTransfer", 1n) });
    await send(7n);
    await app.scan();
    expect(await app.list()).toMatchObject({ held: [], underway: [{}, {}], finished: [{ id: "Sepolia-0" }] });

    await fork();
    await Promise.all([hub, spoke].map(({ client }) => client.mine({ blocks: 6 })));
    await app.scan();
    expect(await app.list()).toMatchObject({
      held: [{ id: "Sepolia-1", stage: "queued-outbound", amount: "12000.000000" }],
      underway: [{ id: "Sepolia-0", stage: "in-transit" }],
      finished: [],
    });
  });

  it("joins a transfer that its destination shows first, also when two scans race", async () => {
    await spoke.sendAs(spoke.ownerSafe, managerCall(spoke, "setInboundLimit", 1n, 10002));
    await app.scan(1);
    await spoke.redeem((await send(5n)).vaa);
    await scanTransfers(db, app.token, "BaseSepolia");
    const [alone] = (await app.list()).held;
    expect(alone).toMatchObject({ from: "Sepolia", amount: "5.000000", recipient: holder.evm.address, sender: null });
    await Promise.all([app.scan(1), app.scan(1)]);
    expect(await app.list()).toMatchObject({ held: [{ id: "Sepolia-0", sender: holder.evm.address }], underway: [] });
    expect((await app.get(alone!.id)).transfer.id).toBe("Sepolia-0");
  });

  it("keeps a bounded number of rows but every held one, and finds one by any of its names", async () => {
    await send(12_000n);
    for (const whole of [1n, 2n, 3n]) await spoke.redeem((await send(whole)).vaa);
    const { receipt } = await send(4n);
    await app.scan();
    const ids = async (query: string) => {
      const { held, underway, finished } = await app.list(query);
      return [...held, ...underway, ...finished].map(({ id }) => id);
    };
    expect(await ids(`?search=${receipt.transactionHash}`)).toEqual(["Sepolia-4"]);
    expect(await ids(`?search=${holder.evm.address.toLowerCase()}`)).toHaveLength(5);
    expect(await ids("?search=%25")).toEqual([]);
    for (const amount of ["12,000", "12000.00", "12,000 DEMO"])
      expect(await ids(`?search=${amount}`), amount).toEqual(["Sepolia-0"]);
    for (const amount of ["1,200", "120,000", "12,000.5"]) expect(await ids(`?search=${amount}`), amount).toEqual([]);
    await pruneTransfers(db, app.token.slug, { finished: 1, underway: 0 });
    expect(await ids("")).toEqual(["Sepolia-0", "Sepolia-3"]);
    expect((await app.member.get(`${app.base}/transfers/Sepolia-1`)).status).toBe(404);
  });

  it("passes over what it could not catch up with, rather than keep the present waiting", async () => {
    await app.scan();
    await hub.client.mine({ blocks: 10 });
    await send(12_000n);
    await hub.client.mine({ blocks: 110 });
    await send(13_000n);
    proxy.reset({ maxLogRange: 2 });
    await scanTransfers(db, app.token, "Sepolia");
    expect((await app.list()).held).toMatchObject([{ id: "Sepolia-1" }]);
    expect(await coverage()).toMatchObject({ status: "current", gap: expect.stringContaining("passed over") });
    await app.scan(3);
    expect((await app.list()).held).toHaveLength(2);
    expect((await coverage()).gap).toBeNull();
  });
});
