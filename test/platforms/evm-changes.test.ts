import { EvmNtt } from "@wormhole-foundation/sdk-evm-ntt";
import { EvmAddress } from "@wormhole-foundation/sdk-evm";
import { UniversalAddress } from "@wormhole-foundation/sdk-definitions";
import { Interface, JsonRpcProvider } from "ethers";
import { encodeFunctionData } from "viem";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { applyChanges } from "@/lib/ntt/changes/apply";
import { contractsOf } from "@/lib/ntt/call";
import { maxLimit } from "@/lib/ntt/limits";
import { evmPlatform } from "@/lib/platforms/evm";
import { ownArtifacts } from "@/sandbox/evm/artifacts";
import {
  account,
  base,
  callsFor,
  chain,
  change,
  FEE,
  settings,
  solanaPeer,
  startFixture,
  type Fixture,
} from "./evm-support";

describe.each([
  { version: "1.0.0", decimals: 9, safeVersion: "1.3.0", minting: "set-minter", mode: "locking" },
  { version: "1.1.0", decimals: 18, safeVersion: "1.4.1", minting: "minter-role", mode: "locking" },
  { version: "1.3.1", decimals: 6, safeVersion: "1.5.0", minting: "set-minter", mode: "burning" },
] as const)("NTT $version owned by Safe $safeVersion", (options) => {
  const hasFlags = options.version !== "1.3.1";
  let f: Fixture;
  beforeAll(async () => void (f = await startFixture(options)));
  afterEach(() => f.reset());
  afterAll(() => f.stop());

  const read = (previous?: unknown) => f.read({ implementations: true, previous });
  const onTransceiver = (more = {}) => ({ transceiver: f.node.transceiver, ...more });
  const manager = (functionName: string, ...args: unknown[]) => ({
    platform: "evm" as const,
    to: f.node.manager,
    value: 0n,
    data: encodeFunctionData({ abi: f.node.abis.manager, functionName, args }),
  });
  const transceiver = (functionName: string, args: unknown[], value = 0n) => ({
    platform: "evm" as const,
    to: f.node.transceiver,
    value,
    data: encodeFunctionData({ abi: f.node.abis.transceiver, functionName, args }),
  });
  const simulate = async (calls: any[], sender: string = f.node.ownerSafe) =>
    evmPlatform.simulate(f.connection(), { state: await f.read(), sender, calls }) as Promise<any>;

  /** Simulates and executes through the Safe. Both must leave what `applyChanges` foretells. */
  async function carryOut(changes: any[], foretold = (state: any) => state) {
    const state = await read();
    const calls = callsFor(changes, state);
    const simulation: any = await evmPlatform.simulate(f.connection(), { state, sender: f.node.ownerSafe, calls });
    await f.node.execSafe(f.node.ownerSafe, calls);
    const after = await read(state);
    expect(settings(after)).toEqual(settings(foretold(applyChanges(state, changes))));
    expect(simulation.reason).toBeUndefined();
    return { after, simulated: simulation.after };
  }

  it("makes every setting in one batch, as simulated and as foretold", async () => {
    const flags = hasFlags ? ["evmChain", "standard", "special"] : [];
    const { after, simulated } = await carryOut([
      change("manager-peer", { address: solanaPeer, decimals: 9 }, { peerChain: "Solana" }),
      change("inbound-limit", f.tokens(77n), { peerChain: "Solana" }),
      change("transceiver-peer", solanaPeer, onTransceiver({ peerChain: "Solana" })),
      change("inbound-limit", f.tokens(0n), { peerChain: base.chain }),
      change("outbound-limit", maxLimit(chain, options.decimals)),
      change("paused", true),
      ...flags.map((flag) => change("relaying", true, onTransceiver({ peerChain: base.chain, flag }))),
      change("pauser", account("Pauser")),
      change("transceiver-pauser", account("Other pauser"), onTransceiver()),
      change("minter", options.mode === "locking" ? f.node.manager : account("Minter"), { scheme: options.minting }),
      change("owner", account("Owner")),
    ]);
    expect(settings(simulated)).toEqual(settings(after));
    expect(after.transceivers[0]).toMatchObject({ owner: account("Owner"), pauser: account("Other pauser") });
    expect(after.token.minting?.managerCanMint).toBe(options.mode === "locking");
    await expect(f.node.execSafe(f.node.ownerSafe, [manager("unpause")])).rejects.toThrow();
  });

  it("keeps the inbound limit when it re-points a peer, and unpauses", async () => {
    const peer = { address: toUniversal(account("New manager")), decimals: 8 };
    await carryOut([change("paused", true)]);
    const { after } = await carryOut([
      change("manager-peer", peer, { peerChain: base.chain }),
      change("paused", false),
    ]);
    expect(after.inbound[base.chain]?.limit).toEqual(f.tokens(500n));
  });

  it("adds a transceiver without raising the threshold, and lowers it on removal", async () => {
    const second = await f.node.deployTransceiver();
    const peer = change("transceiver-peer", solanaPeer, { transceiver: second, peerChain: "Solana" });
    await f.node.execSafe(f.node.ownerSafe, callsFor([change("transceiver-add", second), peer], await read()));
    const added = await read();
    expect(added.threshold).toBe(1);
    expect(added.transceivers[1]).toMatchObject({ address: second, type: "wormhole", peers: { Solana: solanaPeer } });

    expect((await carryOut([change("threshold", 2)])).after.threshold).toBe(2);
    const { after, simulated } = await carryOut([
      change("transceiver-remove", null, { before: f.node.transceiver }),
      change("threshold", 1, { before: 2, sideEffect: true }),
    ]);
    expect(settings(simulated)).toEqual(settings(after));
    expect(after.transceivers.map(({ address }) => address)).toEqual([second]);
  });

  it("upgrades the manager and the transceiver", async () => {
    const forManager = await f.node.deployManagerImplementation("1.3.1");
    const donor = await f.node.deployTransceiver();
    const slot = "0x360894a13ba1a3210667c828492db98dca3e2076cc3735a920a3ca505d382bbc";
    const { controller } = await evmPlatform.inspect(f.connection(), {
      address: `0x${(await f.node.client.getStorageAt({ address: donor, slot }))!.slice(26)}`,
      desired: f.desired,
    });
    const { after, simulated } = await carryOut(
      [
        change("upgrade", { address: forManager, codeHash: null }, { contract: f.node.manager }),
        change("upgrade", { address: controller.address, codeHash: null }, { contract: f.node.transceiver }),
      ],
      (state) => ({ ...state, version: "1.3.1" }),
    );
    expect(settings(simulated)).toEqual(settings(after));
  });

  it("builds the same bytes as the official SDK", async () => {
    const state = await f.read();
    const provider = new JsonRpcProvider(f.node.rpcUrl, f.node.chainId, { staticNetwork: true });
    const ntt = { manager: f.node.manager, token: f.node.token, transceiver: { wormhole: f.node.transceiver } };
    const sdk: any = new EvmNtt(
      "Testnet",
      chain,
      provider,
      { coreBridge: f.node.coreBridge, ntt } as any,
      options.version,
    );
    const [wormhole] = sdk.xcvrs;
    const peer = { chain: "Solana", address: new UniversalAddress(solanaPeer) };
    const [someone, limit] = [account("Someone"), f.tokens(42n)];
    const relaying = (flag: string) => [change("relaying", true, onTransceiver({ peerChain: base.chain, flag }))];
    const pairs: [any[], AsyncIterable<any>][] = [
      [
        [
          change("manager-peer", { address: solanaPeer, decimals: 9 }, { peerChain: "Solana" }),
          change("inbound-limit", limit, { peerChain: "Solana" }),
        ],
        sdk.setPeer(peer, 9, limit.units),
      ],
      [
        [change("transceiver-peer", solanaPeer, onTransceiver({ peerChain: "Solana" }))],
        sdk.setTransceiverPeer(0, peer),
      ],
      [[change("outbound-limit", limit)], sdk.setOutboundLimit(limit.units)],
      [[change("inbound-limit", limit, { peerChain: base.chain })], sdk.setInboundLimit(base.chain, limit.units)],
      [[change("paused", true)], sdk.pause()],
      [[change("paused", false)], sdk.unpause()],
      [[change("threshold", 1)], sdk.setThreshold(1)],
      [[change("owner", someone)], sdk.setOwner(someone)],
      [[change("pauser", someone)], sdk.setPauser(someone)],
      [[change("transceiver-pauser", someone, onTransceiver())], wormhole.setPauser(new EvmAddress(someone))],
    ];
    if (hasFlags) {
      pairs.push(
        [relaying("evmChain"), wormhole.setIsEvmChain(base.chain, true)],
        [relaying("standard"), wormhole.setIsWormholeRelayingEnabled(base.chain, true)],
        [relaying("special"), wormhole.setIsSpecialRelayingEnabled(base.chain, true)],
      );
    }
    for (const [changes, transactions] of pairs) {
      const theirs = [];
      for await (const { transaction } of transactions) {
        theirs.push({ platform: "evm", to: transaction.to, data: transaction.data, value: transaction.value ?? 0n });
      }
      expect(callsFor(changes, state)).toEqual(theirs);
    }
    provider.destroy();

    // The SDK has no method for these, so its ABIs are the reference.
    const abi = new Interface(f.node.abis.manager as any);
    const implementation = { address: someone, codeHash: null };
    const changes = [
      change("transceiver-add", someone),
      change("transceiver-remove", null, { before: someone }),
      change("upgrade", implementation, { contract: f.node.manager }),
      change("upgrade", implementation, { contract: f.node.transceiver }),
    ];
    expect(callsFor(changes, state).map(({ data }) => data)).toEqual([
      ...["setTransceiver", "removeTransceiver", "upgrade"].map((name) => abi.encodeFunctionData(name, [someone])),
      new Interface(f.node.abis.transceiver as any).encodeFunctionData("upgrade", [someone]),
    ]);
  });

  it("shows a limit as the chain trims it", async () => {
    const call = manager("setOutboundLimit", 1_234_567_890_123_456_789n);
    const [decoded] = evmPlatform.decode([call], contractsOf(await f.read()));
    expect(decoded?.after).toEqual((await simulate([call])).after.outbound.limit);
  });

  it("says in plain words why the contracts refuse", async () => {
    const ceiling = maxLimit(chain, options.decimals).units;
    const refusals: [any[], RegExp][] = [
      [[transceiver("setWormholePeer", [10004, toUniversal(base.emitter)], FEE)], /peer for BaseSepolia is already/],
      [[transceiver("setWormholePeer", [1, solanaPeer], FEE + 1n)], /not exactly Wormhole's message fee/],
      [[transceiver("setWormholePeer", [1, solanaPeer])], /not exactly Wormhole's message fee/],
      [[manager("setPeer", 10004, toUniversal("0x00"), 6, 0n)], /cannot be the zero address/],
      [[manager("setOutboundLimit", ceiling * 2n)], /above the most that NTT can hold/],
      [[manager("pause"), manager("pause")], /^Call 2 of 2 fails. The contract is paused already/],
      [[manager("unpause")], /is not paused/],
      [[manager("setThreshold", 2)], /threshold of 2 is more than/],
      [[manager("removeTransceiver", f.node.transceiver)], /last transceiver cannot be removed/],
      [[manager("transferOwnership", account("Owner")), manager("setThreshold", 1)], /is not the contract's owner/],
      [[manager("setTransceiver", account("No code")), manager("transferOwnership", account("Owner"))], /^Call 2/],
      [[manager("upgrade", account("No code"))], /no contract at the new implementation/],
    ];
    for (const [calls, reason] of refusals) expect((await simulate(calls)).reason).toMatch(reason);

    const token = options.minting === "set-minter" ? ownArtifacts.DemoToken : ownArtifacts.RoleToken;
    const data = encodeFunctionData({ abi: token.abi, functionName: "mint", args: [account("Someone"), 1n] });
    const mint = { platform: "evm", to: f.node.token, value: 0n, data };
    expect((await simulate([mint], f.node.pauserSafe)).reason).toMatch(/not the token's minter|does not hold the role/);
  });

  it("lets the pauser pause, and unpause only on 1.0.0", async () => {
    expect((await simulate([manager("pause")], f.node.pauserSafe)).after.paused).toBe(true);
    const both = await simulate([manager("pause"), manager("unpause")], f.node.pauserSafe);
    expect(both.ok).toBe(options.version === "1.0.0");
  });
});
