import { createHash } from "node:crypto";
import { PublicKey } from "@solana/web3.js";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { ZERO_UNIVERSAL } from "@/lib/ntt/address";
import { applyChanges, resolveChanges } from "@/lib/ntt/changes/apply";
import { contractsOf } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import { solanaPlatform } from "@/lib/platforms/solana";
import { pda } from "@/lib/platforms/solana/addresses";
import { setWormholePeer } from "@/lib/platforms/solana/codec/routes";
import { setThreshold } from "@/lib/platforms/solana/codec/transceivers";
import { getAccounts } from "@/lib/platforms/solana/client";
import { TOKEN_PROGRAM } from "@/lib/platforms/solana/program-ids";
import { callsOf, change, OWNER, route, startSolanaRig, tokens, universal } from "../support/solana-platform";
import type { SolanaRig } from "../support/solana-platform";

/** What both a reading and `applyChanges` know. A transceiver that was only just added has not been read. */
function settings(state: ChainState) {
  const { paused, owner, pendingOwner, threshold, peers, outbound, inbound, token } = state;
  const transceivers = state.transceivers.map(({ address, owner, peers }) => ({ address, owner, peers }));
  const minting = { minter: token.minting?.minter, managerCanMint: token.minting?.managerCanMint };
  return { paused, owner, pendingOwner, threshold, peers, outbound, inbound, transceivers, minting };
}

describe.each([
  { version: "1.0.0", transceiver: "built-in" },
  { version: "2.0.0", transceiver: "built-in" },
  { version: "3.0.0", transceiver: "built-in" },
  { version: "3.0.0", transceiver: "standalone" },
] as const)("NTT $version with the $transceiver transceiver", (options) => {
  const isV3 = options.version === "3.0.0";
  let rig: SolanaRig;
  beforeAll(async () => void (rig = await startSolanaRig(options)));
  beforeEach(() => rig.reset());
  afterAll(() => rig.chain.stop());

  /** Decodes, simulates and executes changes. Each must agree with the intent, and the cost must be exact. */
  async function carryOut(changes: Change[]) {
    const before = await rig.read();
    const groups = solanaPlatform.encode(changes, before);
    const { sender } = groups[0]!;
    const decoded = solanaPlatform.decode(callsOf(groups), contractsOf(before));
    expect(resolveChanges(before, decoded)).toEqual(resolveChanges(before, changes));

    const expected = settings(applyChanges(before, changes));
    const simulation = await solanaPlatform.simulate(rig.connection, { state: before, sender, calls: callsOf(groups) });
    expect(simulation.ok ? settings(simulation.after) : simulation.reason).toEqual(expected);
    expect(settings(await rig.read())).toEqual(settings(before));

    await rig.execute(changes, before);
    const after = await rig.read({ owner: sender });
    expect(settings(after)).toEqual(expected);
    const spent = before.controllers[sender]!.balance - after.controllers[sender]!.balance;
    if (changes[0]!.kind !== "upgrade") expect(spent).toBe(groups.reduce((sum, { cost }) => sum + cost, 0n));
    return { before, after, groups };
  }

  const refusal = async (...changes: Change[]) => {
    const state = await rig.read();
    return () => solanaPlatform.encode(changes, state);
  };

  async function giveMintTo(authority: string) {
    const [mint] = (await getAccounts(rig.connection, [rig.chain.token])).accounts;
    mint!.data.set(new PublicKey(authority).toBytes(), 4);
    await rig.chain.setAccount(rig.chain.token, { data: mint!.data });
  }

  it("opens a route as one group of two calls", async () => {
    const { groups } = await carryOut(route("BaseSepolia", rig.chain.transceiver));
    expect(groups.map(({ calls, changes, cost }) => [calls.length, changes.length, cost])).toEqual([
      [2, 3, 3_480_000n],
    ]);
  });

  it("sets limits, pauses and unpauses", async () => {
    await carryOut([change("paused", true)]);
    const limits = [
      change("outbound-limit", tokens(7)),
      change("inbound-limit", tokens(9000), { peerChain: "Sepolia" }),
    ];
    await carryOut([...limits, change("paused", false)]);
  });

  it(isV3 ? "keeps the inbound limit when it re-points a peer" : "refuses to re-point a peer", async () => {
    const repoint = change("manager-peer", { address: universal("cc"), decimals: 6 }, { peerChain: "Sepolia" });
    if (!isV3) return expect(await refusal(repoint)).toThrow(/cannot change its peer for Sepolia/);
    expect((await carryOut([repoint])).after.inbound.Sepolia?.limit).toEqual(tokens(2000));
  });

  it(isV3 ? "adds, counts and removes transceivers" : "adds a transceiver, and can do no more", async () => {
    const second = await rig.chain.deployProgram();
    const [threshold, remove] = [change("threshold", 2), change("transceiver-remove", null, { before: second })];
    await carryOut([change("transceiver-add", second)]);
    if (!isV3) {
      expect(await refusal(threshold)).toThrow(/cannot set the threshold/);
      return expect(await refusal(remove)).toThrow(/cannot remove a transceiver/);
    }
    await carryOut([threshold]);
    const { groups, after } = await carryOut(resolveChanges(await rig.read(), [remove]));
    expect([after.threshold, groups.length, groups[0]!.changes.length, groups[0]!.calls.length]).toEqual([1, 1, 2, 1]);
    const state = await rig.read({ otherTransceivers: [second] });
    expect(solanaPlatform.encode([change("transceiver-add", second)], state)[0]!.cost).toBe(0n);
  });

  it("broadcasts its id and a peer, paying for the sequence account once", async () => {
    const { transceiver } = rig.chain;
    const peer = change("broadcast", "peer", { transceiver, peerChain: "Sepolia" });
    const { groups } = await carryOut([change("broadcast", "id", { transceiver }), peer]);
    expect(groups.map(({ cost }) => cost)).toEqual([2_985_940n, 1_816_660n]);
    await carryOut([peer]);
  });

  it.each([false, true])("makes the manager the minter (paused: %s)", async (paused) => {
    await giveMintTo(OWNER);
    await rig.execute([change("paused", paused)]);
    const { before, groups } = await carryOut([change("minter", rig.chain.manager, { scheme: "mint-authority" })]);
    expect(before.token.minting).toMatchObject({ managerCanMint: false, minter: OWNER, admin: OWNER });
    expect(callsOf(groups)[0]!.program).toBe(isV3 && paused ? rig.chain.manager : TOKEN_PROGRAM);
  });

  it("upgrades from a buffer, whose hash is then the program's", async () => {
    const { manager } = rig.chain;
    const buffer = await rig.chain.writeBuffer(OWNER);
    const inspect = (address: string) => solanaPlatform.inspect(rig.connection, { address, desired: rig.desired });
    const code = Buffer.from((await getAccounts(rig.connection, [buffer])).accounts[0]!.data.subarray(37));
    const trimmed = Buffer.from(code.toString("latin1").replace(/(?<!\0)\0+$/, ""), "latin1");
    const codeHash = `0x${createHash("sha256").update(trimmed).digest("hex")}`;
    expect(await inspect(buffer)).toMatchObject({ codeHash, bufferAuthority: OWNER, transceiver: null });

    const { before, after } = await carryOut([
      change("upgrade", { address: buffer, codeHash: null }, { contract: manager }),
    ]);
    expect(after.program!.deployedSlot).toBeGreaterThan(before.program!.deployedSlot);
    expect(await inspect(manager)).toMatchObject({ codeHash, transceiver: { manager: null } });
    expect((await inspect(buffer)).codeHash).toBeNull();
  });

  // The compiled 2.0.0 is a fork with ownership calls of its own. Upstream's are the same as those of 1.0.0.
  it.skipIf(options.version === "2.0.0")("hands over in two steps, and can cancel in between", async () => {
    const { vault, manager } = rig.chain;
    const { after: pending } = await carryOut([change("owner", vault)]);
    expect(pending.controllers[vault]?.kind).toBe("squads");
    const upgrade = change("upgrade", { address: vault, codeHash: null }, { contract: manager });
    expect(await refusal(upgrade)).toThrow(/while its ownership is pending/);
    await carryOut([change("claim-owner", OWNER)]);
    await carryOut([change("owner", vault)]);
    expect((await carryOut([change("claim-owner", vault)])).after.program?.upgradeAuthority).toBe(vault);
    await carryOut(route("BaseSepolia", rig.chain.transceiver));
  });

  it("relies on the program taking a zero peer, and on a transceiver peer being permanent", async () => {
    const state = await rig.read();
    const { manager, transceiver } = rig.chain;
    const setPeer = (chain: "Sepolia" | "Solana") => {
      const call = setWormholePeer({ manager, sender: OWNER }, { transceiver, chain, address: ZERO_UNIVERSAL });
      return solanaPlatform.simulate(rig.connection, { state, sender: OWNER, calls: [call] });
    };
    expect(await setPeer("Solana")).toMatchObject({ after: { transceivers: [{ peers: { Solana: ZERO_UNIVERSAL } }] } });
    expect(await setPeer("Sepolia")).toEqual({ ok: false, reason: expect.stringMatching(/can be set only once/) });
    expect(state.transceivers[0]!.emitter).toBe(pda.emitter(transceiver));
  });

  it("names the failure of a threshold that is too high", async () => {
    const call = setThreshold({ manager: rig.chain.manager, sender: OWNER }, 2);
    const simulation = await solanaPlatform.simulate(rig.connection, {
      state: await rig.read(),
      sender: OWNER,
      calls: [call],
    });
    const reason = isV3 ? /higher than the number of enabled/ : /does not have that instruction/;
    expect(simulation).toEqual({ ok: false, reason: expect.stringMatching(reason) });
  });
});
