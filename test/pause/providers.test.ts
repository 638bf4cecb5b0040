import { VersionedTransaction } from "@solana/web3.js";
import { parseEther, parseGwei, type Hex } from "viem";
import { signTransaction } from "viem/accounts";
import { describe, expect, it } from "vitest";
import { drillTargets } from "@/lib/pause/drill";
import type { Chain } from "@/lib/ntt/chains";
import { replyTo } from "@/lib/platforms/evm/pause/outbox";
import { pauserFor } from "@/lib/platforms/pause/pauser";
import { setPaused } from "@/lib/platforms/solana/calls";
import { sendTransaction } from "@/lib/platforms/solana/client";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { connect } from "@/lib/rpc/connect";
import { RpcError } from "@/lib/rpc/connection";
import { EndpointMemories } from "@/lib/rpc/memories";
import { FREE_PLAN, LIES, type Behaviour, type RpcRequest } from "@/sandbox/rpc-proxy";
import { multisigSigners, pauseSender } from "@/sandbox/signers";
import { keypairOf } from "@/sandbox/solana";
import { managerCall } from "../support/evm";
import { snapshotChains } from "../support/proposals";
import { armedOn, armTogether, behind, drill, drillCodes, eventually, isPaused, pressed } from "./support";
import { direct, sandbox, senders, sepolia, solana, startPress, useSandbox } from "./support";

useSandbox({ evm: 1 });

const BOTH = ["Sepolia", "Solana"] as const;
const { address, privateKey } = pauseSender.evm;
const SLOW = { latencyMs: 60 };
const patienceMs = 800;
const claims = (chain: Chain, paused: boolean) => ({ claims: { paused, managers: [armedOn(chain).manager] } });
const sends = (methods: string[]) => methods.filter((method) => /^(eth_sendRaw|send)Transaction$/.test(method)).length;
const balance = () => sepolia.client.getBalance({ address });
const unpause = () => sepolia.execSafe(sepolia.ownerSafe, [managerCall(sepolia, "unpause")]);

async function pressBehind(chain: Chain, ...behaviours: Behaviour[]) {
  const last = await pressed(armedOn(chain), { ...(await behind(chain, ...behaviours)), patienceMs });
  expect(await isPaused(chain)).toBe(true);
  return last;
}

async function leaveStuck(maxFeePerGas: bigint) {
  await sepolia.client.setAutomine(false);
  const fees = { maxFeePerGas, maxPriorityFeePerGas: maxFeePerGas };
  const transaction = { chainId: sepolia.chainId, nonce: 0, to: address, gas: 21_000n, ...fees };
  await sepolia.client.sendRawTransaction({
    serializedTransaction: await signTransaction({ privateKey, transaction }),
  });
}

describe.each(BOTH)("on %s, a pause goes out", (chain) => {
  it.each(["no-backend", "402", "500", "odd-error"] as const)("when the first endpoint answers %s", async (fault) => {
    expect(await pressBehind(chain, { fault }, {})).toMatchObject({ transactionId: expect.any(String) });
  });

  it("when a fast endpoint says that it is paused already", async () => {
    expect(await pressBehind(chain, claims(chain, true), SLOW)).toMatchObject({ already: false });
  });

  it("when its only endpoint has told a background job to wait a minute", async () => {
    const { list, overrides } = await behind(chain, { fault: "429", retryAfterSeconds: 60 });
    const memories = new EndpointMemories();
    await expect(connect({ network: "Testnet", chain, overrides, memories }).rpc.request("getSlot")).rejects.toThrow(
      /limiting/,
    );
    list[0]!.reset();
    expect(await pressed(armedOn(chain), { overrides, memories })).toMatchObject({ phase: "paused" });
  });

  it("through a free plan, on a chain with 2 s blocks", async () => {
    await sepolia.client.setIntervalMining({ interval: 2 });
    const last = await pressBehind(chain, FREE_PLAN).finally(() => sepolia.client.setIntervalMining({ interval: 0 }));
    expect(last).toMatchObject({ transactionId: expect.any(String) });
  });

  it("and names an endpoint that still says running", async () => {
    const last = await pressBehind(chain, {}, { ...claims(chain, false), lies: ["no-receipts"] }, {});
    expect(last.warning).toBe("RPC 1 and RPC 3 read it as paused, and RPC 2 did not.");
  });
});

describe("a liar that answers first", () => {
  it.each(LIES)("cannot stop a pause, or make it dear, with %s", async (lie) => {
    const before = await balance();
    await pressBehind("Sepolia", { lies: [lie] }, SLOW);
    expect(before - (await balance())).toBeLessThan(parseEther("0.005"));
  });

  it("cannot stop a Solana pause with a false blockhash", async () => {
    await pressBehind("Solana", { lies: ["blockhash"], dropsTransactions: true }, SLOW);
  });

  it("cannot pause a token that nobody asked for", async () => {
    const targets = await armTogether();
    const liar = { claims: { paused: true, managers: [targets[0].manager] }, lies: ["safe-nonce" as const] };
    await pressed(targets[1], { targets, patienceMs, ...(await behind("Sepolia", liar, SLOW, SLOW)) });
    expect(await Promise.all(targets.map(({ manager }) => isPaused("Sepolia", manager)))).toEqual([false, true, false]);
  });

  it.each(BOTH)("cannot make a press on %s end as paused with nothing armed", async (chain) => {
    const options = { patienceMs: 400, ...(await behind(chain, claims(chain, true), SLOW)) };
    const press = await startPress({ ...armedOn(chain), safePauses: [], squadsPauses: [] }, options);
    await eventually(() => press.last()?.obstacle?.code).toBe("rpc-disagreement");
    await press.stop();
    expect(press.last().obstacle.message).toMatch(/^RPC 1 read it as paused, and RPC 2 did not/);
  });

  it.each(BOTH)("cannot keep the armed pause on %s from a wallet", async (chain) => {
    const liars: Behaviour[] = [claims(chain, true), { lies: ["low-threshold", "blockhash"] }];
    const target = armedOn(chain);
    const from = multisigSigners[0][chain === "Solana" ? "solana" : "evm"].address;
    const request = async (...behaviours: Behaviour[]) => {
      const connection = connect({ network: "Testnet", chain, ...(await behind(chain, ...behaviours)) });
      return (await pauserFor(chain)).request(connection, {
        targets: [target],
        wanted: [target.manager],
        spare: [],
        from,
      });
    };
    const got = (await request(...liars, { fault: "500" }, SLOW))!;
    if (got.type === "evm-send") await sepolia.send({ from: multisigSigners[0], to: got.to, data: got.data });
    if (got.type === "solana-send") {
      const transaction = VersionedTransaction.deserialize(Buffer.from(got.transaction, "base64"));
      transaction.sign([keypairOf(multisigSigners[0])]);
      await sendTransaction(direct(chain), Buffer.from(transaction.serialize()).toString("base64"));
    }
    expect(await isPaused(chain)).toBe(true);
  });
});

it("does not let a slower liar replace the good transaction with a bad one", async () => {
  await sepolia.client.setAutomine(false);
  const { overrides } = await behind("Sepolia", {}, { ...SLOW, lies: ["low-threshold"] });
  const press = await startPress(armedOn("Sepolia"), { overrides, patienceMs });
  await eventually(() => press.last()?.attempt).toBe(2);
  await sepolia.client.mine({ blocks: 1 });
  expect(await isPaused("Sepolia")).toBe(true);
  await press.stop();
});

it("stops paying, and names both, when one of two endpoints hides the pause", async () => {
  let nonce = 0;
  const rewrite = ({ method }: RpcRequest, result: unknown) => (/Count$/.test(method) ? `0x${nonce++}` : result);
  const staleBlock = Number(await sepolia.client.getBlockNumber({ cacheTime: 0 }));
  const { overrides } = await behind("Sepolia", { staleBlock, rewrite, lies: ["no-receipts"] }, {});
  const press = await startPress(armedOn("Sepolia"), { overrides, patienceMs });
  await eventually(() => press.last()?.obstacle?.message).toMatch(/^RPC 2 read it as paused, and RPC 1 did not/);
  await press.stop();
  expect(await sepolia.client.getTransactionCount({ address })).toBeLessThanOrEqual(4);
});

it("ends a press past an endpoint that has stopped following the chain", async () => {
  expect((await pressBehind("Sepolia", { lagBlocks: 1 }, {})).warning).toMatch(/RPC 1 did not/);
});

it("never takes a provider's error for a missing manager", async () => {
  const options = await behind("Sepolia", { fault: "odd-error" });
  const press = await startPress(armedOn("Sepolia"), options);
  await eventually(() => press.last()?.phase).toBe("unreachable");
  await press.stop();
  expect(await drillCodes(armedOn("Sepolia"), options)).toEqual(["unreachable"]);
});

it("pauses three tokens behind 10 calls a second with none refused before the broadcast", async () => {
  const targets = await armTogether();
  const { list, overrides } = await behind("Sepolia", { callsPerSecond: 10 });
  await pressed(targets[0], { targets, wanted: targets, overrides });
  expect(list[0]!.stats.methods.indexOf("eth_sendRawTransaction")).toBe(6);
});

it("pays what a chain asks where gas is cheap in the coin", async () => {
  await sepolia.client.setBalance({ address, value: parseEther("100") });
  await sepolia.client.setNextBlockBaseFeePerGas({ baseFeePerGas: parseGwei("5000") });
  await sepolia.client.mine({ blocks: 1 });
  await pressBehind("Sepolia", {}, { lies: ["low-prices"] });
});

describe("behind a stuck transaction of the sender key", () => {
  it("a drill reports it, and a press outbids it at once", async () => {
    await leaveStuck(parseGwei("500"));
    expect(await drillCodes(armedOn("Sepolia"))).toEqual(["sender-stuck"]);
    const press = await startPress(armedOn("Sepolia"), { stuckMs: Infinity });
    await eventually(() => press.last()?.phase).toBe("sent");
    await sepolia.client.mine({ blocks: 1 });
    await press.done;
    expect(press.seen[0]).toMatchObject({ phase: "sent", transactionId: press.last().transactionId });
  });

  it("a press names one that it cannot outbid, and shows no bid as sent", async () => {
    await leaveStuck((await balance()) / 21_000n / 2n);
    const press = await startPress(armedOn("Sepolia"));
    await eventually(() => press.seen.length).toBeGreaterThan(2);
    await press.stop();
    expect(press.seen).toMatchObject(press.seen.map(() => ({ obstacle: { code: "sender-stuck" } })));
  });

  it.each([
    ["unknown account", "refused"],
    ["known transaction: 5f", "accepted"],
    ["OldNonce", "nonce-used"],
    ["ReplacementNotAllowed", "underpriced"],
  ])("a node's %j means %s", (message, kind) => {
    expect(replyTo(new RpcError({ code: -32000, message })).kind).toBe(kind);
  });
});

describe("following a pause", () => {
  async function follow(chain: Chain, behaviours: Behaviour[], more = {}) {
    const events: unknown[] = [];
    const { list, overrides } = await behind(chain, ...behaviours);
    const press = await startPress(armedOn(chain), {
      ...{ overrides, patienceMs, ...more },
      onFinal: (_manager, finality) => events.push(finality),
      onUndone: (_manager, undone) => events.push(undone),
    });
    return { ...press, events, list };
  }
  const finalize = () => sepolia.client.mine({ blocks: 65 });

  it.each(BOTH)("sends it again on %s when a reorganisation undoes it", async (chain) => {
    const reorganise = await snapshotChains(sandbox);
    let settled = false;
    // The sandbox's Solana calls everything finalized at once.
    const rewrite = (_request: RpcRequest, result: unknown) =>
      settled ? result : JSON.parse(JSON.stringify(result).replaceAll("finalized", "confirmed"));
    const press = await follow(chain, [{ rewrite }, { rewrite }]);
    await eventually(() => press.last()?.phase).toBe("paused");
    const { transactionId } = press.last();
    await reorganise();
    await eventually(() => press.events).toEqual([{ transactionId }]);
    await eventually(() => isPaused(chain)).toBe(true);
    settled = true;
    await finalize();
    await press.done;
    expect(press.events).toEqual([{ transactionId }, { confirmed: true }]);
    expect(press.last().phase).toBe("paused");
  });

  it.each(BOTH)(
    "resumes on %s from a transaction id, and leaves an unpause alone though a liar hides it",
    async (chain) => {
      const { transactionId } = await pressed(armedOn(chain));
      if (chain === "Sepolia") await unpause();
      else
        await solana.execSquads([toInstruction(setPaused({ manager: solana.manager, sender: solana.vault }, false))]);
      const following = [{ manager: armedOn(chain).manager, transactionId }];
      const press = await follow(chain, [{ lies: ["no-receipts"] }, {}], { wanted: [], following });
      await eventually(() => press.list[1]!.stats.httpRequests).toBeGreaterThanOrEqual(4);
      press.list[0]!.reset();
      await finalize();
      await press.done;
      expect(press.events).toEqual([{ confirmed: true }]);
      expect(press.list.map(({ stats }) => sends(stats.methods))).toEqual([0, 0]);
      expect(await isPaused(chain)).toBe(false);
    },
  );
});

describe("a drill", () => {
  async function traffic(behaviour: Behaviour, trusted = false) {
    const targets = await armTogether();
    let seen = "";
    const intercept = (request: RpcRequest) => void (seen += JSON.stringify(request).toLowerCase());
    const { list, overrides } = await behind("Sepolia", { ...behaviour, intercept });
    const { rpc } = overrides.Sepolia!;
    const options = { targets, senders, overrides: { Sepolia: { rpc, rpcOptions: { [rpc[0]!]: { trusted } } } } };
    const drills = await drillTargets(targets, options);
    const signatures = targets.flatMap(({ safePauses }) => safePauses.flatMap((pause) => pause.signatures));
    const leaked = signatures.some(
      ({ data }) => seen.includes(data.slice(2, 66)) || seen.includes(data.slice(66, 130)),
    );
    expect(drills.map(({ armed, obstacles }) => [armed, obstacles])).toEqual(targets.map(() => [true, []]));
    return { leaked, calls: list[0]!.stats.requests, notes: drills[0]!.notes };
  }

  it("shows no endpoint the signatures, and takes a few calls a token", async () => {
    expect(await traffic({ maxCallGas: 2_000_000 })).toEqual({ leaked: false, calls: 15, notes: undefined });
  });

  it("says what it could not check without state overrides", async () => {
    const notes = [expect.stringContaining("no state overrides")];
    expect(await traffic({ noStateOverrides: true })).toMatchObject({ leaked: false, notes });
  });

  it("runs the real transaction on a trusted endpoint", async () => {
    expect(await traffic({ noStateOverrides: true }, true)).toMatchObject({ leaked: true, notes: undefined });
  });

  it("finds a signature that is not its signer's", async () => {
    const [pause] = armedOn("Sepolia").safePauses;
    const signatures = pause!.signatures.map((signature) => ({ ...signature, data: pause!.signatures[0]!.data }));
    expect(await drillCodes({ ...armedOn("Sepolia"), safePauses: [{ ...pause!, signatures }] })).toEqual([
      "would-fail",
    ]);
  });

  it("finds a pause that does nothing, without state overrides too", async () => {
    const bytecode: Hex = `0x60003560e01c63b187bd26141573${sepolia.pauserSafe.slice(2)}0260005260206000f3`;
    await sepolia.client.setCode({ address: sepolia.manager, bytecode });
    const options = await behind("Sepolia", { noStateOverrides: true });
    expect(await drillCodes(armedOn("Sepolia"), options)).toEqual(["would-fail"]);
  });

  it("is not made ready by one endpoint that serves an old state", async () => {
    const liar = { staleBlock: Number(await sepolia.client.getBlockNumber({ cacheTime: 0 })) };
    await sepolia.execSafe(sepolia.pauserSafe, [{ to: sepolia.pauserSafe }]);
    const target = armedOn("Sepolia");
    expect(await drillCodes(target, await behind("Sepolia", liar))).toEqual([]);
    expect(await drillCodes(target, await behind("Sepolia", liar, {}))).toEqual(["nonce-used", "rpc-disagreement"]);
    expect(await drill(target, await behind("Sepolia", liar, {}, {}))).toMatchObject({
      obstacles: [{ code: "nonce-used" }],
      notes: [expect.stringContaining("RPC 1 finds it ready")],
    });
  });
});
