import { parseGwei, parseTransaction } from "viem";
import { describe, expect, it } from "vitest";
import { parseSenders } from "@/lib/platforms/pause/senders";
import { startRpcProxy, type RpcRequest } from "@/sandbox/rpc-proxy";
import { multisigSigners, pauseSender } from "@/sandbox/signers";
import { managerCall } from "../support/evm";
import { allPaused, armed, armedOn, eventually, isPaused, pressed, proxies } from "./support";
import { sepolia, solana, startPress, useSandbox } from "./support";

useSandbox();

const isBroadcast = ({ method }: Pick<RpcRequest, "method">) => /^(eth_sendRaw|send)Transaction$/.test(method);
const broadcasts = (chain: string) => proxies[chain]!.stats.methods.filter((method) => isBroadcast({ method })).length;

describe("a press", () => {
  it("broadcasts on every chain in its second round trip, and reads each pause back", async () => {
    const depths: Record<string, number> = {};
    for (const [chain, proxy] of Object.entries(proxies)) {
      const note = (request: RpcRequest) => void (isBroadcast(request) && (depths[chain] ??= proxy.stats.roundTrips));
      proxy.reset({ latencyMs: 50, intercept: note });
    }
    const outcomes = await Promise.all(armed.map((target) => pressed(target)));
    expect(depths).toEqual({ Sepolia: 2, BaseSepolia: 2, Solana: 2 });
    expect(outcomes).toMatchObject(armed.map(() => ({ phase: "paused", transactionId: expect.any(String) })));
    expect(await allPaused()).toEqual([true, true, true]);
  });

  it("is harmless when two responders press at once, or one presses again", async () => {
    await Promise.all([...armed, ...armed].map((target) => pressed(target)));
    expect(await allPaused()).toEqual([true, true, true]);
    for (const proxy of Object.values(proxies)) proxy.reset();
    const again = await Promise.all(armed.map((target) => pressed(target)));
    expect(again).toEqual(armed.map(() => ({ phase: "paused", transactionId: null, already: true })));
    expect(Object.keys(proxies).map(broadcasts)).toEqual([0, 0, 0]);
  });

  it("pauses the others while the locking chain hangs, and that one once it returns", async () => {
    proxies.Sepolia!.reset({ fault: "hang" });
    const [hung, ...others] = await Promise.all(armed.map((target) => startPress(target)));
    await Promise.all(others.map(({ done }) => done));
    expect(await allPaused()).toEqual([false, true, true]);
    await eventually(() => hung!.last()?.phase).toBe("unreachable");
    proxies.Sepolia!.reset();
    await hung!.done;
    expect(await isPaused("Sepolia")).toBe(true);
  });

  it.each(["Sepolia", "Solana"] as const)("on %s, goes through a fallback when the first RPC hangs", async (chain) => {
    const dead = await startRpcProxy(proxies[chain]!.url, { fault: "hang" });
    const overrides = { [chain]: { rpc: [dead.url, proxies[chain]!.url] } };
    expect(await pressed(armedOn(chain), { overrides }).finally(dead.stop)).toMatchObject({ phase: "paused" });
  });

  it("goes through a fallback when the first RPC takes the transaction and drops it", async () => {
    const intercept = (request: RpcRequest) => (isBroadcast(request) ? { result: `0x${"0".repeat(64)}` } : undefined);
    const sink = await startRpcProxy(sepolia.rpcUrl, { intercept });
    const overrides = { Sepolia: { rpc: [sink.url, sepolia.rpcUrl] } };
    await pressed(armedOn("Sepolia"), { overrides, stuckMs: Infinity }).finally(sink.stop);
    expect(await isPaused("Sepolia")).toBe(true);
  });

  it("replaces a stuck transaction with a dearer one, and says paused only once that is mined", async () => {
    const sent: ReturnType<typeof parseTransaction>[] = [];
    proxies.Sepolia!.reset({ intercept: (r) => void (isBroadcast(r) && sent.push(parseTransaction(r.params![0]))) });
    await sepolia.client.setAutomine(false);
    const press = await startPress(armedOn("Sepolia"), { stuckMs: 100 });
    await eventually(() => press.last()?.attempt).toBeGreaterThanOrEqual(3);
    expect(press.seen.map(({ phase }) => phase)).not.toContain("paused");
    await sepolia.client.mine({ blocks: 1 });
    await press.done;

    const [first, second] = sent;
    expect(second!.nonce).toBe(first!.nonce);
    expect(second!.maxFeePerGas! * 10n).toBeGreaterThan(first!.maxFeePerGas! * 11n);
    expect(second!.maxPriorityFeePerGas! * 10n).toBeGreaterThan(first!.maxPriorityFeePerGas! * 11n);
    const { transactions } = await sepolia.client.getBlock();
    expect(transactions).toEqual([press.last().transactionId]);
  });

  it("catches up with a base fee that leaps after it was sent", async () => {
    await sepolia.client.setAutomine(false);
    const press = await startPress(armedOn("Sepolia"), { stuckMs: 100 });
    await eventually(() => press.last()?.phase).toBe("sent");
    await eventually(async () => {
      await sepolia.client.setNextBlockBaseFeePerGas({ baseFeePerGas: parseGwei("500") });
      await sepolia.client.mine({ blocks: 1 });
      return press.last().phase;
    }).toBe("paused");
  });

  it("signs a dropped Solana transaction again, with a new blockhash", async () => {
    proxies.Solana!.reset({ intercept: (request) => (isBroadcast(request) ? { result: "dropped" } : undefined) });
    const press = await startPress(armedOn("Solana"), { stuckMs: 100 });
    await eventually(() => press.last()?.phase).toBe("sent");
    const dropped = press.last().transactionId;
    await solana.expireBlockhashes();
    proxies.Solana!.reset();
    await press.done;
    expect(press.last()).toMatchObject({ phase: "paused", transactionId: expect.any(String) });
    expect(press.last().transactionId).not.toBe(dropped);
  });

  it("stops paying for a pause that is mined without effect", async () => {
    const target = armedOn("Sepolia");
    const [pause] = target.safePauses;
    const signatures = pause!.signatures.map((signature) => ({ ...signature, data: pause!.signatures[0]!.data }));
    const press = await startPress({ ...target, safePauses: [{ ...pause!, signatures }] });
    await eventually(() => press.last()?.obstacle?.code).toBe("would-fail");
    await press.stop();
    expect(broadcasts("Sepolia")).toBe(2);
  });

  it("sends nothing with a key that can sign or vote for the owner", async () => {
    const [{ evm, solana: member }] = multisigSigners;
    const solanaSenderKey = JSON.stringify([...Buffer.from(member.seed.slice(2), "hex")]);
    const senders = await parseSenders({
      NTT_CONSOLE_EVM_SENDER_KEY: evm.privateKey,
      NTT_CONSOLE_SOLANA_SENDER_KEY: solanaSenderKey,
    });
    for (const target of armed) {
      const press = await startPress(target, { senders });
      await eventually(press.last).toMatchObject({ phase: "needs-wallet", obstacle: { code: "sender-refused" } });
      await press.stop();
      expect(broadcasts(target.chain)).toBe(0);
    }
  });

  it("goes out once an empty gas account is topped up", async () => {
    const { address } = pauseSender.evm;
    await sepolia.client.setBalance({ address, value: 0n });
    const press = await startPress(armedOn("Sepolia"));
    await eventually(() => press.last()?.obstacle?.code).toBe("sender-unfunded");
    await sepolia.client.setBalance({ address, value: 10n ** 16n });
    await press.done;
    expect(await isPaused("Sepolia")).toBe(true);
  });

  it.each(["Sepolia", "Solana"] as const)("on %s, sends nothing once it has been called off", async (chain) => {
    proxies[chain]!.reset({ latencyMs: 300 });
    await (await startPress(armedOn(chain))).stop();
    expect(proxies[chain]!.stats.roundTrips).toBe(1);
    expect(await isPaused(chain)).toBe(false);
  });

  it("sees a pause that someone else makes on a chain with nothing armed", async () => {
    const press = await startPress({ ...armedOn("Sepolia"), safePauses: [] });
    await eventually(() => press.last()?.obstacle?.code).toBe("not-armed");
    await sepolia.execSafe(sepolia.pauserSafe, [managerCall(sepolia, "pause")]);
    await press.done;
    expect(press.last()).toEqual({ phase: "paused", transactionId: null, already: false });
  });

  it("keeps signatures out of what it reports, when a node repeats them", async () => {
    const intercept = (request: RpcRequest) =>
      isBroadcast(request) ? { error: { code: -32000, message: `invalid ${request.params![0]}` } } : undefined;
    proxies.Sepolia!.reset({ intercept });
    const press = await startPress(armedOn("Sepolia"));
    await eventually(() => press.last()?.obstacle?.code).toBe("send-refused");
    await press.stop();
    expect(JSON.stringify(press.seen)).not.toMatch(/[0-9a-f]{65}/);
  });
});
