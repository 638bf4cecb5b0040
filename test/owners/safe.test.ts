import { pad, stringToHex } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { beforeEach, describe, expect, it } from "vitest";
import { safeHashes, safeTypedData } from "@/lib/owners/safe/hashes";
import { multiSendCallOnly } from "@/lib/owners/safe/multi-send";
import { execCall } from "@/lib/owners/safe/exec-call";
import { verifySafeSignature } from "@/lib/owners/safe/signatures";
import type { Hex } from "@/lib/ntt/address";
import { deployer, multisigSigners, pauseSender } from "@/sandbox/signers";
import { sendFromKey } from "@/lib/signers/evm/key-signer";
import { managerCall, readManager } from "../support/evm";
import {
  FEE,
  actOn,
  approved,
  atNonce,
  chain,
  execute,
  limit,
  observe,
  onSafe,
  owners,
  pack,
  packGroups,
  pause,
  peer,
  prepareExecution,
  safe,
  sign,
  singleton,
  through,
  useSafeChain,
} from "../support/evm-safe";

const [first, second, third] = multisigSigners;

useSafeChain();

describe.each(["1.3.0", "1.4.1", "1.5.0"] as const)("on Safe %s", (safeVersion) => {
  beforeEach(async () => {
    actOn(await chain.deploySafe({ version: safeVersion }), safeVersion);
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

it("gives a gas limit where a Safe would use its nonce on a call that ran out of gas", async () => {
  const calls = Array.from({ length: 30 }, (_, i) => managerCall(chain, "setPeer", i + 1, pad("0x01"), 6, 1n));
  expect(await prepareExecution(await approved(...calls))).not.toHaveProperty("gas");
  // Any safeTxGas makes this Safe survive a failed call, as one before 1.3.0 always does.
  const leg = await pack(...calls);
  leg.payload.transaction.safeTxGas = 1n;
  const signed = await sign(leg, first, second);
  const request = await prepareExecution(signed);
  const outcomeWith = async (gas?: bigint) => {
    const hash = await sendFromKey(privateKeyToAccount(pauseSender.evm.privateKey), chain.rpcUrl, { ...request, gas });
    const { status } = await chain.client.waitForTransactionReceipt({ hash });
    return [status, (await observe({ ...signed, tracking: { ...signed.tracking, sent: [hash] } })).phase];
  };
  expect(await outcomeWith(undefined)).toEqual(["success", "failed"]);
  await chain.revert();
  expect(await outcomeWith(request.gas)).toEqual(["success", "executed"]);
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

  it("refuses an address with no Safe", async () => {
    actOn(deployer.evm.address, "1.4.1");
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
