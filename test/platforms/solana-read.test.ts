import { PublicKey, Transaction } from "@solana/web3.js";
import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import type { DesiredChain } from "@/lib/ntt/deployment";
import type { ChainState } from "@/lib/ntt/state";
import { solanaPlatform } from "@/lib/platforms/solana";
import { pda } from "@/lib/platforms/solana/addresses";
import { getAccounts, latestBlockhash, sendTransaction } from "@/lib/platforms/solana/client";
import { METADATA_PROGRAM, TOKEN_PROGRAM } from "@/lib/platforms/solana/program-ids";
import { vaultAddress } from "@/lib/platforms/solana/squads-accounts";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import { startRpcProxy, type Behaviour, type RpcProxy } from "@/sandbox/rpc-proxy";
import { deployer, multisigSigners } from "@/sandbox/signers";
import { keypairOf } from "@/sandbox/solana";
import {
  callsOf,
  change,
  newAddress,
  OWNER,
  route,
  startSolanaRig,
  tokens,
  universal,
} from "../support/solana-platform";
import type { SolanaRig } from "../support/solana-platform";

const refuse = (name: string): Behaviour => ({
  intercept: ({ method }) => (method === name ? { error: { code: -32601, message: "Method not found" } } : undefined),
});

describe.each(["built-in", "standalone"] as const)(
  "reading a vault's manager with the %s transceiver",
  (transceiver) => {
    let rig: SolanaRig;
    let proxy: RpcProxy;
    let file: DesiredChain;
    let owned: number;

    beforeAll(async () => {
      rig = await startSolanaRig({ transceiver, vaultIndex: 3, timeLockSeconds: 60 });
      await rig.chain.handOver();
      owned = await rig.chain.snapshot();
      proxy = await startRpcProxy(rig.chain.rpcUrl);
      const { vault, token, emitter } = rig.chain;
      file = {
        ...rig.desired,
        owner: vault,
        token,
        wormhole: { address: emitter },
        inbound: { Sepolia: tokens(2000) },
      };
    });
    beforeEach(() => rig.chain.revert(owned));
    afterAll(() => Promise.all([proxy.stop(), rig.chain.stop()]));

    async function counted(desired: DesiredChain, previous?: ChainState, behaviour: Behaviour = {}) {
      proxy.reset({ latencyMs: 60, ...behaviour });
      const state = await solanaPlatform.read(rig.connectTo(proxy.url), { desired, previous });
      return { state, ...proxy.stats };
    }

    it("reads the whole state", async () => {
      const { chain } = rig;
      const limit = (whole: number) => ({ limit: tokens(whole), capacity: tokens(whole) });
      const state = await rig.read();
      expect(state).toMatchObject({
        version: "3.0.0",
        mode: "burning",
        paused: false,
        owner: chain.vault,
        pendingOwner: null,
        program: { upgradeAuthority: chain.vault },
        token: { address: chain.token, decimals: 9, supply: tokens(0), locked: tokens(0), program: TOKEN_PROGRAM },
        threshold: 1,
        transceivers: [{ address: chain.transceiver, emitter: chain.emitter, type: "wormhole", owner: chain.vault }],
        outbound: limit(1000),
        messageFee: 100n,
        rentPerByte: 6960n,
      });
      expect(state.peers).toEqual({ Sepolia: { address: universal("11"), decimals: 18 } });
      expect(state.transceivers[0]!.peers).toEqual({ Sepolia: universal("22") });
      expect(state.inbound).toEqual({ Sepolia: limit(2000) });
      expect(state.token.minting).toMatchObject({ managerCanMint: true, minter: chain.manager });
      const voters = multisigSigners.map(({ solana }) =>
        expect.objectContaining({ address: solana.address, vote: true }),
      );
      expect(state.controllers).toEqual({
        [chain.vault]: expect.objectContaining({
          kind: "squads",
          multisig: chain.multisig,
          vaultIndex: 3,
          threshold: 2,
          timeLockSeconds: 60,
          configAuthority: null,
          members: expect.arrayContaining(voters),
        }),
      });
    });

    it.each(["emitter", "transceiver"] as const)("takes 2 round trips and 6 requests, then 1 (by %s)", async (name) => {
      const desired = { ...file, wormhole: { address: rig.chain[name] } };
      const first = await counted(desired);
      expect(first.roundTrips).toBeLessThanOrEqual(2);
      expect(first.requests).toBeLessThanOrEqual(6);
      const next = await counted(desired, first.state);
      expect(next).toMatchObject({ roundTrips: 1, requests: 4 });
      expect({ ...next.state, block: 0, time: 0 }).toEqual({ ...first.state, block: 0, time: 0 });
    });

    it("keeps to those counts when the vault is empty", async () => {
      await rig.chain.setAccount(rig.chain.vault, null);
      const first = await counted(file);
      expect(first.state.controllers[rig.chain.vault]).toMatchObject({ kind: "squads", balance: 0n });
      expect(first.roundTrips).toBeLessThanOrEqual(2);
      expect((await counted(file, first.state)).roundTrips).toBe(1);
    });

    it("finds the vault's multisig from its history, once", async () => {
      const desired = { chain: "Solana", manager: rig.chain.manager } as const;
      const { state } = await counted(desired);
      expect(state.controllers[rig.chain.vault]).toMatchObject({ multisig: rig.chain.multisig, vaultIndex: 3 });
      expect((await counted(desired, state)).roundTrips).toBe(1);
      const blind = await counted({ ...file, multisigs: [] }, undefined, refuse("getSignaturesForAddress"));
      expect(blind.state.controllers[rig.chain.vault]?.kind).toBe("contract");
    });

    it("trusts neither the file nor the last reading", async () => {
      const previous = await rig.read();
      await rig.execute([...route("BaseSepolia", rig.chain.transceiver), change("paused", true)]);
      const wrong = { ...file, token: newAddress(), multisigs: [newAddress()], wormhole: { address: newAddress() } };
      for (const { state } of [await counted(file, previous), await counted(wrong)]) {
        expect(state).toMatchObject({ paused: true, token: { address: rig.chain.token } });
        expect(state.inbound.BaseSepolia?.limit).toEqual(tokens(500));
        expect(state.transceivers).toMatchObject([{ address: rig.chain.transceiver, type: "wormhole" }]);
      }
    });

    it("shows an enabled transceiver that the file leaves out, even where it cannot be named", async () => {
      const extra = await rig.chain.deployProgram();
      await rig.execute([change("transceiver-add", extra), change("transceiver-add", TOKEN_PROGRAM)]);
      const desired = { ...file, wormhole: { address: rig.chain.transceiver } };
      const named = (await counted(desired)).state.transceivers.slice(1);
      expect(named).toMatchObject([
        { address: extra, type: "wormhole" },
        { address: TOKEN_PROGRAM, type: "other" },
      ]);
      const { state } = await counted(desired, undefined, refuse("getProgramAccounts"));
      const unnamed = { address: expect.stringMatching(/^UnknownTransceiver/), type: "other" };
      expect(state.transceivers).toMatchObject([{ address: rig.chain.transceiver }, unnamed, unnamed]);
      const remove = change("transceiver-remove", null, { before: state.transceivers[1]!.address });
      expect(() => solanaPlatform.encode([remove], state)).toThrow(/getProgramAccounts/);
    });

    it("finds peers under unknown chain ids, and then keeps reading them", async () => {
      const { transceiver } = rig.chain;
      await rig.execute([...route("#4242", transceiver), route("#777", transceiver)[2]!]);
      const state = await rig.read();
      const extraPeers = await solanaPlatform.scanPeers(rig.connection, state);
      expect(extraPeers.sort()).toEqual(["#4242", "#777"]);
      const previous = await solanaPlatform.read(rig.connection, { desired: file, extraPeers });
      const next = (await counted(file, previous)).state;
      expect(Object.keys(next.inbound)).toEqual(["Sepolia", "#4242"]);
      expect(next.transceivers[0]!.peers["#777"]).toBe(universal("bb"));
      proxy.reset(refuse("getProgramAccounts"));
      await expect(solanaPlatform.scanPeers(rig.connectTo(proxy.url), state)).rejects.toThrow(/Use another RPC/);
    });

    it("simulates as the vault, topping it up, and lets nobody else sign for it", async () => {
      await rig.chain.setAccount(rig.chain.vault, null);
      const state = await rig.read();
      const calls = callsOf(solanaPlatform.encode(route("BaseSepolia", rig.chain.transceiver), state));
      const simulate = (sender: string) => solanaPlatform.simulate(rig.connection, { state, sender, calls });
      expect(await simulate(rig.chain.vault)).toMatchObject({ after: { peers: { BaseSepolia: { decimals: 18 } } } });
      expect(await simulate(OWNER)).toEqual({ ok: false, reason: expect.stringMatching(/must sign did not/) });
    });

    if (transceiver === "standalone") return;

    it("refills capacity by the chain's clock", async () => {
      const { time } = await rig.read();
      const address = pda.outboxLimit(rig.chain.manager);
      const data = Buffer.from((await getAccounts(rig.connection, [address])).accounts[0]!.data);
      data.writeBigUInt64LE(0n, 16);
      data.writeBigInt64LE(BigInt(time), 24);
      await rig.chain.setAccount(address, { data });
      await rig.chain.increaseTime(21_600);
      const state = await rig.read();
      expect(state.time - time).toBeGreaterThanOrEqual(21_600);
      expect(state.outbound.capacity.units).toBe((tokens(1000).units * BigInt(state.time - time)) / 86_400n);
    });

    it("does not take lamports sent to a peer's address for a peer", async () => {
      await rig.chain.fund(pda.peer(rig.chain.manager, "BaseSepolia"));
      expect(Object.keys((await rig.read()).peers)).toEqual(["Sepolia"]);
    });

    it.each([1, 2])("knows whether a token multisig that needs %i signatures lets the manager mint", async (needed) => {
      const [multisig, data] = [newAddress(), Buffer.alloc(355)];
      const signers = [OWNER, pda.tokenAuthority(rig.chain.manager)].map((key) => new PublicKey(key).toBuffer());
      Buffer.concat([Buffer.from([needed, 2, 1]), ...signers]).copy(data);
      await rig.chain.setAccount(multisig, { owner: TOKEN_PROGRAM, data });
      const mint = (await getAccounts(rig.connection, [rig.chain.token])).accounts[0]!.data;
      mint.set(new PublicKey(multisig).toBytes(), 4);
      await rig.chain.setAccount(rig.chain.token, { data: mint });
      const { state, roundTrips } = await counted(file);
      expect(state.token.minting).toMatchObject({ managerCanMint: needed === 1, minter: multisig });
      expect([state.controllers[multisig]?.kind, roundTrips]).toEqual(["contract", 2]);
    });

    it("reads the symbol, and survives metadata that is cut short", async () => {
      const text = (value: string) => Buffer.concat([Buffer.from([value.length, 0, 0, 0]), Buffer.from(value)]);
      const data = Buffer.concat([Buffer.alloc(65), text("Wormhole"), text("WCT\0\0\0")]);
      await rig.chain.setAccount(pda.metadata(rig.chain.token), { owner: METADATA_PROGRAM, data });
      expect((await rig.read()).token.symbol).toBe("WCT");
      await rig.chain.setAccount(pda.metadata(rig.chain.token), { data: data.subarray(0, 80) });
      expect((await rig.read()).token.symbol).toBeNull();
    });

    it("tells a wallet, an unused vault and a multisig account apart, and refuses the last as owner", async () => {
      const { multisig } = rig.chain;
      const controller = async (address: string) =>
        (await solanaPlatform.inspect(rig.connection, { address, desired: rig.desired })).controller;
      expect(await controller(newAddress())).toMatchObject({ kind: "wallet", balance: 0n });
      expect(await controller(vaultAddress(multisig, 255))).toMatchObject({ kind: "squads", vaultIndex: 255 });
      expect(await controller(vaultAddress(newAddress(), 0))).toMatchObject({ kind: "contract" });
      expect(await controller(multisig)).toMatchObject({ kind: "contract", squadsVault: vaultAddress(multisig, 0) });
      const state = await rig.read({ owner: multisig });
      expect(() => solanaPlatform.encode([change("owner", multisig)], state)).toThrow(/Name its vault/);
    });

    it("refuses the wrong network, an unknown version and an address that is no manager", async () => {
      const mainnet = solanaPlatform.read({ ...rig.connection, network: "Mainnet" }, { desired: file });
      await expect(mainnet).rejects.toThrow("The RPC for Solana Mainnet serves Solana Testnet");
      await expect(rig.read({ manager: newAddress() })).rejects.toThrow(/is not an initialised NTT manager/);
      const logs = [`Program return: ${rig.chain.manager} ${btoa("\x05\0\0\x004.0.0")}`];
      const result = { context: { slot: 1 }, value: { err: null, logs } };
      const intercept: Behaviour["intercept"] = ({ method }) =>
        method === "simulateTransaction" ? { result } : undefined;
      await expect(counted(file, undefined, { intercept })).rejects.toThrow(/is NTT 4.0.0/);
    });

    it("turns a refused broadcast into plain words", async () => {
      const [call] = callsOf(solanaPlatform.encode([change("paused", true)], { ...(await rig.read()), owner: OWNER }));
      const transaction = new Transaction(await latestBlockhash(rig.connection)).add(toInstruction(call!));
      transaction.sign(keypairOf(deployer));
      await expect(sendTransaction(rig.connection, transaction.serialize().toString("base64"))).rejects.toMatchObject({
        name: "UserError",
        message: expect.stringMatching(/does not hold the role/),
      });
    });
  },
);
