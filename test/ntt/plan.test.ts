import { beforeEach, describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { applyChanges, resolveChanges, staleChanges } from "@/lib/ntt/changes/apply";
import { riskOf, type Change } from "@/lib/ntt/changes/change";
import { maxLimit } from "@/lib/ntt/limits";
import { plan, validateChanges } from "@/lib/ntt/plan";
import { statusOf } from "@/lib/ntt/status";
import { addressOn, after, brief, mesh, peerOn, tokensOn, transceiverOn, UNREACHABLE, type Mesh } from "./mesh";

let world: Mesh;
beforeEach(() => void (world = mesh()));

const planned = () => plan(world.deployment, world.readings);
const STRANGER = toUniversal(addressOn("Sepolia", "stranger"));

function expectBlocked(words: RegExp) {
  const { changes, findings } = planned();
  expect([changes, findings]).toMatchObject([[], [{ code: "change-blocked", message: expect.stringMatching(words) }]]);
  expect(statusOf(world.deployment, world.readings).sync).toBe("drift");
}

describe("the planner", () => {
  it("changes nothing for the same config, nor for fields that are left out", () => {
    expect(planned()).toEqual({ changes: [], findings: [], errors: [], later: [], migration: null });
    world.on.Sepolia.paused = true;
    world.deployment.chains = world.deployment.chains.map(({ chain, manager }) => ({ chain, manager }));
    expect(planned()).toEqual({ changes: [], findings: [], errors: [], later: [], migration: null });
  });

  it("takes a new route's peers from the other chain: on Solana the emitter, not the program", () => {
    world.disconnect("Sepolia", "Solana");
    const { emitter, address } = world.on.Solana.transceivers[0];
    expect(emitter).not.toBe(address);
    expect(planned().changes).toMatchObject([
      { kind: "manager-peer", before: null, after: { address: toUniversal(world.on.Solana.manager), decimals: 9 } },
      { kind: "inbound-limit", after: tokensOn("Sepolia", 1000) },
      { kind: "transceiver-peer", after: toUniversal(emitter) },
    ]);
  });

  it("never invents a route", () => {
    world.disconnect("Sepolia", "Solana");
    delete world.file.Sepolia.inbound!.Solana;
    expect(planned().changes).toEqual([]);
  });

  it("builds no peer for a chain that was not read, but still moves the limit of a route to it", () => {
    world.readings.Solana = UNREACHABLE;
    world.disconnect("Sepolia", "Solana");
    world.file.BaseSepolia.inbound!.Solana = tokensOn("BaseSepolia", 5);
    expect(brief(planned().changes)).toEqual(["inbound-limit BaseSepolia Solana"]);
    expect(brief(planned().findings)).toEqual(["change-blocked Sepolia Solana"]);
    expect(statusOf(world.deployment, world.readings).sync).toBe("unknown");
  });

  it("builds nothing on, and no peer for, a manager whose token is not the file's", () => {
    Object.assign(world.file.Solana, { token: addressOn("Solana", "another"), paused: true });
    world.disconnect("Sepolia", "Solana");
    expect(planned().changes).toEqual([]);
    expect(brief(planned().findings)).toEqual(["change-blocked Sepolia Solana", "token-mismatch Solana"]);
  });

  it("compares limits after the chain's trimming, and refuses what it cannot hold", () => {
    world.file.Sepolia.outbound = { units: 1000_000000009n, decimals: 9 };
    expect([planned().changes, brief(planned().findings)]).toEqual([[], ["limit-trimmed Sepolia"]]);
    world.file.BaseSepolia.outbound = { units: 1000_1234567n, decimals: 7 };
    world.file.Solana.outbound = tokensOn("Solana", 10n ** 11n);
    expect(planned().errors).toMatchObject([
      { path: "chains.BaseSepolia.limits.outbound", message: expect.stringContaining('"1000.123456"') },
      { path: "chains.Solana.limits.outbound", message: expect.stringContaining('"18446744073.709551615"') },
    ]);
  });

  it("re-points a manager peer without touching its limit", () => {
    world.on.Sepolia.peers.Solana!.address = STRANGER;
    expect(planned().changes).toMatchObject([{ kind: "manager-peer", after: peerOn("Solana") }]);
  });

  it("explains that a transceiver peer is set once", () => {
    world.on.Sepolia.transceivers[0].peers.BaseSepolia = STRANGER;
    expectBlocked(/can be set only once/);
  });

  it("explains that a peer cannot be unset", () => {
    delete world.file.Sepolia.inbound!.Solana;
    expectBlocked(/cannot be unset/);
  });

  it("explains that a manager without rate limiting takes no limit", () => {
    world.on.Sepolia.rateLimitSeconds = 0;
    world.file.Sepolia.outbound = tokensOn("Sepolia", 5);
    expectBlocked(/without rate limiting/);
  });

  it("opens a route at the ceiling on a manager without rate limiting, which could never replace a lower limit", () => {
    world.on.Sepolia.rateLimitSeconds = 0;
    world.disconnect("Sepolia", "Solana");
    expect(planned()).toMatchObject({
      changes: [{ kind: "manager-peer" }, { after: maxLimit("Sepolia", 18) }, { kind: "transceiver-peer" }],
      findings: [],
    });
  });

  it.each(["1.0.0", "2.0.0"])("explains what NTT %s on Solana cannot do", (version) => {
    const solana = world.on.Solana;
    solana.version = version;
    solana.peers.Sepolia!.address = STRANGER;
    solana.transceivers.push(transceiverOn("Solana", "second"), transceiverOn("Solana", "third"));
    Object.assign(world.file.Solana, { threshold: 2, otherTransceivers: [solana.transceivers[1].address] });
    expect(planned().changes).toEqual([]);
    expect(planned().findings.map(({ message }) => /cannot (.+?)\./.exec(message)?.[1])).toEqual([
      "change its peer for Sepolia",
      "set the threshold",
      "remove a transceiver",
    ]);
  });

  it("keeps a replaced Wormhole transceiver while other chains accept only that one", () => {
    const [old] = world.on.Sepolia.transceivers;
    const next = addressOn("Sepolia", "next");
    Object.assign(world.file.Sepolia, { wormhole: { address: next }, otherTransceivers: [] });
    expect(brief(planned().changes)).toEqual(["transceiver-add Sepolia"]);

    world.on.Sepolia.transceivers.push(transceiverOn("Sepolia", "next", { type: "wormhole" }));
    expect(planned().changes).toMatchObject([
      { kind: "transceiver-peer", transceiver: next, peerChain: "BaseSepolia" },
      { kind: "transceiver-peer", transceiver: next, peerChain: "Solana" },
    ]);
    world.readings = after(world.readings, planned().changes);
    expect(planned()).toMatchObject({ changes: [], later: [{ kind: "transceiver-remove", before: old.address }] });
    expect(brief(planned().migration!.breaks)).toEqual([
      "route-broken Sepolia BaseSepolia",
      "route-broken Sepolia Solana",
    ]);
  });

  it("hands Solana over in two steps", () => {
    world.file.Solana.owner = addressOn("Solana", "vault");
    const first = planned().changes;
    const second = plan(world.deployment, after(world.readings, first)).changes;
    expect(brief([...first, ...second])).toEqual(["owner Solana", "claim-owner Solana"]);
  });

  it("refuses a Squads multisig account as the owner, and names its vault where it was read", () => {
    const [address, squadsVault] = [addressOn("Solana", "multisig"), addressOn("Solana", "vault")];
    Object.assign(world.file.Solana, { owner: address, multisigs: [address] });
    expectBlocked(/Name its vault/);
    world.on.Solana.controllers[address] = { kind: "contract", address, balance: 1n, squadsVault };
    expectBlocked(new RegExp(squadsVault));
  });
});

describe("side effects", () => {
  const second = transceiverOn("Sepolia", "second");
  const removal: Change = { kind: "transceiver-remove", chain: "Sepolia", before: second.address, after: null };
  beforeEach(() => void world.on.Sepolia.transceivers.push(second));

  it("shows a threshold that a removal lowers as a change of its own, which loosens", () => {
    expect(resolveChanges(world.on.Sepolia, [removal])).toEqual([removal]);
    world.on.Sepolia.threshold = 2;
    const changes = resolveChanges(world.on.Sepolia, [removal]);
    expect(changes).toEqual([removal, { kind: "threshold", chain: "Sepolia", before: 2, after: 1, sideEffect: true }]);
    expect(riskOf(changes[1])).toBe("loosens");
  });

  it("makes a removal stale once it would have one that was not reviewed", () => {
    world.on.Sepolia.threshold = 2;
    expect(staleChanges(world.on.Sepolia, [removal])).toMatchObject([{ change: { kind: "threshold" }, now: 2 }]);
  });

  it("shows the inbound limit that a peer's call overwrites, unless it is only repeated", () => {
    const on = { chain: "Sepolia", peerChain: "Solana", before: null } as const;
    const setPeer = (limit: number): Change[] => [
      { ...on, kind: "manager-peer", after: peerOn("Solana") },
      { ...on, kind: "inbound-limit", after: tokensOn("Sepolia", limit) },
    ];
    expect(resolveChanges(world.on.Sepolia, setPeer(1000))).toHaveLength(1);
    expect(resolveChanges(world.on.Sepolia, setPeer(5))[1].before).toEqual(tokensOn("Sepolia", 1000));
  });

  it("moves every transceiver with an EVM owner, and no pauser", () => {
    const owner = addressOn("Sepolia", "next owner");
    const moved = applyChanges(world.on.Sepolia, [{ kind: "owner", chain: "Sepolia", before: null, after: owner }]);
    const { pauser } = world.on.Sepolia;
    expect(moved).toMatchObject({ owner, pauser, transceivers: [{ owner, pauser }, { owner }] });
  });
});

const ADDRESS = addressOn("Sepolia", "someone");
const change = (kind: string, before: unknown, next: unknown, rest: object = {}) =>
  ({ kind, chain: "Sepolia", before, after: next, ...rest }) as Change;

describe("changes that did not come from a plan", () => {
  const transceiver = addressOn("Sepolia", "transceiver");
  const peerChain = "Solana";
  it.each<[RegExp, ...Change[]]>([
    [/must come last/, change("owner", null, ADDRESS), change("paused", false, true)],
    [/already paused/, change("paused", false, true), change("paused", true, true)],
    [/not paused/, change("paused", true, false)],
    [/last transceiver/, change("transceiver-remove", transceiver, null)],
    [/cannot be 2/, change("threshold", 1, 2)],
    [/zero address/, change("owner", null, `0x${"0".repeat(40)}`)],
    [/but the manager there is/, change("manager-peer", null, { address: STRANGER, decimals: 9 }, { peerChain })],
    [/would have 18 decimals/, change("manager-peer", null, { ...peerOn("Solana"), decimals: 18 }, { peerChain })],
    [/cannot be verified/, change("transceiver-peer", null, STRANGER, { peerChain: "Sui", transceiver })],
    [/no relaying flags/, change("relaying", false, true, { peerChain, transceiver, flag: "standard" })],
  ])("are refused: %s", (words, ...changes) => {
    const problems = validateChanges(world.on.Sepolia, changes, world.readings);
    expect(problems).toEqual([{ message: expect.stringMatching(words) }]);
  });
});

describe("risk", () => {
  const [low, high] = [tokensOn("Sepolia", 1), { units: 2n, decimals: 0 }];
  it.each<[string, string, unknown, unknown]>([
    ["permanent", "transceiver-peer", null, STRANGER],
    ["permanent", "owner", addressOn("Sepolia", "owner"), ADDRESS],
    ["permanent", "claim-owner", addressOn("Sepolia", "owner"), ADDRESS],
    ["loosens", "manager-peer", null, peerOn("Solana")],
    ["loosens", "outbound-limit", low, high],
    ["loosens", "inbound-limit", null, low],
    ["loosens", "threshold", 2, 1],
    ["loosens", "threshold", null, 2],
    ["loosens", "paused", true, false],
    ["loosens", "pauser", ADDRESS, `0x${"0".repeat(40)}`],
    ["loosens", "transceiver-add", null, ADDRESS],
    ["loosens", "minter", null, ADDRESS],
    ["loosens", "upgrade", null, { address: ADDRESS, codeHash: null }],
    ["loosens", "unrecognized", null, { target: ADDRESS }],
    ["tightens", "inbound-limit", high, low],
    ["tightens", "threshold", 1, 2],
    ["tightens", "paused", false, true],
    ["tightens", "transceiver-remove", ADDRESS, null],
    ["tightens", "claim-owner", ADDRESS, ADDRESS],
    ["neutral", "transceiver-pauser", null, ADDRESS],
    ["neutral", "relaying", false, true],
    ["neutral", "broadcast", null, "id"],
  ])("is %s for %s (case %#)", (risk, kind, before, next) => {
    expect(riskOf(change(kind, before, next), world.on.Sepolia)).toBe(risk);
  });

  it.each(["manager-peer", "minter"])("is permanent for a %s on Solana, unless it is known to be NTT 3", (kind) => {
    const onSolana = change(kind, null, ADDRESS, { chain: "Solana" });
    const states = [world.on.Solana, { ...world.on.Solana, version: "2.0.0" }, undefined];
    expect(states.map((state) => riskOf(onSolana, state))).toEqual(["loosens", "permanent", "permanent"]);
  });
});
