import { erc20Abi, parseEventLogs, stringToHex } from "viem";
import { afterAll, beforeAll, beforeEach, describe, expect, it, vi } from "vitest";
import type { Db } from "@/lib/db";
import { toUniversal, type Hex } from "@/lib/ntt/address";
import { startSandbox, type Sandbox } from "@/lib/sandbox";
import type { EvmSandboxChain } from "@/lib/sandbox/evm";
import { signPublished } from "@/lib/sandbox/evm/guardian";
import { startTraffic, traveller } from "@/lib/sandbox/traffic";
import { checkRequest } from "@/lib/transfers/check";
import { executorAbi } from "@/lib/transfers/evm/abi";
import { executorAddress } from "@/lib/transfers/executor/request";
import { scanTransfers } from "@/lib/transfers/scan";
import { pruneTransfers } from "@/lib/transfers/store";
import { submitTicket } from "@/lib/transfers/submit";
import { testDb } from "../support/db";
import { managerCall } from "../support/evm";
import { fulfil, snapshotChains } from "../support/proposals";
import { startRpcProxy, type RpcProxy } from "../support/rpc-proxy";
import { driveTransfers, holder, operator, startServices, type Driver } from "./driver";
import { executorCode } from "./executor-contract";
import { payee, quoter } from "./services";

const DAY = 86_400;
let sandbox: Sandbox;
let hub: EvmSandboxChain;
let spoke: EvmSandboxChain;
let db: Db;
let proxy: RpcProxy;
let services: Awaited<ReturnType<typeof startServices>>;
let app: Driver;
let revert: () => Promise<unknown>;

beforeAll(async () => {
  [services, sandbox, db] = await Promise.all([startServices(), startSandbox({ solana: false }), testDb()]);
  [hub, spoke] = sandbox.evm as [EvmSandboxChain, EvmSandboxChain];
  proxy = await startRpcProxy(hub.rpcUrl);
  const overrides = { ...sandbox.overrides, Sepolia: { ...sandbox.overrides.Sepolia, rpc: [proxy.url] } };
  app = await driveTransfers(db, sandbox, { overrides });
  revert = await snapshotChains(sandbox);
});
beforeEach(async () => {
  proxy.reset();
  services.wormholescan.clear();
  services.executor.reset();
  await revert();
  await app.reset();
});
afterAll(() => Promise.all([sandbox?.stop(), db?.close(), proxy?.stop(), services?.stop()]));

const tokens = (chain: EvmSandboxChain, whole: bigint) => whole * 10n ** BigInt(chain.decimals);
const balanceOn = ({ client, token }: EvmSandboxChain, address = holder.evm.address) =>
  client.readContract({ address: token, abi: erc20Abi, functionName: "balanceOf", args: [address] });

async function send(whole: bigint, from = hub, to = spoke) {
  const receipt = await from.transfer({ from: holder, amount: tokens(from, whole), to: to.chain, queue: true });
  const [vaa] = await signPublished(from, receipt);
  return { vaa: vaa!, receipt };
}

const vaaOf = async (chain: EvmSandboxChain, hash: string) =>
  (await signPublished(chain, await chain.client.getTransactionReceipt({ hash: hash as Hex })))[0]!;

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
    const wish = { action: "release-outbound", transfer: "BaseSepolia-0" } as const;
    expect((await app.draft(wish)).order.fee).toBe("42");
    const [released] = await app.act(wish);
    const before = await balanceOn(hub);
    await app.act({ action: "redeem", vaa: await vaaOf(spoke, released!) });
    expect(await balanceOn(hub)).toBe(before + tokens(hub, 200n));
    expect((await app.get(wish.transfer)).transfer.stage).toBe("delivered");
  });

  it("leaves the list when its sender cancels it", async () => {
    await send(12_000n);
    await app.scan();
    await hub.send({ from: holder, ...managerCall(hub, "cancelOutboundQueuedTransfer", 0n) });
    await app.scan(1);
    expect(await app.list()).toMatchObject({ held: [], finished: [{ stage: "cancelled", amount: "12000.000000" }] });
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
      expect(checkRequest(plan, { request: { ...request, ...change }, address })).toHaveLength(1);
    }
  });
});

describe("the audit of an action", () => {
  it("waits for the chain, and is written once", async () => {
    const { ticket, request } = await (await app.draft({ action: "redeem", vaa: (await send(5n)).vaa })).prepare();
    await spoke.client.setAutomine(false);
    const result = await fulfil(sandbox, operator, request);
    const { status } = await submitTicket(db, app.token, { ticket, result, timeoutMs: 0 });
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
    await hub.client.mine({ blocks: 3 });
    const pruned = ({ method, params }: any) =>
      method === "eth_getLogs" && Number(params[0].fromBlock) < 5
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
    expect(await ids("?search=%25%00")).toEqual([]);
    await pruneTransfers(db, app.token.slug, { finished: 1, underway: 0 });
    expect(await ids("")).toEqual(["Sepolia-0", "Sepolia-3"]);
    expect((await app.member.get(`${app.base}/transfers/Sepolia-1`)).status).toBe(404);
  });
});

describe("the Executor", () => {
  const address = executorAddress({ network: "Testnet", chain: "Sepolia" }) as Hex;
  const wish = { action: "request-delivery", transfer: "Sepolia-0" } as const;
  /** A base fee of 1,000 ten-billionths of a coin, and 500,000 gas at 1,000,000 wei. */
  const PRICE = 100_000_000_000n + 500_000_000_000n;
  let bytecode: Hex;
  beforeAll(() => void (bytecode = executorCode()));

  it("is paid its quoted price, with a request in the published layout", async () => {
    await send(5n);
    await app.scan();
    await expect(app.act(wish)).rejects.toThrow(`The Executor is not deployed at ${address}`);
    await hub.client.setCode({ address, bytecode });
    services.executor.behaviour.estimatedCost = `${PRICE}`;
    const [hash] = await app.act(wish);

    const { logs } = await hub.client.getTransactionReceipt({ hash: hash as Hex });
    const relayInstructions = `0x01${(500_000).toString(16).padStart(32, "0")}${"0".repeat(32)}`;
    expect(parseEventLogs({ abi: executorAbi, logs })[0]!.args).toMatchObject({
      ...{ quoterAddress: quoter.evm.address, amtPaid: PRICE, refundAddr: operator.evm.address, relayInstructions },
      ...{ dstChain: 10004, dstAddr: toUniversal(spoke.manager) },
      requestBytes: `${stringToHex("ERN1")}2712${toUniversal(hub.manager).slice(2)}${"0".repeat(64)}`,
    });
    expect(await hub.client.getBalance(payee.evm)).toBe(PRICE);
    expect(services.executor.requests.slice(-2)).toEqual([
      { route: "POST /v0/quote", body: { srcChain: 10002, dstChain: 10004, relayInstructions } },
      { route: "POST /v0/status/tx", body: { chainId: 10002, txHash: hash } },
    ]);
    expect(await app.audited()).toMatchObject([{ kind: "transfer.delivery-requested", transactionId: hash }]);

    services.executor.behaviour.relay = { status: "failed", failureCause: "no_transfer_found" };
    await app.scan(1);
    expect((await app.get(wish.transfer)).deliveries).toEqual([
      { transaction: hash, status: "failed", note: "no_transfer_found" },
    ]);
  });

  it("is paid in the transaction that releases a queued transfer", async () => {
    await hub.client.setCode({ address, bytecode });
    await send(12_000n);
    await hub.increaseTime(DAY);
    await app.scan();
    services.executor.behaviour.terms = { expiry: Math.floor(Date.now() / 1000) + 2 * DAY };
    const [hash] = await app.act(wish);
    expect(await hub.client.getBalance(payee.evm)).toBe(PRICE);
    await spoke.redeem(await vaaOf(hub, hash!));
    expect((await app.audited())[0]!.summary).toMatch(/^Released 12,000 DEMO .*, and paid the Executor/);
  });

  it("is not paid on a quote that fails a check", async () => {
    await send(5n);
    await app.scan();
    for (const [behaviour, problem] of [
      [{ terms: { signer: payee } }, "not signed by the quoter that it names"],
      [{ terms: { dstChain: 1 } }, "The quote is for Sepolia to Solana"],
      [{ terms: { expiry: Math.floor(Date.now() / 1000) + 5 } }, "has expired, or is about to"],
      [
        { estimatedCost: `${PRICE * 2n}` },
        "The price is 0.0000012 in the coin of Sepolia, but the signed terms come to 0.0000006",
      ],
      [{ terms: { baseFee: 10n ** 10n } }, "over the cap of $500"],
      [{ prefixes: ["ERV1"] }, "does not deliver NTT transfers"],
      [{ refusal: "Unsupported source chain" }, "quoter refused: Unsupported source chain"],
    ] as const) {
      services.executor.reset();
      Object.assign(services.executor.behaviour, behaviour);
      await expect(app.draft(wish)).rejects.toThrow(problem);
    }
    services.executor.reset();
    const { order, address } = await app.draft(wish);
    const cheap = await app.member.post(`${app.base}/transfer-orders/prepare`, {
      order: { ...order, price: "1" },
      address,
    });
    expect([cheap.status, cheap.body.errors[0].path]).toEqual([400, "signedQuote"]);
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
