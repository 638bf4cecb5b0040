import fc from "fast-check";
import { bytesToHex, encodeErrorResult, encodeFunctionData, hexToBytes, parseAbi, zeroAddress, zeroHash } from "viem";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { checksumAddress, toUniversal, ZERO_UNIVERSAL } from "@/lib/ntt/address";
import { MAX_U64 } from "@/lib/ntt/amount";
import { contractsOf } from "@/lib/ntt/call";
import { wormholeChainId } from "@/lib/ntt/chains";
import { managerAbi, MINTER_ROLE } from "@/lib/platforms/evm/abi";
import { evmCodec } from "@/lib/platforms/evm/codec";
import { explainRevert, revertDataOf } from "@/lib/platforms/evm/errors";
import { RpcError } from "@/lib/rpc/connection";
import { account, base, callsFor, change, FEE, solanaPeer, startFixture, type Fixture } from "./evm-support";

let f: Fixture;
let state: any;
let transceiver: string;
beforeAll(async () => {
  f = await startFixture();
  state = await f.read();
  transceiver = f.node.transceiver;
});
afterAll(() => f.stop());

const seeded = { seed: 20_261_221, numRuns: 500 };
const TRIM = 10n ** 10n;
const decode = (calls: any[]): any[] => evmCodec.decode(calls, contractsOf(state));
const managerPeer = (peerChain: string, address: string = solanaPeer, decimals: number | null = 9) =>
  change("manager-peer", { address, decimals }, { peerChain });
const transceiverPeer = (peerChain: string) => change("transceiver-peer", solanaPeer, { peerChain, transceiver });

/** The changes that one call makes. */
function oneCall() {
  const address = fc.bigInt(1n, 2n ** 160n - 1n).map((n) => checksumAddress(`0x${n.toString(16).padStart(40, "0")}`));
  const limit = fc.bigInt(0n, MAX_U64).map((units) => ({ units: units * TRIM, decimals: 18 }));
  const peerChain = fc.constantFrom("Solana", "Sui", "ArbitrumSepolia", "#4242");
  const flag = fc.constantFrom("evmChain", "standard", "special");
  return fc.oneof(
    fc
      .tuple(peerChain, address, fc.integer({ min: 1, max: 255 }), limit)
      .map(([to, peer, decimals, amount]) => [
        managerPeer(to, toUniversal(peer), decimals),
        change("inbound-limit", amount, { peerChain: to }),
      ]),
    ...[
      fc.tuple(peerChain, address).map(([to, peer]) => ({ ...transceiverPeer(to), after: toUniversal(peer) })),
      fc.tuple(peerChain, limit).map(([to, amount]) => change("inbound-limit", amount, { peerChain: to })),
      fc
        .tuple(peerChain, flag, fc.boolean())
        .map(([to, name, on]) => change("relaying", on, { peerChain: to, flag: name, transceiver })),
      limit.map((amount) => change("outbound-limit", amount)),
      fc.boolean().map((paused) => change("paused", paused)),
      fc.constant(change("threshold", 1)),
      fc.tuple(fc.constantFrom("pauser", "owner", "transceiver-add"), address).map(([kind, to]) => change(kind, to)),
      address.map((to) => change("transceiver-pauser", to, { transceiver })),
      address.map((to) => change("minter", to, { scheme: "set-minter" })),
      fc
        .tuple(fc.constantFrom(state.manager, transceiver), address)
        .map(([contract, to]) => change("upgrade", { address: to, codeHash: null }, { contract })),
    ].map((arbitrary) => arbitrary.map((item) => [item])),
  );
}

/** The two ways in which tokens appoint a minter. */
const tokenAbi = parseAbi([
  "function setMinter(address newMinter)",
  "function grantRole(bytes32 role, address account)",
]);

/** The transceiver's setter for each relaying flag. */
const relayingSetters = {
  evmChain: "setIsWormholeEvmChain",
  standard: "setIsWormholeRelayingEnabled",
  special: "setIsSpecialRelayingEnabled",
} as const;

/** The call that decoded changes claim to be, by the published ABIs and apart from the encoder. */
function claimedCall([first, second]: any[]) {
  const { kind, after, before, peerChain, contract, flag } = first;
  const id = peerChain && wormholeChainId(peerChain);
  const [functionName, ...args] = {
    "manager-peer": () => ["setPeer", id, after.address, after.decimals, second.after.units],
    "transceiver-peer": () => ["setWormholePeer", id, after],
    "inbound-limit": () => ["setInboundLimit", after.units, id],
    "outbound-limit": () => ["setOutboundLimit", after.units],
    paused: () => [after ? "pause" : "unpause"],
    threshold: () => ["setThreshold", after],
    "transceiver-add": () => ["setTransceiver", after],
    "transceiver-remove": () => ["removeTransceiver", before],
    pauser: () => ["transferPauserCapability", after],
    "transceiver-pauser": () => ["transferPauserCapability", after],
    owner: () => ["transferOwnership", after],
    minter: () => ["setMinter", after],
    relaying: () => [relayingSetters[flag], id, after],
    upgrade: () => ["upgrade", after.address],
  }[kind]!();
  const abi = [...f.node.abis.manager, ...f.node.abis.transceiver, ...tokenAbi];
  const to = first.transceiver ?? contract ?? (kind === "minter" ? state.token.address : state.manager);
  return { to, data: encodeFunctionData({ abi, functionName, args }) };
}

/** The manager ignores a limit's last digits, so calls that differ only there mean the same. */
function trimmed(data: string, kind: string) {
  const index = { "manager-peer": 3, "inbound-limit": 0, "outbound-limit": 0 }[kind];
  if (index === undefined) return data;
  const at = 10 + index * 64;
  const units = (BigInt(`0x${data.slice(at, at + 64)}`) / TRIM) * TRIM;
  return data.slice(0, at) + units.toString(16).padStart(64, "0") + data.slice(at + 64);
}

describe("decode", () => {
  it("inverts encode", () => {
    const batches = fc
      .uniqueArray(oneCall(), { selector: ([first]) => first.kind, minLength: 1 })
      .map((calls) => calls.flat().sort((a, b) => Number(a.kind === "owner") - Number(b.kind === "owner")));
    fc.assert(
      fc.property(batches, (changes) => void expect(decode(callsFor(changes, state))).toEqual(changes)),
      seeded,
    );
  });

  it("never throws on changed bytes, and never says what they do not say", () => {
    const edit = fc.tuple(fc.nat(140), fc.nat(2), fc.array(fc.nat(255), { maxLength: 2 }));
    const seen = new Set<boolean>();
    fc.assert(
      fc.property(oneCall(), edit, (changes, [at, removed, inserted]) => {
        const [call] = callsFor(changes, state);
        const bytes = [...hexToBytes(call.data)];
        bytes.splice(at % (bytes.length + 1), removed, ...inserted);
        const data = bytesToHex(Uint8Array.from(bytes));
        const decoded = decode([{ ...call, data }]);
        const { kind, after } = decoded[0];
        seen.add(kind === "unrecognized");
        if (kind === "unrecognized") expect(after).toMatchObject({ target: call.to, data });
        else expect(claimedCall(decoded)).toEqual({ to: call.to, data: trimmed(data, kind) });
      }),
      { ...seeded, numRuns: 2000 },
    );
    expect(seen.size).toBe(2);
  });

  it("does not recognise another target, stray funds, extra bytes or another role", () => {
    const [pause] = callsFor([change("paused", true)], state);
    const grant = (role: any) => ({
      ...pause,
      to: state.token.address,
      data: encodeFunctionData({ abi: tokenAbi, functionName: "grantRole", args: [role, state.manager] }),
    });
    const odd = [
      { ...pause, to: account("Other") },
      { ...pause, to: transceiver },
      { ...pause, value: 1n },
      { ...pause, data: `${pause.data}00` },
      { ...pause, data: "0xzz" },
      { ...pause, data: "0x" },
      { ...pause, data: encodeFunctionData({ abi: managerAbi, functionName: "owner" }) },
      { platform: "solana", program: "11111111111111111111111111111111", accounts: [], data: pause.data },
      grant(zeroHash),
    ];
    expect(decode(odd).map(({ kind }) => kind)).toEqual(odd.map(() => "unrecognized"));
    expect(decode([grant(MINTER_ROLE)])).toEqual([change("minter", state.manager, { scheme: "minter-role" })]);
    expect(decode([{ ...pause, to: pause.to.toLowerCase() }])).toEqual([change("paused", true)]);
  });

  it("counts a transceiver as ours only after the call that adds it", () => {
    const added = account("Added");
    const changes = [
      change("transceiver-add", added),
      { ...transceiverPeer("Solana"), transceiver: added },
      change("transceiver-remove", null, { before: transceiver }),
    ];
    const calls = callsFor(changes, state);
    expect(decode(calls)).toEqual(changes);
    expect(decode([calls[1], calls[0]])[0].kind).toBe("unrecognized");
  });
});

describe("encode", () => {
  it("keeps the parts of one route in one group, with its fee", () => {
    const route = (to: string) => [
      managerPeer(to),
      change("inbound-limit", f.tokens(1n), { peerChain: to }),
      transceiverPeer(to),
    ];
    const groups = evmCodec.encode([...route("Solana"), ...route("Sui"), change("paused", true)], state);
    expect(groups.map(({ changes, calls, cost, sender }) => [changes.length, calls.length, cost, sender])).toEqual([
      [3, 2, FEE, state.owner],
      [3, 2, FEE, state.owner],
      [1, 1, 0n, state.owner],
    ]);
    const foreign = { ...state, transceivers: [{ ...state.transceivers[0], owner: account("Other") }] };
    expect(evmCodec.encode(route("Sui"), foreign).map(({ sender }) => sender)).toEqual([state.owner, account("Other")]);
  });

  it("refuses what the contracts cannot do, or would round", () => {
    const limit = (units: bigint) => change("outbound-limit", { units, decimals: 18 });
    const refusals: [any[], RegExp][] = [
      [[managerPeer("Solana", ZERO_UNIVERSAL)], /cannot be the zero address/],
      [[managerPeer("Sepolia")], /its own peer/],
      [[managerPeer("#0")], /not a Wormhole chain id/],
      [[managerPeer("#65536")], /not a Wormhole chain id/],
      [[managerPeer("ArbitrumSepolia")], /not an EVM address/],
      [[managerPeer("Solana", account("Short"))], /not 32 bytes/],
      [[managerPeer("Solana", solanaPeer, null)], /needs its token's decimals/],
      [[managerPeer("Solana", solanaPeer, 0)], /needs its token's decimals/],
      [[transceiverPeer(base.chain)], /only once/],
      [[transceiverPeer("Solana"), transceiverPeer("Solana")], /only once/],
      [[{ ...transceiverPeer("Solana"), transceiver: account("Other") }], /not an enabled transceiver/],
      [[limit(TRIM + 1n)], /would cut 0.000000010000000001 to 0.00000001/],
      [[limit((MAX_U64 + 1n) * TRIM)], /more than Sepolia can store/],
      [[limit(-TRIM)], /negative/],
      [[change("threshold", 0)], /from 1 to 1/],
      [[change("threshold", 2)], /from 1 to 1/],
      [[change("transceiver-add", transceiver)], /enabled already/],
      [[change("transceiver-remove", null, { before: transceiver })], /last transceiver/],
      [[change("owner", zeroAddress)], /zero address/],
      [[change("owner", state.manager)], /could never act/],
      [[change("owner", "0x1234")], /not an EVM address/],
      [[change("owner", account("Owner")), change("paused", true)], /must come last/],
      [[change("minter", state.manager, { scheme: "minter-role" })], /does not appoint minters/],
      [[change("claim-owner", state.owner)], /nothing to claim/],
      [[change("broadcast", "id", { transceiver })], /broadcasts by itself/],
      [[change("paused", true, { chain: base.chain })], /cannot be made on Sepolia/],
    ];
    for (const [changes, message] of refusals) expect(() => evmCodec.encode(changes, state)).toThrow(message);

    const flagless = { ...state, transceivers: [{ ...state.transceivers[0], relaying: null }] };
    const flag = change("relaying", true, { peerChain: base.chain, flag: "special", transceiver });
    expect(() => evmCodec.encode([flag], flagless)).toThrow(/no relaying flags/);
    expect(callsFor([change("paused", true)], { ...state, version: "2.0.0" })).toHaveLength(1);
    expect(() => callsFor([change("paused", true)], { ...state, version: "3.0.0" })).toThrow(
      /knows versions 0.1, 1 and 2/,
    );
  });
});

describe("reverts", () => {
  const reason = (text: string) => encodeErrorResult({ abi: parseAbi(["error Error(string)"]), args: [text] });

  it("words Safe's codes, quotes unknown reasons and never throws", () => {
    expect(explainRevert(reason("GS013"))).toMatch(/^One of the calls inside the Safe transaction fails/);
    expect(explainRevert(reason("constructor"))).toBe('The contract refused, saying "constructor".');
    expect(explainRevert("0xdeadbeef")).toMatch(/does not know \(0xdeadbeef\)/);
    expect(explainRevert(reason("GS013").slice(0, 20) as any)).toMatch(/does not know/);
  });

  it("finds revert data however the node wraps it", () => {
    const data = reason("GS026");
    const of = (message: string, wrapped?: unknown) =>
      revertDataOf(new RpcError({ code: -32000, message, data: wrapped }));
    expect([data, `Reverted ${data}`, { originalError: { data } }].map((item) => of("failed", item))).toEqual([
      data,
      data,
      data,
    ]);
    expect(of("execution reverted")).toBe("0x");
    expect(of("method not found")).toBeNull();
  });
});
