import { encodeFunctionData, keccak256, parseAbi, parseEther, zeroAddress } from "viem";
import { describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { knownChains, platformOf } from "@/lib/ntt/chains";
import { evmPlatform } from "@/lib/platforms/evm";
import { getLogs } from "@/lib/platforms/evm/history/logs";
import { connect } from "@/lib/rpc/connect";
import { openZeppelinArtifact, ownArtifacts } from "@/sandbox/evm/artifacts";
import { multisigSigners } from "@/sandbox/signers";
import { freshConnection } from "../support/rpc";
import { execute, f, route, signers, useLockingChain } from "./evm-rig";
import { account, base, callsFor, chain, change, FEE, solanaPeer, startFixture } from "./evm-support";

useLockingChain();

const inspect = (address: string, more = {}) =>
  evmPlatform.inspect(f.connection(), { address, desired: { ...f.desired, ...more } });

/** The compiler stores "1.1.0" without its last four bits, which are zero. */
function relabelled(code: string, version: string): any {
  const constant = (text: string) => Buffer.from(text).toString("hex").slice(0, -1);
  return code.replace(constant("1.1.0"), constant(version));
}

describe("reading", () => {
  it("reads everything from the manager's address, in one round trip and without Multicall3", async () => {
    await f.node.client.setCode({ address: "0xcA11bde05977b3631167028862bE2a173976CA11", bytecode: "0x" });
    await f.node.transfer({ from: multisigSigners[0], amount: f.tokens(100n).units, to: base.chain });
    const state = await f.read();
    const block = await f.node.client.getBlock();
    const { manager, transceiver, ownerSafe, pauserSafe } = f.node;

    expect(f.proxy.stats).toMatchObject({ roundTrips: 1, methods: ["eth_chainId", "eth_call"] });
    expect(state).toMatchObject({
      block: Number(block.number),
      time: Number(block.timestamp),
      manager,
      version: "1.1.0",
      mode: "locking",
      paused: false,
      owner: ownerSafe,
      pauser: pauserSafe,
      threshold: 1,
      rateLimitSeconds: 86_400,
      messageFee: FEE,
      outbound: { limit: f.tokens(1000n), capacity: f.tokens(900n) },
      token: { address: f.node.token, decimals: 18, supply: f.tokens(30_000_000n), locked: f.tokens(100n) },
    });
    expect(state.token.minting).toMatchObject({ scheme: "set-minter", managerCanMint: false, admin: ownerSafe });
    expect(state.peers).toEqual({ BaseSepolia: { address: toUniversal(base.manager), decimals: 6 } });
    expect(state.inbound).toEqual({ BaseSepolia: { limit: f.tokens(500n), capacity: f.tokens(500n) } });
    expect(state.transceivers).toMatchObject([
      { address: transceiver, type: "wormhole", version: "1.1.0", owner: ownerSafe, pauser: pauserSafe, relaying: {} },
    ]);
    expect(state.controllers[ownerSafe]).toEqual({
      kind: "safe",
      address: ownerSafe,
      balance: parseEther("1"),
      version: "1.4.1",
      owners: signers,
      threshold: 2,
      nonce: 0,
      modules: [],
      guard: null,
    });
  });

  it("reads implementations in one round trip once the transceivers are known", async () => {
    const previous = await f.read({ implementations: true });
    expect(f.proxy.stats.roundTrips).toBe(2);
    f.proxy.reset();
    expect(await f.read({ implementations: true, previous })).toEqual(previous);
    expect(f.proxy.stats.roundTrips).toBe(1);
    expect(previous.transceivers[0]?.implementation).toMatch(/^0x/);
  });

  it("reads a peer on every known chain", async () => {
    const others = knownChains.filter((other) => other !== chain && other !== base.chain);
    const changes = others.flatMap((other) =>
      route(other, platformOf(other) === "evm" ? toUniversal(base.manager) : solanaPeer),
    );
    const simulation: any = await evmPlatform.simulate(f.connection(), {
      state: await f.read(),
      sender: f.node.ownerSafe,
      calls: callsFor(changes, await f.read()),
    });
    expect(Object.keys(simulation.after.peers)).toHaveLength(knownChains.length - 1);
    expect(Object.keys(simulation.after.transceivers[0].peers)).toHaveLength(knownChains.length - 1);
  });

  it("finds Wormhole's transceiver behind others, whatever they are", async () => {
    const [second, noCode, broken] = [await f.node.deployTransceiver(), account("No code"), account("Broken")];
    await f.node.client.setCode({ address: broken, bytecode: "0xfe" });
    await execute(
      ...[broken, second, noCode].map((address) => change("transceiver-add", address)),
      change("transceiver-remove", null, { before: f.node.transceiver }),
    );
    expect(await f.read()).toMatchObject({
      messageFee: FEE,
      transceivers: [
        { address: noCode, type: "other", owner: null },
        { address: broken, type: "other", owner: null },
        { address: second, type: "wormhole" },
      ],
    });
  });

  it("works where only eth_call is allowed, and where a call needs a recipient", async () => {
    const expected = await f.read();
    f.proxy.reset({ callOnly: true });
    expect(await f.read()).toEqual(expected);
    const refusal = { error: { code: -32602, message: "missing to" } };
    f.proxy.reset({
      intercept: ({ method, params }) => (method === "eth_call" && !params![0].to ? refusal : undefined),
    });
    expect(await f.read()).toEqual(expected);
  });

  it("says what is wrong with an address or an RPC", async () => {
    const at = (manager: string) => f.read({ desired: { chain, manager } });
    await expect(at(account("Nobody"))).rejects.toThrow(/chains.Sepolia.manager: There is no contract at/);
    await expect(at(f.node.token)).rejects.toThrow(/is not an NTT manager/);

    const desired = { chain: base.chain, manager: f.node.manager };
    const wrong = connect({
      network: "Testnet",
      chain: base.chain,
      overrides: { BaseSepolia: { rpc: [f.proxy.url] } },
    });
    await expect(evmPlatform.read(wrong, { desired })).rejects.toThrow(/another chain \(its id is 11155111, not 84532/);
    const unchecked = freshConnection({ ...f.node, chain: base.chain }, f.proxy.url);
    await expect(evmPlatform.read(unchecked, { desired })).rejects.toThrow(/serves chain id 11155111/);
  });

  it("reads a manager that calls itself 2.0.0, and refuses a later major", async () => {
    const address: any = (await f.read({ implementations: true })).implementation;
    const code = (await f.node.client.getCode({ address }))!;
    const relabel = (version: string) => f.node.client.setCode({ address, bytecode: relabelled(code, version) });
    await relabel("2.0.0");
    expect((await f.read()).version).toBe("2.0.0");
    await relabel("3.0.0");
    await expect(f.read()).rejects.toThrow(/is NTT "3.0.0". This console knows versions 0.1, 1 and 2/);
  });

  it("sees the capacity refill when a limit is dropped and restored", async () => {
    await f.node.transfer({ from: multisigSigners[0], amount: f.tokens(600n).units, to: base.chain });
    await execute(change("outbound-limit", f.tokens(0n)), change("outbound-limit", f.tokens(1000n)));
    expect((await f.read()).outbound.capacity).toEqual(f.tokens(1000n));
  });

  it("reads a manager that ignores its limits", async () => {
    const unlimited = await startFixture({ version: "1.3.1", rateLimitSeconds: 0 });
    const state = await unlimited.read().finally(unlimited.stop);
    expect(state).toMatchObject({ rateLimitSeconds: 0, transceivers: [{ relaying: null }] });
  });

  it("never takes a failed getter or a cut answer for zero", async () => {
    await f.node.client.setCode({ address: f.node.coreBridge, bytecode: "0x60006000fd" });
    await expect(f.read()).rejects.toThrow(/Wormhole core .* did not answer messageFee/);
    await f.node.client.setCode({ address: f.node.token, bytecode: "0x60006000fd" });
    await expect(f.read()).rejects.toThrow(/did not answer tokenDecimals/);
    for (const result of ["0x", "0x2001", null]) {
      f.proxy.reset({ intercept: ({ method }) => (method === "eth_call" ? { result } : undefined) });
      await expect(f.read()).rejects.toThrow(result ? /did not run the code/ : /an answer that cannot be read/);
    }
  });

  it.each([false, true])("reads the same through a gas cap, with noStateOverrides %s", async (noStateOverrides) => {
    const expected = await f.read();
    const connection = freshConnection(f.node, f.proxy.url);
    const read = () => evmPlatform.read(connection, { desired: f.desired });
    f.proxy.reset({ maxCallGas: 2_000_000, noStateOverrides });
    expect(await read()).toEqual(expected);
    f.proxy.reset({ maxCallGas: 2_000_000, noStateOverrides });
    expect(await read()).toEqual(expected);
    expect(f.proxy.stats).toMatchObject({ roundTrips: 1, requests: 3 });
  });

  it("reads the whole state or fails, whatever the provider's gas cap", async () => {
    const expected = await f.read();
    const outcomes = new Set();
    for (let maxCallGas = 300_000; maxCallGas < 2_400_000; maxCallGas += 53_000) {
      f.proxy.reset({ maxCallGas });
      const state = await evmPlatform
        .read(freshConnection(f.node, f.proxy.url), { desired: f.desired })
        .catch((error) => error);
      if (state instanceof Error) expect(state.message).toMatch(/too little gas/);
      else expect(state).toEqual(expected);
      outcomes.add(state instanceof Error);
    }
    expect(outcomes.size).toBe(2);
  });

  it("refuses a reading older than the last", async () => {
    await f.node.increaseTime(60);
    const previous = await f.read();
    f.proxy.reset({ lagBlocks: 1 });
    await expect(f.read({ previous })).rejects.toThrow(/lags/);
  });

  it("finds peers under unknown chain ids, and keeps reading them", async () => {
    await execute(route("#4242")[0], route("#65535")[2]);
    const state = await f.read();
    expect(Object.keys(state.peers)).toEqual([base.chain]);
    const extraPeers = await evmPlatform.scanPeers(f.connection(), state);
    expect(extraPeers).toEqual(["#4242", "#65535"]);
    const later = await f.read({ previous: await f.read({ extraPeers }) });
    expect(later.peers["#4242"]?.address).toBe(solanaPeer);
    expect(later.transceivers[0]?.peers["#65535"]).toBe(solanaPeer);
  });
});

describe("controllers", () => {
  it("follows an owner proxy to its Safe, and that to a Safe among its owners", async () => {
    const outer = await f.node.deploySafe({ owners: [f.node.ownerSafe, signers[0]!], threshold: 1, version: "1.3.0" });
    const proxy = await f.node.deploy(ownArtifacts.OwnerProxy, [outer]);
    await execute(change("owner", proxy));
    f.proxy.reset();
    const { controllers } = await f.read();
    expect(f.proxy.stats.roundTrips).toBe(1);
    expect(controllers[proxy]).toMatchObject({ kind: "owner-proxy", owner: outer });
    expect(controllers[outer]).toMatchObject({ kind: "safe", version: "1.3.0" });
    expect(controllers[f.node.ownerSafe]).toMatchObject({ kind: "safe", nonce: 1 });
  });

  it("finds a timelock's proposers among the accounts that the file names", async () => {
    const proposer = await f.node.deploySafe();
    const timelock = await f.node.deploy(openZeppelinArtifact("TimelockController"), [
      3600,
      [proposer],
      [zeroAddress],
      zeroAddress,
    ]);
    await execute(change("owner", timelock));
    const { controllers } = await f.read({ desired: { ...f.desired, accounts: [proposer] } });
    const expected = { kind: "timelock", minDelaySeconds: 3600, proposers: [proposer], anyoneExecutes: true };
    expect(controllers[timelock]).toMatchObject(expected);
    expect(controllers[proposer]?.kind).toBe("safe");
    expect((await inspect(timelock, { accounts: [proposer] })).controller).toMatchObject(expected);
  });

  it("shows a Safe's modules and guard", async () => {
    const safe = await f.node.deploySafe({ version: "1.3.0" });
    const abi = parseAbi(["function enableModule(address)", "function setGuard(address)"]);
    for (const functionName of ["enableModule", "setGuard"] as const) {
      await f.node.sendAs(safe, {
        to: safe,
        data: encodeFunctionData({ abi, functionName, args: [account(functionName)] }),
      });
    }
    expect((await inspect(safe)).controller).toMatchObject({
      modules: [account("enableModule")],
      guard: account("setGuard"),
    });
  });

  it("tells keys, delegated keys, transceivers and other contracts apart", async () => {
    const delegated = account("Delegated");
    await f.node.client.setCode({ address: delegated, bytecode: `0xef0100${f.node.ownerSafe.slice(2)}` });
    expect((await inspect(delegated)).controller.kind).toBe("wallet");
    expect(await inspect(account("Key"))).toMatchObject({
      controller: { kind: "wallet" },
      codeHash: null,
      transceiver: null,
    });
    expect(await inspect(f.node.transceiver)).toMatchObject({
      controller: { kind: "contract" },
      codeHash: keccak256((await f.node.client.getCode({ address: f.node.transceiver }))!),
      transceiver: { manager: f.node.manager, owner: f.node.ownerSafe },
    });
  });
});

describe("logs", () => {
  const filter = async () => ({
    address: f.node.manager,
    fromBlock: 0,
    toBlock: Number(await f.node.client.getBlockNumber()),
  });

  it("gives the same logs through a range limit, and remembers the limit", async () => {
    const connection = f.connection();
    const all = await getLogs(connection, await filter());
    expect(all.length).toBeGreaterThan(3);
    f.proxy.reset({ maxLogRange: 4 });
    expect(await getLogs(connection, await filter())).toEqual(all);
    const first = f.proxy.stats.roundTrips;
    f.proxy.reset({ maxLogRange: 4 });
    expect(await getLogs(connection, await filter())).toEqual(all);
    expect(f.proxy.stats.roundTrips).toBeLessThan(first);
  });

  it("does not take a lagging node's silence for no logs", async () => {
    f.proxy.reset({ lagBlocks: 2 });
    await expect(getLogs(f.connection(), await filter())).rejects.toThrow(/lags/);
  });
});
