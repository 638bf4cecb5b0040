import { encodeFunctionData, multicall3Abi, pad, stringToHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import type { Tracked } from "@/lib/authorities/authority";
import type { SafePayload } from "@/lib/authorities/payload";
import { safeAuthority } from "@/lib/authorities/safe";
import { safeEnvelope } from "@/lib/authorities/safe/envelope";
import { safeHashes, safeTypedData } from "@/lib/authorities/safe/hashes";
import { fullMultiSend, multiSendCallOnly } from "@/lib/authorities/safe/multi-send";
import { execCall, verifySafeSignature } from "@/lib/authorities/safe/signatures";
import { safeRejection, withNonce } from "@/lib/authorities/safe/transaction";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { Connection } from "@/lib/platforms/rpc";
import { startEvmChain, type EvmSandboxChain } from "@/lib/sandbox/evm";
import { safeArtifact, type SafeVersion } from "@/lib/sandbox/evm/artifacts";
import { callTo } from "@/lib/sandbox/evm/node";
import { deployer, multisigSigners, pauseSender } from "@/lib/sandbox/signers";
import type { SandboxSigner } from "@/lib/sandbox/types";
import { evmConnection, managerCall, readManager } from "../support/evm";
import { startRpcProxy, type Behaviour, type RpcProxy } from "../support/rpc-proxy";

type Leg = Tracked<SafePayload>;

const FEE = 1_000n;
const [first, second, third] = multisigSigners;
const owners = multisigSigners.map(({ evm }) => evm.address);
const singleton = safeArtifact("1.4.1", "singleton");
let chain: EvmSandboxChain;
let connection: Connection;
let proxy: RpcProxy;
let safe: Hex;
let version: SafeVersion;

beforeAll(async () => {
  chain = await startEvmChain({ chain: "Sepolia", version: "1.1.0", decimals: 6, mode: "locking", messageFee: FEE });
  await chain.handOver();
  await chain.snapshot();
  connection = evmConnection(chain);
  proxy = await startRpcProxy(chain.rpcUrl);
});
beforeEach(async () => {
  await chain.revert();
  [safe, version] = [chain.ownerSafe, "1.4.1"];
});
afterAll(() => Promise.all([proxy.stop(), chain.stop()]));

const limit = (amount: bigint) => managerCall(chain, "setOutboundLimit", amount);
const pause = () => managerCall(chain, "pause");
const onSafe = (name: string, ...args: unknown[]) => callTo(safe, singleton, name, args);
const peer = (id: number): EvmCall => ({
  platform: "evm",
  to: chain.transceiver,
  value: FEE,
  data: encodeFunctionData({ abi: chain.abis.transceiver, functionName: "setWormholePeer", args: [id, pad("0x01")] }),
});
const observe = (leg: Leg, via = connection) => safeAuthority.observe(via, { leg });

function through(behaviour: Behaviour) {
  proxy.reset(behaviour);
  return evmConnection(chain, proxy.url);
}

function packGroups(groups: EvmCall[][], via = connection) {
  const controller = {
    kind: "safe" as const,
    address: safe,
    version,
    owners,
    threshold: 2,
    nonce: 0,
    balance: 0n,
    modules: [],
    guard: null,
  };
  return safeAuthority.pack(via, {
    controller,
    groups: groups.map((calls) => ({ calls, changes: [], sender: safe, cost: 0n })),
  });
}

async function pack(...calls: EvmCall[]): Promise<Leg> {
  const [{ payload, tracking }] = await packGroups([calls]);
  return { payload, tracking, signatures: [] };
}

const atNonce = (leg: Leg, nonce: number): Leg => ({ ...leg, payload: withNonce(leg.payload, nonce) });

/** Signs the JSON text, parsed as a wallet would. */
async function sign(leg: Leg, ...signers: SandboxSigner[]): Promise<Leg> {
  const signatures = [...leg.signatures];
  for (const { evm } of signers) {
    const request: any = await safeAuthority.prepare(connection, { leg, action: "sign", actor: evm.address });
    expect(safeEnvelope.check({ payload: leg.payload, action: "sign", request })).toEqual([]);
    const data = await privateKeyToAccount(evm.privateKey).signTypedData(JSON.parse(request.typedData));
    signatures.push(await verifySafeSignature(leg.payload, { data, owners }));
  }
  return { ...leg, signatures };
}

const approved = async (...calls: EvmCall[]) => sign(await pack(...calls), first, second);

function prepareExecution(leg: Leg, memo?: string): Promise<any> {
  return safeAuthority.prepare(connection, { leg, action: "execute", actor: pauseSender.evm.address, memo });
}

async function execute(leg: Leg, memo?: string) {
  const request = await prepareExecution(leg, memo);
  expect(safeEnvelope.check({ payload: leg.payload, action: "execute", request })).toEqual([]);
  return (await chain.send({ ...request, from: pauseSender })).transactionHash;
}

describe.each(["1.3.0", "1.4.1", "1.5.0"] as const)("on Safe %s", (safeVersion) => {
  beforeEach(async () => {
    [safe, version] = [await chain.deploySafe({ version: safeVersion }), safeVersion];
    await chain.sendAs(chain.ownerSafe, managerCall(chain, "transferOwnership", safe));
  });

  it("hashes as getTransactionHash does", async () => {
    const { payload } = await pack(limit(1n), pause());
    const refund = {
      value: 1n,
      safeTxGas: 2n,
      baseGas: 3n,
      gasPrice: 4n,
      gasToken: chain.token,
      refundReceiver: owners[0],
      nonce: 5,
    };
    for (const t of [payload.transaction, { ...payload.transaction, ...refund }]) {
      const args = [
        t.to,
        t.value,
        t.data,
        t.operation,
        t.safeTxGas,
        t.baseGas,
        t.gasPrice,
        t.gasToken,
        t.refundReceiver,
        t.nonce,
      ];
      const hash = await chain.client.readContract({
        address: safe,
        abi: singleton.abi,
        functionName: "getTransactionHash",
        args,
      });
      expect(safeHashes({ ...payload, transaction: t }).safeTxHash).toBe(hash);
    }
  });

  it("takes a batch through two signatures to execution, with the executor paying the message fee", async () => {
    const leg = await sign(await pack(limit(5n), peer(1), pause()), third);
    expect(await observe(leg)).toMatchObject({
      phase: "voting",
      approvals: [owners[2]],
      threshold: 2,
      waitingForNonce: null,
    });
    expect((await observe(leg)).actors).toEqual({ sign: [owners[0], owners[1]] });
    await expect(prepareExecution(leg)).rejects.toThrow("1 of the 2 signatures");

    const ready = await sign(leg, first);
    expect(await observe(ready)).toMatchObject({ phase: "approved", actors: { execute: "anyone" } });
    await chain.client.setBalance({ address: safe, value: 400n });
    const id = await execute(ready, "head 1f");

    const { value, input } = await chain.client.getTransaction({ hash: id });
    expect([value, input.endsWith(stringToHex("head 1f").slice(2))]).toEqual([600n, true]);
    expect(await readManager(chain, "isPaused")).toBe(true);
    expect(await observe(ready)).toMatchObject({
      phase: "executed",
      transaction: { id, sender: pauseSender.evm.address },
    });
    await expect(prepareExecution(ready)).rejects.toThrow("has used nonce 0 already");
  });

  it("names the call that fails, also when only an earlier call makes it fail", async () => {
    await expect(prepareExecution(await approved(pause(), peer(1), pause()))).rejects.toThrow(
      `Call 3 of 3 to ${chain.manager} would fail. The contract is paused already.`,
    );
    await expect(prepareExecution(await approved(limit(1n), { ...peer(1), value: FEE + 1n }))).rejects.toThrow(
      /Call 2 of 2.*message fee/,
    );
    await expect(prepareExecution(await approved(managerCall(chain, "unpause")))).rejects.toThrow("is not paused");
  });

  it("tells a transaction that used its nonce and failed", async () => {
    const leg = await pack(managerCall(chain, "unpause"));
    leg.payload.transaction.safeTxGas = 100_000n;
    const signed = await sign(leg, first, second);
    await expect(prepareExecution(signed)).rejects.toThrow("is not paused");
    await chain.send({ from: deployer, ...execCall(signed.payload, signed.signatures) });
    expect((await observe(signed)).phase).toBe("failed");
  });
});

describe("packing", () => {
  it("sends one call direct, at the Safe's current nonce", async () => {
    await chain.execSafe(safe, [limit(1n)]);
    expect((await pack(pause())).payload.transaction).toMatchObject({ to: chain.manager, operation: 0, nonce: 1 });
  });

  it("picks a MultiSendCallOnly that is deployed, and refuses to batch without one", async () => {
    const leg = await approved(limit(1n), pause());
    await chain.client.setCode({ address: leg.payload.transaction.to, bytecode: "0x" });
    await expect(prepareExecution(leg)).rejects.toThrow("would use its nonce and do nothing");
    expect((await pack(limit(1n), pause())).payload.transaction.to).toBe(multiSendCallOnly[1].address);

    for (const { address } of multiSendCallOnly) await chain.client.setCode({ address, bytecode: "0x" });
    await expect(pack(limit(1n), pause())).rejects.toThrow("MultiSendCallOnly is not deployed on Sepolia");
    expect((await pack(pause())).payload.transaction.to).toBe(chain.manager);
  });

  it("splits a long batch between groups, into transactions that fit the gas cap", async () => {
    const pairs = Array.from({ length: 51 }, (_, i) => [
      managerCall(chain, "setPeer", i + 1, pad("0x01"), 6, 1n),
      peer(i + 1),
    ]);
    const packed = await packGroups(pairs);
    expect(packed.map(({ groups, payload }) => [groups.length, payload.transaction.nonce])).toEqual([
      [50, 0],
      [1, 1],
    ]);
    const hash = await execute(await sign({ ...packed[0], signatures: [] }, first, second));
    expect((await chain.client.getTransactionReceipt({ hash })).gasUsed).toBeLessThan(2n ** 24n);
  });

  it("refuses an address with no Safe", async () => {
    safe = deployer.evm.address;
    await expect(pack(pause())).rejects.toThrow(`There is no Safe at ${safe} on Sepolia.`);
  });

  it("refuses an RPC that is on another chain", async () => {
    const leg = await pack(pause());
    const other = through({ intercept: ({ method }) => (method === "eth_chainId" ? { result: "0x1" } : undefined) });
    await expect(packGroups([[pause()]], other)).rejects.toThrow("is on chain id 1, not 11155111");
    await expect(observe(leg, other)).rejects.toThrow("is on chain id 1");
  });
});

describe("votes", () => {
  it("executes with an eth_sign signature and one whose v is 0 or 1", async () => {
    const leg = await pack(pause());
    const shift = (data: Hex, by: number) =>
      data.slice(0, -2) + (parseInt(data.slice(-2), 16) + by).toString(16).padStart(2, "0");
    const raw = safeHashes(leg.payload).safeTxHash;
    const given = [
      shift(await privateKeyToAccount(first.evm.privateKey).signMessage({ message: { raw } }), 4),
      shift(await privateKeyToAccount(second.evm.privateKey).signTypedData(safeTypedData(leg.payload)), -27),
    ];
    const signatures = await Promise.all(given.map((data) => verifySafeSignature(leg.payload, { data, owners })));
    await chain.send({ from: deployer, ...execCall(leg.payload, [...signatures, ...signatures].reverse()) });
    expect(await readManager(chain, "isPaused")).toBe(true);
  });

  it("counts an approval made on chain, by a Safe that owns the Safe too", async () => {
    await chain.execSafe(safe, [onSafe("addOwnerWithThreshold", chain.pauserSafe, 2)]);
    const leg = await sign(await pack(pause()), first);
    await chain.execSafe(chain.pauserSafe, [onSafe("approveHash", safeHashes(leg.payload).safeTxHash)]);
    expect(await observe(leg)).toMatchObject({ phase: "approved", approvals: [chain.pauserSafe, owners[0]] });
    await execute(leg);
    expect(await readManager(chain, "isPaused")).toBe(true);
  });

  it("drops a former owner's signature, a repeated one, and any of an altered payload", async () => {
    const leg = await sign(atNonce(await pack(pause()), 1), first, second);
    const twice = [leg.signatures[0], { ...leg.signatures[0], signer: owners[2] }];
    expect((await observe({ ...leg, signatures: twice })).approvals).toEqual([owners[0]]);
    expect((await observe(atNonce(leg, 2))).approvals).toEqual([]);
    await chain.execSafe(safe, [onSafe("removeOwner", owners[0], owners[1], 2)]);
    expect(await observe(leg)).toMatchObject({
      phase: "voting",
      approvals: [owners[0]],
      actors: { sign: [owners[2]] },
    });
    await expect(sign(leg, second)).rejects.toThrow("is not an owner");
  });

  it("waits for earlier nonces", async () => {
    const leg = await sign(atNonce(await pack(pause()), 1), first, second);
    const progress = await observe(leg);
    expect([progress.phase, progress.waitingForNonce, progress.actors.execute]).toEqual(["approved", 0, undefined]);
    await expect(prepareExecution(leg)).rejects.toThrow("the Safe is at 0");
    await chain.execSafe(safe, [limit(1n)]);
    expect(await observe(leg)).toMatchObject({ waitingForNonce: null, actors: { execute: "anyone" } });
  });

  it("refuses to sign for a version that the Safe is not", async () => {
    const leg = await pack(pause());
    await expect(sign({ ...leg, payload: { ...leg.payload, version: "1.2.0" } }, first)).rejects.toThrow(
      "does not sign as version 1.2.0",
    );
  });

  it("says how much to send when neither the Safe nor the executor can pay", async () => {
    const leg = await approved(peer(1));
    for (const address of [safe, pauseSender.evm.address]) await chain.client.setBalance({ address, value: 0n });
    await expect(prepareExecution(leg)).rejects.toThrow(`Send 0.000000000000001 to the Safe ${safe}`);
  });
});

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
    version = "1.3.0";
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
