import { beforeEach, describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { checkFile, checkOutcome, checkState, standingFindings } from "@/lib/ntt/checks";
import { maxLimit } from "@/lib/ntt/limits";
import { plan, validateChanges } from "@/lib/ntt/plan";
import { routeTroubles } from "@/lib/ntt/route-map";
import { healthOf } from "@/lib/ntt/status";
import {
  addressOn,
  after,
  brief,
  limitOn,
  mesh,
  peerOn,
  tokensOn,
  transceiverOn,
  UNREACHABLE,
  type Mesh,
} from "./mesh";

let world: Mesh;
beforeEach(() => void (world = mesh()));

const live = () => checkState(world.deployment, world.readings);
const STRANGER = addressOn("Sepolia", "stranger");
const WRONG = { address: toUniversal(STRANGER), decimals: 6 };
const VAULT = addressOn("Solana", "vault");
const unlimited = (chain: Chain, decimals: number) => ({ ...limitOn(chain, 1), limit: maxLimit(chain, decimals) });

/** The findings, their severity, whether a fix is offered, and how to plant the fault. */
type Fault = [found: string, severity: string, fixable: boolean, plant: (world: Mesh) => unknown];

// prettier-ignore
const FAULTS: Fault[] = [
  ["peer-mismatch Sepolia BaseSepolia", "critical", true, ({ on }) => (on.Sepolia.peers.BaseSepolia = WRONG)],
  ["peer-mismatch Solana BaseSepolia", "critical", true, ({ on }) => (on.Solana.peers.BaseSepolia = WRONG)],
  ["peer-mismatch Solana BaseSepolia", "critical", false, ({ on }) => Object.assign(on.Solana, { version: "2.0.0" }).peers.BaseSepolia = WRONG],
  ["peer-mismatch Solana Solana", "critical", false, ({ on }) => (on.Solana.transceivers[0].peers.Solana = WRONG.address)],
  ["peer-decimals Sepolia Solana", "critical", true, ({ on }) => (on.Sepolia.peers.Solana!.decimals = 18)],
  ["peer-unlisted Sepolia Polygon", "critical", false, ({ on }) => (on.Sepolia.peers.Polygon = WRONG)],
  ["peer-unlisted Solana #4242", "critical", false, ({ on }) => (on.Solana.transceivers[0].peers["#4242"] = WRONG.address)],
  ["transceiver-unlisted Sepolia", "critical", true, ({ on }) => on.Sepolia.transceivers.unshift(transceiverOn("Sepolia", "extra", { type: "wormhole" }))],
  ["transceiver-owner Sepolia", "critical", true, ({ on }) => (on.Sepolia.transceivers[0].owner = STRANGER)],
  ["not-minter BaseSepolia", "critical", true, ({ on }) => Object.assign(on.BaseSepolia.token.minting!, { managerCanMint: false, minter: STRANGER })],
  ["not-minter Solana", "critical", false, ({ on }) => Object.assign(on.Solana.token.minting!, { managerCanMint: false, minter: null, admin: null })],
  ["not-minter BaseSepolia", "note", false, ({ on }) => (on.BaseSepolia.token.minting = null)],
  ["undercollateralized Sepolia", "critical", false, ({ on }) => (on.Solana.token.supply.units = 1n)],
  ["route-one-way Sepolia Solana", "warning", true, ({ disconnect }) => disconnect("Solana", "Sepolia")],
  ["route-broken Sepolia Solana", "critical", true, ({ on }) => delete on.Solana.transceivers[0].peers.Sepolia],
  ["limit-asymmetry Solana Sepolia", "warning", true, ({ on }) => (on.Sepolia.inbound.Solana = limitOn("Sepolia", 999))],
  ["limit-zero Solana", "warning", false, ({ on }) => (on.Solana.outbound = limitOn("Solana", 0))],
  ["owner-pending Solana", "warning", true, ({ on }) => (on.Solana.pendingOwner = VAULT)],
  ["upgrade-authority Solana", "warning", false, ({ on }) => (on.Solana.program!.upgradeAuthority = VAULT)],
  ["owner-not-vault Solana", "critical", false, ({ on: { Solana: { controllers, owner } } }) => (controllers[owner] = { kind: "contract", address: owner, balance: 1n, squadsVault: VAULT })],
  ["limit-unlimited Sepolia Solana", "note", false, ({ on }) => (on.Sepolia.inbound.Solana = unlimited("Sepolia", 18))],
  ["single-key-owner Sepolia", "note", false, ({ on: { Sepolia: { controllers, owner } } }) => (controllers[owner] = { kind: "wallet", address: owner, balance: 1n })],
  ["single-key-owner Sepolia", "note", false, ({ on: { Sepolia: { controllers, owner } } }) => Object.assign(controllers[owner], { threshold: 1 })],
  ["pauser-is-owner Sepolia", "note", false, ({ on }) => (on.Sepolia.pauser = on.Sepolia.owner)],
];

describe("the live state", () => {
  it("is quiet when it is healthy, at a threshold of 1 and as a partial mesh", () => {
    expect([live(), checkFile(world.deployment)]).toEqual([[], []]);
    world.disconnect("Solana", "BaseSepolia");
    world.disconnect("BaseSepolia", "Solana");
    expect(live()).toEqual([]);
  });

  it.each(FAULTS)("shows %s as %s (fix: %s)", (found, severity, fixable, plant) => {
    plant(world);
    expect(brief(live())).toEqual([found]);
    const [{ fix, ...finding }] = live();
    expect([finding.severity, fix !== undefined]).toEqual([severity, fixable]);
    if (fix === undefined) return;
    expect(validateChanges(world.on[fix[0].chain as "Sepolia"], fix, world.readings)).toEqual([]);
    expect(checkState(world.deployment, after(world.readings, fix))).toEqual([]);
  });

  it("keeps a chain that is not managed here in sight", () => {
    world.deployment.chains.push({ chain: "Sui", manager: "0x1", mode: "burning" });
    world.readings.Sui = { read: "unsupported" };
    world.on.Sepolia.peers.Sui = WRONG;
    world.on.Sepolia.inbound.Sui = limitOn("Sepolia", 1000);
    expect(brief(live())).toEqual(["chain-unsupported Sui", "collateral-unknown"]);
  });

  it("offers no fix that would open a route which the file does not want", () => {
    world.disconnect("Solana", "Sepolia");
    delete world.file.Solana.inbound!.Sepolia;
    expect(live()).toEqual([expect.not.objectContaining({ fix: expect.anything() })]);
  });

  it("offers to claim a pending transfer that the file wants, and to cancel any other", () => {
    world.on.Solana.pendingOwner = VAULT;
    expect(live()[0].fix).toMatchObject([{ kind: "claim-owner", after: world.on.Solana.owner }]);
    world.file.Solana.owner = VAULT;
    expect(live()[0].fix).toMatchObject([{ kind: "claim-owner", after: VAULT }]);
  });

  it("tells of one mild fault on many routes once, with one fix for all", () => {
    const { deployment, readings, on } = mesh(["Sepolia", "BaseSepolia", "ArbitrumSepolia", "Solana"]);
    on.Sepolia.outbound = limitOn("Sepolia", 2000);
    const found = checkState(deployment, readings);
    expect([brief(found), found[0].fix?.length]).toEqual([["limit-asymmetry Sepolia"], 3]);
  });
});

describe("a route's attestations", () => {
  type End = "Sepolia" | "Solana";
  let pair: ReturnType<typeof mesh<End>>;
  beforeEach(() => void (pair = mesh<End>(["Sepolia", "Solana"])));

  /** Enables another transceiver, which the file lists. */
  function add(chain: End, type: "wormhole" | "other", peer?: { emitter: string }) {
    const peers = peer ? { [chain === "Solana" ? "Sepolia" : "Solana"]: toUniversal(peer.emitter) } : {};
    const transceiver = transceiverOn(chain, "second", { type, peers });
    pair.on[chain].transceivers.push(transceiver);
    pair.file[chain].otherTransceivers = [transceiver.address];
    return transceiver;
  }
  const found = () => brief(checkState(pair.deployment, pair.readings));

  describe.each<[End, End]>([
    ["Sepolia", "Solana"],
    ["Solana", "Sepolia"],
  ])("from %s to %s", (from, to) => {
    // prettier-ignore
    it.each<[string, string | null, () => unknown]>([
      ["the sender has too few transceivers", "route-broken", () => add(to, "other")],
      ["the second has no peer", "route-broken", () => [add(from, "wormhole"), add(to, "wormhole")]],
      ["the two seconds are of different bridges", "route-broken", () => [add(from, "wormhole"), add(to, "other")]],
      ["the second's peers cannot be read", "route-unverified", () => [add(from, "other"), add(to, "other")]],
      ["both accept the one message", "attestation-shared", () => add(to, "wormhole", pair.on[from].transceivers[0])],
      ["each has its own peer", null, () => add(to, "wormhole", add(from, "wormhole"))],
    ])("at a threshold of 2, where %s: %s", (_, code, plant) => {
      plant();
      const isUnknown = pair.on[to].transceivers[1].type === "other";
      const [there, back] = [`${from} ${to}`, `${to} ${from}`].map((route) => isUnknown ? [`route-unverified ${route}`] : []);
      expect(found().sort()).toEqual([...there, ...back].sort());
      pair.on[to].threshold = 2;
      expect(found().sort()).toEqual([...(code ? [`${code} ${from} ${to}`] : []), ...back].sort());
    });

    it("are too few where the only peer is wrong", () => {
      pair.on[to].transceivers[0].peers[from] = peerOn(from).address;
      expect(found().sort()).toEqual([`peer-mismatch ${to} ${from}`, `route-broken ${from} ${to}`]);
    });

    it("would be too few once the sender removes a transceiver that the receiver counts on", () => {
      const second = add(from, "wormhole");
      add(to, "wormhole", second);
      pair.on[to].threshold = 2;
      const changes: Change[] = [{ kind: "transceiver-remove", chain: from, before: second.address, after: null }];
      const { whole } = checkOutcome(pair.deployment, pair.readings, [{ chain: from, changes }]);
      expect(brief(whole)).toContain(`route-broken ${from} ${to}`);
    });

    it("cannot be judged before signing, if the new transceiver or the sender has not been read", () => {
      add(from, "wormhole");
      const address = addressOn(to, "new");
      pair.file[to].otherTransceivers = [address];
      const changes: Change[] = [
        { kind: "transceiver-add", chain: to, before: null, after: address },
        { kind: "threshold", chain: to, before: 1, after: 2 },
      ];
      const outcome = () => brief(checkOutcome(pair.deployment, pair.readings, [{ chain: to, changes }]).whole);
      expect(outcome()).toEqual([`route-unverified ${from} ${to}`]);
      pair.readings[from] = UNREACHABLE;
      expect(outcome()).toEqual([`route-unverified ${to} ${from}`]);
    });
  });
});

describe("the headline", () => {
  // prettier-ignore
  it.each<[string[], (world: Mesh) => unknown]>([
    [[], () => {}],
    [["4 routes paused"], ({ on }) => (on.Solana.paused = true)],
    [["2 routes held by a limit of 0"], ({ on }) => (on.Solana.outbound = limitOn("Solana", 0))],
    [["1 route held by a limit of 0"], ({ on }) => (on.Solana.inbound.Sepolia = limitOn("Solana", 0))],
    [["1 route broken"], ({ disconnect }) => disconnect("Solana", "Sepolia")],
    [["1 route broken"], ({ on }) => delete on.Solana.transceivers[0].peers.Sepolia],
    [["2 routes broken"], ({ on }) => (on.Solana.token.minting!.managerCanMint = false)],
    [["4 routes unread"], ({ readings }) => (readings.Solana = UNREACHABLE)],
  ])("counts %j", (texts, plant) => {
    plant(world);
    expect(routeTroubles(healthOf(world.deployment, world.readings).routes).map(({ text }) => text)).toEqual(texts);
  });
});

describe("a finding on a chain that can no longer be read", () => {
  const standing = (chain: "Sepolia" | "Solana") =>
    standingFindings(
      world.deployment,
      { ...world.readings, [chain]: UNREACHABLE },
      { last: { [chain]: { state: world.on[chain] } } },
    );

  it.each(FAULTS.filter(([found]) => !found.startsWith("undercollateralized")))(
    "stands: %s",
    (found, severity, _, plant) => {
      plant(world);
      const chain = found.split(" ")[1] as "Sepolia";
      const [worst] = standing(chain);
      expect([...brief([worst]), worst.severity, worst.fix]).toEqual([found, severity, undefined]);
    },
  );

  it("stands where the manager is not the file's", () => {
    world.file.Sepolia.token = STRANGER;
    expect(brief(standing("Sepolia"))).toContain("token-mismatch Sepolia");
  });

  it("is cleared by a reading of the other chain, and is not told twice", () => {
    world.on.Sepolia.peers.Solana = { ...WRONG, decimals: 9 };
    delete world.on.Sepolia.transceivers[0].peers.Solana;
    expect(brief(standing("Solana"))).toEqual(["route-broken Solana Sepolia"]);
    world.on.Sepolia.transceivers[0].peers.Solana = toUniversal(world.on.Solana.transceivers[0].emitter);
    expect(standing("Solana")).toEqual([]);
  });
});

describe("a file alone", () => {
  // prettier-ignore
  it.each<[string, (world: Mesh) => unknown]>([
    ["peer-unlisted Sepolia Polygon", ({ file }) => (file.Sepolia.inbound!.Polygon = tokensOn("Sepolia", 1))],
    ["route-one-way Sepolia Solana", ({ file }) => delete file.Solana.inbound!.Sepolia],
    ["limit-asymmetry Solana Sepolia", ({ file }) => (file.Sepolia.inbound!.Solana = tokensOn("Sepolia", 1))],
    ["limit-zero Solana", ({ file }) => (file.Solana.outbound = tokensOn("Solana", 0))],
    ["limit-unlimited Solana Sepolia", ({ file }) => (file.Solana.inbound!.Sepolia = maxLimit("Solana", 9))],
    ["limit-ceiling Solana Sepolia", ({ file }) => (file.Solana.inbound!.Sepolia = tokensOn("Solana", 10n ** 11n))],
    ["pauser-is-owner Sepolia", ({ file }) => (file.Sepolia.pauser = file.Sepolia.owner)],
    ["owner-not-vault Solana", ({ file }) => (file.Solana.multisigs = [file.Solana.owner!])],
    ["change-blocked Solana", ({ file }) => (file.Solana.pauser = VAULT)],
    ["chain-unsupported Sui", ({ deployment }) => deployment.chains.push({ chain: "Sui", manager: "0x1" })],
  ])("shows %s", (found, plant) => {
    plant(world);
    expect(brief(checkFile(world.deployment))).toEqual([found]);
  });
});

describe("the state that a proposal would leave", () => {
  const change = (kind: string, next: unknown, rest: object = {}) =>
    ({ kind, chain: "Sepolia", before: null, after: next, ...rest }) as Change;
  const outcomeOf = (...legs: Change[][]) => {
    const { whole, partial } = checkOutcome(
      world.deployment,
      world.readings,
      legs.map((changes) => ({ chain: changes[0].chain, changes })),
    );
    return { whole: brief(whole), partial: partial.map(({ finding, executed }) => [...brief([finding]), executed]) };
  };
  const legsOfPlan = () => {
    const { changes } = plan(world.deployment, world.readings);
    const legs = world.deployment.chains.map(({ chain }) => changes.filter((item) => item.chain === chain));
    return legs.filter(({ length }) => length > 0);
  };
  const transceiver = addressOn("Sepolia", "transceiver");

  it.each([
    ["peer-mismatch Sepolia BaseSepolia", change("manager-peer", WRONG, { peerChain: "BaseSepolia" })],
    [
      "peer-decimals Sepolia Solana",
      change("manager-peer", { ...peerOn("Solana"), decimals: 6 }, { peerChain: "Solana" }),
    ],
    ["peer-unlisted Sepolia #4242", change("transceiver-peer", WRONG.address, { peerChain: "#4242", transceiver })],
    ["transceiver-unlisted Sepolia", change("transceiver-add", STRANGER)],
    ["not-minter BaseSepolia", change("minter", STRANGER, { chain: "BaseSepolia", scheme: "set-minter" })],
    ["limit-asymmetry Solana Sepolia", change("inbound-limit", tokensOn("Sepolia", 1), { peerChain: "Solana" })],
    ["limit-zero Sepolia", change("outbound-limit", tokensOn("Sepolia", 0))],
    ["limit-unlimited Sepolia Solana", change("inbound-limit", maxLimit("Sepolia", 18), { peerChain: "Solana" })],
    ["pauser-is-owner Sepolia", change("pauser", addressOn("Sepolia", "owner"))],
    ["owner-pending Solana", change("owner", VAULT, { chain: "Solana" })],
  ])("shows %s", (found, made) => {
    expect(outcomeOf([made])).toEqual({ whole: [found], partial: [] });
  });

  it("shows a single key as the new owner", () => {
    world.on.Sepolia.controllers[STRANGER] = { kind: "wallet", address: STRANGER, balance: 1n };
    expect(outcomeOf([change("owner", STRANGER)]).whole).toEqual(["single-key-owner Sepolia"]);
  });

  it("does not blame a proposal for what was there before it", () => {
    world.on.Sepolia.transceivers[0].owner = STRANGER;
    world.on.Solana.token.supply.units = 1n;
    expect(outcomeOf([change("paused", true)])).toEqual({ whole: [], partial: [] });
  });

  it("shows that a new route is one-way while only one of its chains has executed", () => {
    world.disconnect("Sepolia", "Solana");
    world.disconnect("Solana", "Sepolia");
    expect(outcomeOf(...legsOfPlan())).toEqual({
      whole: [],
      partial: [
        ["route-one-way Sepolia Solana", ["Sepolia"]],
        ["route-one-way Solana Sepolia", ["Solana"]],
      ],
    });
    expect(outcomeOf(legsOfPlan()[0]).whole).toEqual(["route-one-way Sepolia Solana"]);
  });

  it("shows that transfers would wait if an outbound limit rose before the inbound ones", () => {
    world.file.Sepolia.outbound = tokensOn("Sepolia", 5000);
    for (const chain of ["BaseSepolia", "Solana"] as const) world.file[chain].inbound!.Sepolia = tokensOn(chain, 5000);
    expect(outcomeOf(...legsOfPlan())).toEqual({
      whole: [],
      partial: [
        ["limit-asymmetry Sepolia BaseSepolia", ["Sepolia"]],
        ["limit-asymmetry Sepolia Solana", ["Sepolia"]],
      ],
    });
  });

  it("shows a fault that one leg brings and a later one on its chain hides", () => {
    const removal = change("transceiver-remove", null, { before: STRANGER });
    const { whole, partial } = outcomeOf([change("transceiver-add", STRANGER)], [removal]);
    expect([whole, partial]).toEqual([[], [["transceiver-unlisted Sepolia", ["Sepolia"]]]]);
  });
});
