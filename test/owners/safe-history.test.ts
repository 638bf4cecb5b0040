import { encodeFunctionData, multicall3Abi, pad } from "viem";
import { describe, expect, it } from "vitest";
import { fullMultiSend } from "@/lib/owners/safe/multi-send";
import { execCall } from "@/lib/owners/safe/exec-call";
import { safeArtifact } from "@/sandbox/evm/artifacts";
import { deployer, multisigSigners } from "@/sandbox/signers";
import {
  actOn,
  approved,
  atNonce,
  chain,
  connection,
  execute,
  limit,
  observe,
  pack,
  pause,
  proxy,
  safe,
  sign,
  through,
  useSafeChain,
} from "../support/evm-safe";
import { safeRejection } from "./safe-rejection";

const [first, second, third] = multisigSigners;

useSafeChain();

describe("following the chain", () => {
  it("looks at an open transaction in two round trips, with no log search", async () => {
    await observe(await approved(pause()), through({}));
    expect(proxy.stats.roundTrips).toBe(2);
    expect(proxy.stats.methods).not.toContain("eth_getLogs");
  });

  it("throws the connection's own error when it cannot read", async () => {
    await expect(observe(await pack(pause()), through({ fault: "401" }))).rejects.toMatchObject({
      name: "RpcUnreachable",
    });
  });

  it("is superseded by its rejection, and one rejection is not mistaken for another", async () => {
    const leg = await approved(pause());
    const rejection = await sign({ ...leg, payload: safeRejection(leg.payload), signatures: [] }, second, third);
    const id = await execute(rejection);
    expect(await observe(leg)).toMatchObject({ phase: "superseded", transaction: { id }, actors: {} });
    expect((await observe(rejection)).phase).toBe("executed");
    expect((await observe(atNonce(rejection, 1))).phase).toBe("voting");
    expect((await observe({ ...leg, tracking: { from: 0 } })).phase).toBe("superseded");
  });

  it("counts an exported batch as executed at an earlier or later nonce, through another MultiSend", async () => {
    actOn(safe, "1.3.0");
    const calls = [limit(7n), pause()];
    const leg = await pack(...calls);
    await chain.execSafe(safe, [limit(7n)]);
    expect((await observe(leg)).phase).toBe("superseded");
    const { transactionHash: id } = await chain.execSafe(safe, calls);
    for (const nonce of [0, 9])
      expect(await observe(atNonce(leg, nonce))).toMatchObject({ phase: "executed", transaction: { id } });
  });

  it("finds the same calls inside a relayer's transaction, but not ones that it only carries", async () => {
    const [real, decoy] = [await approved(pause()), await approved(limit(1n))];
    const calls = [real, decoy].map(({ payload, signatures }) => ({
      target: safe,
      allowFailure: true,
      callData: execCall(payload, signatures).data,
    }));
    const data = encodeFunctionData({ abi: multicall3Abi, functionName: "aggregate3", args: [calls] });
    await chain.send({ from: deployer, to: "0xcA11bde05977b3631167028862bE2a173976CA11", data });
    expect((await observe(atNonce(real, 4))).phase).toBe("executed");
    expect((await observe(decoy)).phase).toBe("superseded");
  });

  it.each([
    ["counts", fullMultiSend[0], "executed"],
    ["does not count", pad("0xbad0", { size: 20 }), "voting"],
  ])("%s the same batch delegated to %s", async (_, to, phase) => {
    const leg = await pack(limit(1n), pause());
    await chain.client.setCode({ address: to, bytecode: safeArtifact("1.3.0", "multiSendCallOnly").deployedBytecode });
    await execute(
      await sign(
        { ...leg, payload: { ...leg.payload, transaction: { ...leg.payload.transaction, to } } },
        first,
        second,
      ),
    );
    expect((await observe(atNonce(leg, 1))).phase).toBe(phase);
  });

  it("does not count the same calls from before it was packed", async () => {
    await chain.execSafe(safe, [limit(1n)]);
    const leg = await pack(limit(1n));
    await chain.execSafe(safe, [limit(2n)]);
    expect((await observe(leg)).phase).toBe("superseded");
  });

  it("searches in narrower ranges when the provider refuses a wide one", async () => {
    const leg = await approved(pause());
    await chain.client.mine({ blocks: 20 });
    const id = await execute(leg);
    expect(await observe(leg, through({ maxLogRange: 4 }))).toMatchObject({ phase: "executed", transaction: { id } });
  });

  it("finds the outcome where old logs are refused, by the newest logs or else by old state", async () => {
    const plan = { maxLogRange: 10, maxLogAge: 30 };
    const leg = await approved(pause());
    const rival = await pack(limit(1n));
    await chain.client.mine({ blocks: 90 });
    const id = await execute(leg);
    const executed = await observe(leg, through({ maxLogAge: 30 }));
    expect(executed).toMatchObject({ phase: "executed", transaction: { id } });

    await chain.client.mine({ blocks: 60 });
    expect(await observe(leg, through(plan))).toMatchObject({ phase: "executed", transaction: { id } });
    expect(await observe(rival, through(plan))).toMatchObject({ phase: "superseded", transaction: { id } });

    const head = Number(await chain.client.getBlockNumber());
    const intercept = ({ method, params }: any) =>
      method === "eth_call" && Number(params[1]) < head - 30
        ? { error: { code: -32000, message: "missing trie node" } }
        : undefined;
    const pruned = through({ ...plan, intercept });
    await expect(observe(leg, pruned)).rejects.toThrow(`no logs before block ${head - 30}, so whether this`);
    expect((await observe({ ...leg, tracking: executed.tracking }, pruned)).phase).toBe("executed");
  });

  it("searches once for another transaction's execution, and not at each look", async () => {
    const leg = await sign(atNonce(await pack(pause()), 1), first, second);
    await chain.execSafe(safe, [limit(1n)]);
    const { tracking } = await observe(leg);
    expect((await observe({ ...leg, tracking }, through({}))).phase).toBe("approved");
    expect(proxy.stats.methods).not.toContain("eth_getLogs");
  });

  it("never says superseded when logs are missing or refused, or the node lags", async () => {
    const leg = await sign(atNonce(await pack(pause()), 1), first, second);
    const earlier = await chain.execSafe(safe, [limit(1n)]);
    const logsAre = (answer: any) =>
      through({ intercept: ({ method }) => (method === "eth_getLogs" ? answer : undefined) });
    const refused = { error: { code: -32601, message: "no such method" } };
    expect(await observe(leg, logsAre(refused))).toMatchObject({ phase: "approved", tracking: leg.tracking });

    const id = await execute(leg);
    const { logs }: any = await connection.rpc.request("eth_getTransactionReceipt", [earlier.transactionHash]);
    await expect(observe(leg, logsAre({ result: [] }))).rejects.toThrow("does not show for what");
    await expect(observe(leg, logsAre({ result: logs }))).rejects.toThrow("does not show for what");
    await expect(observe(leg, logsAre(refused))).rejects.toThrow("no such method");
    expect((await observe(leg, through({ lagBlocks: 1 }))).phase).toBe("approved");

    const claiming = (sent: string) => ({ ...leg, tracking: { ...leg.tracking, sent: [sent] } });
    expect((await observe(claiming(id), logsAre(refused))).phase).toBe("executed");
    await expect(observe(claiming(earlier.transactionHash), logsAre(refused))).rejects.toThrow();
  });

  it("moves its search past old blocks only, and reopens after a reorg", async () => {
    const leg = await sign(atNonce(await pack(pause()), 1), first, second);
    await chain.execSafe(safe, [limit(1n)]);
    await chain.client.mine({ blocks: 260 });
    const { tracking } = await observe(leg);
    expect(tracking.from).toBe(Number(await chain.client.getBlockNumber()) - 255);

    const fork = await chain.client.snapshot();
    await execute(leg);
    const executed = await observe({ ...leg, tracking });
    expect(executed.phase).toBe("executed");
    await chain.client.revert({ id: fork });
    expect((await observe({ ...leg, tracking: executed.tracking })).phase).toBe("approved");
    await chain.execSafe(safe, [limit(2n)]);
    expect((await observe({ ...leg, tracking: executed.tracking })).phase).toBe("superseded");
  });
});
