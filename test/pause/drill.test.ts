import { PublicKey } from "@solana/web3.js";
import { pad, toHex, type Hex } from "viem";
import { describe, expect, it } from "vitest";
import { executeCalls, voteCalls } from "@/lib/owners/squads/instructions";
import { compileMessage } from "@/lib/owners/squads/message";
import { squadsPausePayload } from "@/lib/owners/squads/pause";
import { readQueue } from "@/lib/owners/squads/queued-pauses";
import { multicall3Address } from "@/lib/platforms/evm/multicall";
import { parseSenders } from "@/lib/platforms/pause/senders";
import type { Target } from "@/lib/platforms/pause/target";
import { claimOwnership, setPaused, transferOwnership } from "@/lib/platforms/solana/calls";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { signPause } from "@/sandbox/arm";
import { ownArtifacts, safeArtifact } from "@/sandbox/evm/artifacts";
import { callTo } from "@/sandbox/evm/node";
import { deployer, multisigSigners, pauseSender } from "@/sandbox/signers";
import { keypairOf } from "@/sandbox/solana";
import { approveOnSquads } from "@/sandbox/solana/approve";
import { managerCall } from "../support/evm";
import {
  allPaused,
  armed,
  armedOn,
  armTogether,
  direct,
  drill,
  drillCodes,
  eventually,
  isPaused,
  pressed,
  proxies,
  sepolia,
  solana,
  startPress,
  useSandbox,
} from "./support";

useSandbox({ evm: 1 });

const [one, two, three] = multisigSigners;
const onSafe = (safe: Hex, name: string, ...args: unknown[]) =>
  callTo(safe, safeArtifact("1.4.1", "singleton"), name, args);
/** As the Safe itself, so that its nonce stays and only the change is at fault. */
const reconfigure = (name: string, ...args: unknown[]) =>
  sepolia.sendAs(sepolia.pauserSafe, onSafe(sepolia.pauserSafe, name, ...args));
const asOwner = (name: string, ...args: unknown[]) =>
  sepolia.execSafe(sepolia.ownerSafe, [managerCall(sepolia, name, ...args)]);
const codeAt = (address: Hex, bytecode: Hex) => sepolia.client.setCode({ address, bytecode });

const vault = () => ({ address: solana.vault, multisig: solana.multisig, vaultIndex: solana.vaultIndex });
const armedAct = () => ({
  payload: squadsPausePayload(vault(), solana.manager),
  index: armedOn("Solana").squadsPauses[0]!.index,
});
const byVault = () => ({ manager: solana.manager, sender: solana.vault });
const senderKey = new PublicKey(pauseSender.solana.address);
const senderWith = (mask: number) =>
  solana.changeMultisig([
    { __kind: "RemoveMember", oldMember: senderKey },
    { __kind: "AddMember", newMember: { key: senderKey, permissions: { mask } } },
  ]);

it("finds every armed pause ready, and sends nothing", async () => {
  for (const target of armed) {
    expect(await drill(target)).toEqual({ paused: false, armed: true, obstacles: [], alsoPauses: [] });
  }
  expect(await allPaused()).toEqual([false, false]);
});

it("still simulates with no sender key, or with one that is no key", async () => {
  for (const target of armed) {
    expect(await drillCodes(target, { senders: await parseSenders({}) })).toEqual(["no-sender"]);
    const senders = await parseSenders({
      NTT_CONSOLE_EVM_SENDER_KEY: "0".repeat(64),
      NTT_CONSOLE_SOLANA_SENDER_KEY: "[1,2,3]",
    });
    expect(await drillCodes(target, { senders })).toEqual(["sender-invalid"]);
  }
});

it("never calls a chain that it cannot reach ready", async () => {
  for (const target of armed) {
    proxies[target.chain]!.reset({ fault: "401" });
    expect(await drillCodes(target)).toEqual(["unreachable"]);
  }
});

describe("on a Safe, a drill catches", () => {
  const GUARD = "0x00000000000000000000000000000000000000Aa";
  const GUARD_SLOT = "0x4a204f620c8c5ccdca3fd54d003badd85ba500436a431f0cbda4f558c93c34c8";
  const IMPLEMENTATION_SLOT = "0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc";
  const faults: [string, string, () => Promise<unknown>][] = [
    ["a used nonce", "nonce-used", () => sepolia.execSafe(sepolia.pauserSafe, [{ to: sepolia.pauserSafe }])],
    [
      "a signer who was replaced",
      "owners-changed",
      () => reconfigure("swapOwner", one.evm.address, two.evm.address, deployer.evm.address),
    ],
    ["a raised threshold", "signatures-missing", () => reconfigure("changeThreshold", 3)],
    ["a new pauser", "role-moved", () => asOwner("transferPauserCapability", deployer.evm.address)],
    [
      "a guard that refuses",
      "would-fail",
      async () => {
        await codeAt(GUARD, "0x60006000fd");
        await sepolia.client.setStorageAt({ address: sepolia.pauserSafe, index: GUARD_SLOT, value: pad(GUARD) });
      },
    ],
    [
      "a manager upgraded to one whose pause does nothing",
      "would-fail",
      async () => {
        // Answers isPaused() with 0, and all else with the pauser Safe's address.
        await codeAt(GUARD, `0x60003560e01c63b187bd26141573${sepolia.pauserSafe.slice(2)}0260005260206000f3`);
        await sepolia.client.setStorageAt({ address: sepolia.manager, index: IMPLEMENTATION_SLOT, value: pad(GUARD) });
      },
    ],
    ["a manager that is gone", "no-manager", () => codeAt(sepolia.manager, "0x")],
    [
      "an empty gas account",
      "sender-unfunded",
      () => sepolia.client.setBalance({ address: pauseSender.evm.address, value: 1000n }),
    ],
    [
      "a sender key that has become an owner of the owner Safe",
      "sender-refused",
      () =>
        sepolia.execSafe(sepolia.ownerSafe, [
          onSafe(sepolia.ownerSafe, "addOwnerWithThreshold", pauseSender.evm.address, 2),
        ]),
    ],
  ];
  it.each(faults)("%s", async (_name, code, spoil) => {
    await spoil();
    expect(await drill(armedOn("Sepolia"))).toMatchObject({ obstacles: [{ code, fix: expect.stringMatching(/\w/) }] });
  });

  it("nothing, where a spare signature stands in for a removed owner's", async () => {
    const target = armedOn("Sepolia");
    const spare = {
      ...target,
      safePauses: [await signPause(target.safePauses[0]!, sepolia.chainId, [one, two, three])],
    };
    await reconfigure("removeOwner", one.evm.address, two.evm.address, 2);
    expect(await drillCodes(spare)).toEqual([]);
    expect(await pressed(spare)).toMatchObject({ phase: "paused" });
  });

  it("an owner proxy that has changed hands", async () => {
    const proxy = await sepolia.deploy(ownArtifacts.OwnerProxy, [sepolia.ownerSafe]);
    await asOwner("transferOwnership", proxy);
    const target = armedOn("Sepolia");
    const terms = { ...target.safePauses[0]!, safe: sepolia.ownerSafe, via: proxy, nonce: 1 };
    const behind = { ...target, safePauses: [await signPause(terms, sepolia.chainId)] };
    expect(await drillCodes(behind)).toEqual([]);
    await sepolia.client.setStorageAt({ address: proxy, index: toHex(0, { size: 32 }), value: pad(GUARD) });
    expect(await drillCodes(behind)).toEqual(["would-fail"]);
  });
});

describe("on Squads, a drill catches", () => {
  const faults: [string, string, () => Promise<unknown>][] = [
    [
      "a cancelled pause",
      "pause-spent",
      () => {
        const votes = [one, two].flatMap((s) => voteCalls({ ...armedAct(), member: s.solana.address, vote: "cancel" }));
        return solana.send({ instructions: votes.map(toInstruction), signers: [one, two].map(keypairOf) });
      },
    ],
    [
      "a pause that was used, and undone",
      "pause-spent",
      async () => {
        const calls = executeCalls({ ...armedAct(), member: one.solana.address });
        await solana.send({ instructions: calls.map(toInstruction), signers: [keypairOf(one)] });
        await solana.execSquads([toInstruction(setPaused(byVault(), false))]);
      },
    ],
    ["a new time lock", "time-locked", () => solana.changeMultisig([{ __kind: "SetTimeLock", newTimeLock: 3600 }])],
    [
      "a new owner",
      "role-moved",
      async () => {
        await solana.execSquads([toInstruction(transferOwnership(byVault(), deployer.solana.address))]);
        const claim = claimOwnership({ manager: solana.manager, sender: deployer.solana.address });
        await solana.send({ instructions: [toInstruction(claim)], signers: [keypairOf(deployer)] });
      },
    ],
    [
      "a sender key that was removed",
      "sender-not-member",
      () => solana.changeMultisig([{ __kind: "RemoveMember", oldMember: senderKey }]),
    ],
    ["a sender key that can vote", "sender-refused", () => senderWith(6)],
    ["a sender key with no SOL", "sender-unfunded", () => solana.setAccount(senderKey, null)],
  ];
  it.each(faults)("%s", async (_name, code, spoil) => {
    await spoil();
    expect(await drill(armedOn("Solana"))).toMatchObject({ obstacles: [{ code, fix: expect.stringMatching(/\w/) }] });
  });

  it("nothing once the time lock is served, though the members have changed", async () => {
    await solana.changeMultisig([{ __kind: "SetTimeLock", newTimeLock: 3600 }]);
    await solana.increaseTime(3601);
    expect(await drillCodes(armedOn("Solana"))).toEqual([]);
    expect(await pressed(armedOn("Solana"))).toMatchObject({ phase: "paused" });
  });

  it("an approved unpause, which the sender key will not execute either", async () => {
    const message = compileMessage(solana.vault, [setPaused(byVault(), false)]);
    const index = await approveOnSquads(solana, direct("Solana"), { ...armedAct().payload, message });
    expect(await readQueue(direct("Solana"), vault() as any, solana.manager)).toMatchObject({
      pauses: [{ index: armedAct().index, approved: true }],
      warnings: [{ code: "standing-unpause", message: expect.stringContaining(`transaction ${index} `) }],
    });
    const press = await startPress({ ...armedOn("Solana"), squadsPauses: [{ multisig: solana.multisig, index }] });
    await eventually(press.last).toMatchObject({ phase: "blocked", obstacle: { code: "not-a-pause" } });
    await press.stop();
  });
});

describe("three tokens on one Safe", () => {
  const states = (targets: Target[]) => Promise.all(targets.map(({ manager }) => isPaused("Sepolia", manager)));
  const pauseByOwner = ({ manager }: Target) =>
    sepolia.execSafe(sepolia.ownerSafe, [{ ...managerCall(sepolia, "pause"), to: manager as Hex }]);

  it("pause one alone, and then the rest", async () => {
    const targets = await armTogether();
    for (const target of targets)
      expect(await drill(target, { targets })).toMatchObject({ obstacles: [], alsoPauses: [] });
    await pressed(targets[1], { targets });
    expect(await states(targets)).toEqual([false, true, false]);
    await pressed(targets[0], { targets, wanted: targets });
    expect(await states(targets)).toEqual([true, true, true]);
  });

  it.each([0, 1, 2])("all pause in one transaction when token %i is paused already", async (i) => {
    const targets = await armTogether();
    await pauseByOwner(targets[i]!);
    await pressed(targets[0], { targets, wanted: targets });
    expect(await states(targets)).toEqual([true, true, true]);
    expect(await sepolia.client.getTransactionCount({ address: pauseSender.evm.address })).toBe(1);
  });

  it("say which token would be paused on the way, and never pause it unasked", async () => {
    const targets = await armTogether();
    const [a, b, c] = targets;
    await pressed(b, { targets });
    expect(await drill(c, { targets })).toMatchObject({ obstacles: [], alsoPauses: [a.manager] });
    const press = await startPress(c, { targets });
    await eventually(() => press.last()?.obstacle).toMatchObject({
      code: "shared-nonce",
      message: expect.stringContaining("of A."),
    });
    await press.stop();
    expect(await states(targets)).toEqual([false, true, false]);
    await pressed(c, { targets, spare: [a] });
    expect(await states(targets)).toEqual([true, true, true]);
  });

  it("are not ready when armed one by one for the same nonce", async () => {
    const [a, b] = (await armTogether()).map((target) => ({ ...target, safePauses: target.safePauses.slice(0, 1) }));
    const targets = [a!, b!];
    expect((await Promise.all(targets.map((target) => drillCodes(target, { targets })))).flat()).toEqual([
      "shared-nonce",
    ]);
  });

  it("pause one transaction at a time on a chain with no Multicall3, and the drill says so", async () => {
    const targets = await armTogether();
    await codeAt(multicall3Address(sepolia.chainId), "0x");
    const notes = [expect.stringContaining("no Multicall3")];
    expect(await drill(targets[2], { targets })).toMatchObject({ obstacles: [], notes });
    await pressed(targets[0], { targets, wanted: targets });
    expect(await states(targets)).toEqual([true, true, true]);
  });
});
