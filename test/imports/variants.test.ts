import { encodeFunctionData, maxUint256, parseAbi, parseUnits, zeroAddress } from "viem";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { draftLegs } from "@/lib/deployment/draft";
import { decodeOffline, decodeOnChain } from "@/lib/imports/decode";
import { riskAgainstFile } from "@/lib/imports/offline";
import { parseImported } from "@/lib/imports/parse";
import { wouldFail } from "@/lib/imports/verdict";
import { toUniversal, ZERO_UNIVERSAL } from "@/lib/ntt/address";
import { MAX_U64 } from "@/lib/ntt/amount";
import { wormholeChainId } from "@/lib/ntt/chains";
import { isApplied } from "@/lib/ntt/changes/apply";
import { describeChange } from "@/lib/ntt/changes/describe";
import { checkState } from "@/lib/ntt/checks";
import { CLOSED_PEER } from "@/lib/ntt/closed";
import { parseDeployment, writeDeployment } from "@/lib/ntt/file";
import { diffDeployments } from "@/lib/ntt/plan";
import { statusOf } from "@/lib/ntt/status";
import { ownerAt } from "@/lib/owners";
import { openPayload } from "@/lib/owners/codecs";
import { evmPlatform } from "@/lib/platforms/evm";
import { startEvmChain, type EvmSandboxChain } from "@/sandbox/evm";
import { deployer, sandboxSigner } from "@/sandbox/signers";
import { edited } from "../ntt/file-support";
import { evmConnection, managerCall } from "../support/evm";

// Sepolia is NTT 1.0.0. Base has no rate limiting, and a token with lists of minters and burners.
let sepolia: EvmSandboxChain, base: EvmSandboxChain, readings: any, pulled: string;
const [SEPOLIA, BASE] = [wormholeChainId("Sepolia"), wormholeChainId("BaseSepolia")];
const stranger = sandboxSigner("stranger").evm.address;

const read = (node: EvmSandboxChain, more = {}) =>
  evmPlatform.read(evmConnection(node), { desired: { chain: node.chain, manager: node.manager }, ...more });

beforeAll(async () => {
  [sepolia, base] = await Promise.all([
    startEvmChain({ chain: "Sepolia", version: "1.0.0", decimals: 18, mode: "locking" }),
    startEvmChain({
      chain: "BaseSepolia",
      version: "1.1.0",
      decimals: 6,
      mode: "burning",
      minting: "minter-list",
      rateLimitSeconds: 0,
    }),
  ]);
  await sepolia.connect({ peers: [base], outbound: 1000n, inbound: 1000n });
  const args = [SEPOLIA, toUniversal(sepolia.emitter)];
  const data = encodeFunctionData({ abi: base.abis.transceiver, functionName: "setWormholePeer", args });
  await base.send({ from: deployer, to: base.transceiver, data });
  await base.send({
    from: deployer,
    ...managerCall(base, "setPeer", SEPOLIA, toUniversal(sepolia.manager), 18, MAX_U64),
  });
  await Promise.all([sepolia.handOver(), base.handOver()]);
  readings = {
    Sepolia: { read: "ok", state: await read(sepolia) },
    BaseSepolia: { read: "ok", state: await read(base) },
  };
  pulled = writeDeployment(null, "Testnet", readings);
});
afterAll(() => Promise.all([sepolia?.stop(), base?.stop()]));

const onToken = (signature: string, ...args: unknown[]) => ({
  to: base.token,
  data: encodeFunctionData({ abi: parseAbi([`function ${signature}` as string]), args } as any),
});
const on = (name: string, ...args: unknown[]) => managerCall(sepolia, name, ...args);
const peer = (address: string, decimals = 6, limit = 0n) => on("setPeer", BASE, address, decimals, limit);

/** Decodes a Transaction Builder batch both ways. */
async function both(calls: { to: string; data: string }[], { fields = {}, from = "" } = {}) {
  const node = [base.manager, base.token].includes(calls[0].to as any) ? base : sepolia;
  const deployment = parseDeployment(edited(fields, pulled));
  const batch = {
    version: "1.0",
    chainId: `${node.chainId}`,
    meta: { createdFromSafeAddress: from || node.ownerSafe },
    transactions: calls.map(({ to, data }) => ({ to, data, value: "0" })),
  };
  const transaction = parseImported(JSON.stringify(batch), deployment);
  const connectTo = (chain: string) => evmConnection(chain === "Sepolia" ? sepolia : base);
  const online = await decodeOnChain({ deployment, connectTo, read: async () => readings }, transaction);
  return { deployment, online, offline: decodeOffline(deployment, transaction) };
}

const codes = ({ findings }: any) => findings.map(({ code }: any) => code);
const fails = (result: any) =>
  wouldFail(result) || result.findings.some(({ severity }: any) => severity === "critical");
const sentences = ({ changes }: any) => changes.map((change: any) => describeChange(change).sentence);

describe("offline and online", () => {
  const CLOSE = { "console.chains.Sepolia.closed": ["BaseSepolia"] };
  const some = parseUnits("1000", 18);

  it.each<[string, string, boolean, () => any[], object?]>([
    ["a limit of 0", "limit-zero", false, () => [on("setOutboundLimit", 0n)]],
    [
      "a limit of 0 that the file asks for",
      "limit-zero",
      false,
      () => [on("setOutboundLimit", 0n)],
      { "chains.Sepolia.limits.outbound": "0.0" },
    ],
    ["the highest limit", "limit-unlimited", false, () => [on("setOutboundLimit", (2n ** 64n - 1n) * 10n ** 10n)]],
    ["a limit past the ceiling", "unsafe-call", true, () => [on("setOutboundLimit", maxUint256)]],
    ["an ignored limit", "limit-ignored", false, () => [managerCall(base, "setOutboundLimit", 1n)]],
    ["a threshold of 0", "would-fail", true, () => [on("setThreshold", 0)]],
    ["a threshold past the transceivers", "would-fail", true, () => [on("setThreshold", 2)]],
    ["two pauses", "would-fail", true, () => [on("pause"), on("pause")]],
    ["the zero address as owner", "unsafe-target", true, () => [on("transferOwnership", zeroAddress)]],
    ["the manager as its own owner", "unsafe-target", true, () => [on("transferOwnership", sepolia.manager)]],
    ["an upgrade to nothing", "unsafe-target", true, () => [on("upgrade", zeroAddress)]],
    [
      "a call after a change of owner",
      "wrong-sender",
      true,
      () => [on("transferOwnership", sepolia.pauserSafe), on("pause")],
    ],
    ["the owner as pauser", "pauser-is-owner", false, () => [on("transferPauserCapability", sepolia.ownerSafe)]],
    ["a transceiver that the file lacks", "transceiver-unlisted", true, () => [on("setTransceiver", stranger)]],
    ["a wrong peer", "peer-mismatch", true, () => [peer(toUniversal(stranger), 6, some)]],
    ["a zero peer", "would-fail", true, () => [peer(ZERO_UNIVERSAL, 6, some)]],
    [
      "a chain as its own peer",
      "peer-mismatch",
      true,
      () => [on("setPeer", SEPOLIA, toUniversal(sepolia.manager), 18, some)],
    ],
    ["a peer's wrong decimals", "peer-decimals", true, () => [peer(toUniversal(base.manager), 18, some)]],
    ["a peer on a dropped chain", "peer-unlisted", true, () => [on("setPeer", 34, toUniversal(stranger), 18, some)]],
    ["closing a route that the file closes", "route-closed", false, () => [peer(CLOSED_PEER)], CLOSE],
    ["closing one that it does not", "peer-mismatch", true, () => [peer(CLOSED_PEER)]],
    ["keeping a closed route open", "route-not-closed", true, () => [peer(toUniversal(base.manager))], CLOSE],
    ["a limit on a closed route", "route-not-closed", true, () => [on("setInboundLimit", 2n * some, BASE)], CLOSE],
    [
      "unpausing a retired chain",
      "chain-not-retired",
      true,
      () => [on("pause"), on("unpause")],
      { "console.chains.Sepolia.retired": true },
    ],
    ["a stranger as minter", "holder-unlisted", true, () => [onToken("setMinter(address,bool)", stranger, true)]],
    [
      "the manager no longer a minter",
      "not-minter",
      true,
      () => [onToken("setMinter(address,bool)", base.manager, false)],
    ],
    [
      "the manager no longer a burner",
      "not-burner",
      false,
      () => [onToken("setBurner(address,bool)", base.manager, false)],
    ],
  ])("agree on %s", async (_, code, failed, calls, fields) => {
    const { online, offline } = await both(calls(), { fields });
    for (const result of [online, offline]) {
      expect([codes(result), fails(result)]).toEqual([expect.arrayContaining([code]), failed]);
    }
  });

  it("say that a route opens with no limit on a manager that has none", async () => {
    const call = managerCall(base, "setPeer", SEPOLIA, toUniversal(sepolia.manager), 18, 0n);
    const { deployment, online, offline } = await both([call]);
    expect(sentences(offline)[1]).toBe(
      "BaseSepolia: inbound from Sepolia → no limit, this manager has no rate limiting",
    );
    expect(riskAgainstFile(deployment, offline.changes[1])).toBe("neutral");
    expect([codes(online), codes(offline)]).toEqual([[], []]);
  });

  it("say that the manager becomes a burner and a minter", async () => {
    const calls = ["setBurner", "setMinter"].map((name) => onToken(`${name}(address,bool)`, base.manager, true));
    for (const result of Object.values(await both(calls)).slice(1)) {
      expect(sentences(result)).toEqual(
        ["burner", "minter"].map((role) => `BaseSepolia: add a ${role} → ${base.manager}`),
      );
      expect(codes(result)).toEqual([]);
    }
  });

  it("let the pauser hand its role on, and unpause on 1.0.0 alone", async () => {
    const verdicts = async (node: EvmSandboxChain, ...calls: any[]) => {
      const { online, offline } = await both(calls, {
        from: node.pauserSafe,
        fields: { [`chains.${node.chain}.pauser`]: node.pauserSafe },
      });
      return [codes(online), codes(offline)];
    };
    expect(await verdicts(sepolia, on("pause"), on("unpause"))).toEqual([[], []]);
    expect(await verdicts(base, managerCall(base, "transferPauserCapability", base.pauserSafe))).toEqual([[], []]);
    expect(await verdicts(base, managerCall(base, "pause"), managerCall(base, "unpause"))).toEqual([
      ["wrong-sender"],
      ["sender-unlisted"],
    ]);
  });
});

describe("Solana NTT 4", () => {
  const [program, instance] = ["program", "instance"].map((label) => sandboxSigner(label).solana.address);
  const solana = (more: object) => ({ "chains.Solana": { version: "4.0.0", manager: program, ...more } });
  const verdicts = async (address: string, fields: object) => {
    const { online, offline } = await both([on("setPeer", 1, toUniversal(address), 9, parseUnits("5", 18))], {
      fields,
    });
    return [online, offline].map((result) => codes(result).filter((code: string) => code.startsWith("peer-")));
  };

  it("is a peer by its instance, and never by its program", async () => {
    expect(await verdicts(instance, solana({ instance }))).toEqual([[], []]);
    expect(await verdicts(program, solana({ instance }))).toEqual([["peer-mismatch"], ["peer-mismatch"]]);
    expect(await verdicts(program, solana({}))).toEqual([["peer-unverified"], ["peer-unverified"]]);
  });
});

describe("a change of owner", () => {
  it("does not say that the pausers stay where they move too", () => {
    const next = edited({ "chains.Sepolia.owner": stranger, "chains.Sepolia.pauser": stranger }, pulled);
    expect(sentences(diffDeployments(parseDeployment(pulled), parseDeployment(next))).join()).not.toMatch(/not move/);
  });

  it.each([
    ["a funded key", deployer.evm.address, "a single key", true],
    ["an unused address", stranger, "an unfunded key, or another account with no code", true],
    [
      "a runtime's address",
      `0x${"7".repeat(4)}${"0".repeat(32)}7771`,
      expect.stringMatching(/no code and no key/),
      false,
    ],
  ])("to %s is described as what it is", async (_, owner, description, isKey) => {
    await base.snapshot();
    await base.execSafe(base.ownerSafe, [managerCall(base, "transferOwnership", owner)]);
    const state = await read(base);
    await base.revert();
    expect(ownerAt(state.controllers, owner).description).toEqual(description);
    const findings = checkState(parseDeployment(pulled), { BaseSepolia: { read: "ok", state } });
    expect(codes({ findings }).includes("single-key-owner")).toBe(isKey);
  });
});

describe("retiring", () => {
  it("finds a peer on a chain that the SDK has dropped, closes it, and reports its reopening", async () => {
    await sepolia.snapshot();
    const open = () => sepolia.execSafe(sepolia.ownerSafe, [on("setPeer", 34, toUniversal(stranger), 18, 10n ** 18n)]);
    const status = async (fields = {}) => {
      const state = await read(sepolia);
      return {
        state,
        ...statusOf(parseDeployment(edited(fields, pulled)), { ...readings, Sepolia: { read: "ok", state } }),
      };
    };
    const critical = ({ findings }: any) =>
      codes({ findings: findings.filter(({ severity }: any) => severity === "critical") });
    await open();
    expect((await status()).findings[0]).toMatchObject({ code: "peer-unlisted", peerChain: "Scroll" });

    const RETIRED = { "console.chains.Scroll.retired": true };
    const [{ payload }] = await draftLegs(evmConnection(sepolia), await status(RETIRED));
    await sepolia.execSafe(sepolia.ownerSafe, openPayload(payload).calls as any);
    const closed = await status(RETIRED);
    expect([closed.sync, critical(closed)]).toEqual(["in-sync", []]);
    await open();
    expect(critical(await status(RETIRED))).toEqual(["route-not-closed"]);
    await sepolia.revert();
  });
});

describe("legs", () => {
  it("are split by the gas of the chain's blocks, with each peer pair whole, and each executes", async () => {
    const state = await read(sepolia);
    const changes = Array.from({ length: 20 }, (_, i): any[] => {
      const route = { chain: "Sepolia", peerChain: `#${5000 + i}`, before: null };
      return [
        { ...route, kind: "manager-peer", after: { address: toUniversal(stranger), decimals: 8 } },
        { ...route, kind: "inbound-limit", after: { units: parseUnits("5", 18), decimals: 18 } },
        { ...route, kind: "transceiver-peer", transceiver: sepolia.transceiver, after: toUniversal(stranger) },
      ];
    }).flat();
    expect(await draftLegs(evmConnection(sepolia), { state, changes })).toHaveLength(1);

    await sepolia.client.setBlockGasLimit({ gasLimit: 2_000_000n });
    await sepolia.client.mine({ blocks: 1 });
    const drafts = await draftLegs(evmConnection(sepolia), { state, changes });
    await sepolia.client.setBlockGasLimit({ gasLimit: 30_000_000n });
    expect(drafts.length).toBeGreaterThan(1);
    for (const draft of drafts) {
      expect(draft.changes.length % 3).toBe(0);
      const { gasUsed } = await sepolia.execSafe(sepolia.ownerSafe, openPayload(draft.payload).calls as any);
      expect(gasUsed).toBeLessThan(2_000_000n);
    }
    expect(isApplied(await read(sepolia, { extraPeers: changes.map(({ peerChain }) => peerChain) }), changes)).toBe(
      true,
    );
  });
});
