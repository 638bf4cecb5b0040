// Each fault against the whole console: a proposal is carried from the config to the chain while the RPC misbehaves.
import { createWalletClient, http, parseUnits, type Hex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { afterEach, beforeEach, describe, expect, it, onTestFinished, vi } from "vitest";
import { verifyAudit } from "@/lib/audit";
import type { Db } from "@/lib/db";
import type { Leg } from "@/lib/proposals/types";
import type { Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { multisigSigners } from "@/sandbox/signers";
import { readManager } from "../support/evm";
import { driveConsole, fulfil, type DrivenConsole } from "../support/proposals";
import { useRestoredSandbox } from "../support/restored-sandbox";
import { startRpcProxy, type Fault, type RpcProxy } from "@/sandbox/rpc-proxy";

const LIMIT = { "Sepolia.limits.outbound": "500.0" };
const [sender] = multisigSigners;

let sandbox: Sandbox, chain: EvmSandboxChain, db: Db, proxy: RpcProxy;

useRestoredSandbox({ evm: 1, solana: false }, (started) => {
  ({ sandbox, db } = started);
  [chain] = sandbox.evm;
});
beforeEach(async () => {
  proxy = await startRpcProxy(chain.rpcUrl);
});
afterEach(() => proxy.stop());

const consoleOn = (...rpc: string[]) =>
  driveConsole(db, sandbox, { overrides: { Sepolia: { rpc, coreBridge: chain.coreBridge } } });

const statusAfterSync = async (app: DrivenConsole, leg: Leg) => (await app.sync(leg.proposalId)).legs[0]!.status;

/** Executes an approved leg without telling the console, as another tool would. */
const executeElsewhere = async (app: DrivenConsole, leg: Leg) =>
  fulfil(sandbox, sender, (await app.prepare(leg, "execute", sender)).body);

async function expectExecutedOnce(app: DrivenConsole, leg: Leg, transactionId?: string) {
  expect(await app.latest(leg)).toMatchObject({
    status: "executed",
    progress: { transaction: { id: transactionId ?? expect.any(String) } },
  });
  expect(await readManager(chain, "getCurrentOutboundCapacity")).toBe(parseUnits("500", 18));
  const kinds = (await app.story(leg.proposalId)).map(({ kind }) => kind);
  expect(kinds.filter((kind) => /^leg\.(executed|reopened|superseded|failed)/.test(kind))).toEqual(["leg.executed"]);
  expect(await verifyAudit(db)).toMatchObject({ ok: true });
}

describe("a proposal is carried through", () => {
  it("429s, HTML error pages, resets and lost answers at its only address", async () => {
    const app = await consoleOn(proxy.url);
    const despite = async <T>(fault: Fault, step: () => Promise<T>) => {
      proxy.reset();
      proxy.failNext(fault);
      return step();
    };
    const leg = (await despite("429", () => app.propose(LIMIT))).legs[0]!;
    await despite("html", () => app.act(leg, "sign", multisigSigners[0]));
    await despite("html-200", () => app.act(leg, "sign", multisigSigners[1]));
    expect(await despite("reset", () => statusAfterSync(app, leg))).toBe("ready");
    await despite("lose-answer", () => app.act(leg, "execute"));
    await expectExecutedOnce(app, leg);
  });

  it("a first address that hangs, by way of the second", async () => {
    const app = await consoleOn(proxy.url, chain.rpcUrl);
    proxy.reset({ fault: "hang" });
    const leg = (await app.propose(LIMIT)).legs[0]!;
    await expectExecutedOnce(app, await app.carry(leg));
    // It is tried again now and then, not waited on at each of some fifty requests.
    expect(proxy.stats.httpRequests).toBeGreaterThan(0);
    expect(proxy.stats.httpRequests).toBeLessThan(8);
  });

  it("a first address that asks for a minute's quiet, and gets it", async () => {
    const app = await consoleOn(proxy.url, chain.rpcUrl);
    proxy.reset({ fault: "429", retryAfterSeconds: 60 });
    const leg = (await app.propose(LIMIT)).legs[0]!;
    await expectExecutedOnce(app, await app.carry(leg));
    expect([1, 2]).toContain(proxy.stats.httpRequests);
  });

  it("a provider that takes no batches, on a chain without Multicall3", async () => {
    await chain.client.setCode({ address: "0xcA11bde05977b3631167028862bE2a173976CA11", bytecode: "0x" });
    proxy.reset({ maxBatch: 0 });
    const app = await consoleOn(proxy.url);
    const leg = (await app.propose(LIMIT)).legs[0]!;
    expect(leg.simulation?.outcome).toBe("passed");
    await expectExecutedOnce(app, await app.carry(leg));
    expect(await app.status()).toMatchObject({ chains: { Sepolia: { read: "ok" } }, changes: [] });
  });
});

describe("an execution that the console was not told of", () => {
  it("is found through narrow log ranges and small batches", async () => {
    const app = await consoleOn(proxy.url);
    const leg = await app.approve((await app.propose(LIMIT)).legs[0]!);
    await chain.client.mine({ blocks: 60 });
    const hash = await executeElsewhere(app, leg);
    await chain.client.mine({ blocks: 60 });
    proxy.reset({ maxLogRange: 10, maxBatch: 3 });
    await app.sync(leg.proposalId);
    await expectExecutedOnce(app, leg, hash);
    expect(proxy.stats.methods.filter((method) => method === "eth_getLogs").length).toBeGreaterThan(10);
  });

  it("is found once a lagging node catches up, and is not undone when it lags again", async () => {
    const app = await consoleOn(proxy.url);
    const leg = await app.approve((await app.propose(LIMIT)).legs[0]!);
    const hash = await executeElsewhere(app, leg);
    await chain.client.waitForTransactionReceipt({ hash: hash as Hex });
    await chain.client.mine({ blocks: 2 });

    proxy.reset({ lagBlocks: 3 });
    expect(await statusAfterSync(app, leg)).toBe("ready");
    proxy.reset();
    expect(await statusAfterSync(app, leg)).toBe("executed");
    proxy.reset({ lagBlocks: 3 });
    expect(await statusAfterSync(app, leg)).toBe("executed");
    expect((await app.status()).changes).toEqual([]);
    await expectExecutedOnce(app, leg, hash);
  });
});

describe("a transaction that a wallet sent", () => {
  /** Sends an approved leg into a pool that is not being mined, and tells the console. */
  async function sendPending() {
    const app = await consoleOn(proxy.url);
    const leg = await app.approve((await app.propose(LIMIT)).legs[0]!);
    const { to, data, value } = (await app.prepare(leg, "execute", sender)).body;
    const account = privateKeyToAccount(sender.evm.privateKey);
    const nonce = await chain.client.getTransactionCount({ address: account.address });
    const wallet = createWalletClient({ account, transport: http(chain.rpcUrl, { timeout: 60_000 }) });
    const send = (gwei: string, call = { to, data, value }) =>
      wallet.sendTransaction({ ...call, chain: null, nonce, gas: 1_000_000n, gasPrice: parseUnits(gwei, 9) });
    await chain.client.setAutomine(false);
    onTestFinished(() => chain.client.setAutomine(true));
    const hash = await send("2");

    proxy.reset();
    const submitted = app.admin.post(`${app.pathOf(leg)}/submit`, { action: "execute", result: hash });
    await vi.waitFor(() => expect(proxy.stats.methods).toContain("eth_getTransactionReceipt"), { timeout: 60_000 });
    // Skips the half minute that the console would wait for it.
    const now = Date.now;
    const clock = vi.spyOn(Date, "now").mockImplementation(() => now() + 31_000);
    expect((await submitted.finally(() => clock.mockRestore())).body.proposal.legs[0].status).toBe("ready");
    return { app, leg, hash, send };
  }

  async function expectSendsAgain(app: DrivenConsole, leg: Leg) {
    await chain.client.mine({ blocks: 1 });
    expect(await statusAfterSync(app, leg)).toBe("ready");
    await chain.client.setAutomine(true);
    await expectExecutedOnce(app, await app.act(leg, "execute"));
  }

  it("can be sent again after it is dropped", async () => {
    const { app, leg, hash } = await sendPending();
    await chain.client.dropTransaction({ hash });
    await expectSendsAgain(app, leg);
  });

  it("can be sent again after the wallet cancels it", async () => {
    const { app, leg, send } = await sendPending();
    await send("5", { to: sender.evm.address, data: "0x", value: 0n });
    await expectSendsAgain(app, leg);
  });

  it("is followed to its new hash after the wallet speeds it up", async () => {
    const { app, leg, send } = await sendPending();
    const faster = await send("5");
    await chain.client.mine({ blocks: 1 });
    await app.sync(leg.proposalId);
    await expectExecutedOnce(app, leg, faster);
  });
});
