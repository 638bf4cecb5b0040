import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";
import { applyChanges } from "@/lib/ntt/changes/apply";
import { changeFault, isSideEffect, type Change } from "@/lib/ntt/changes/change";
import { checkState } from "@/lib/ntt/checks";
import { routeBreaks } from "@/lib/ntt/checks/breaks";
import { strandedBy, strandingFindings, type Traffic } from "@/lib/ntt/checks/stranding";
import { plan } from "@/lib/ntt/plan";
import { worldOf } from "@/lib/ntt/plan/draft";
import type { Transceiver } from "@/lib/ntt/state";
import { messageIdOf, type Transfer } from "@/lib/ntt/transfers/transfer";
import { addressOn, brief, emitterOn, mesh, tokensOn, transceiverOn, UNREACHABLE } from "./mesh";

const CHAINS = ["Sepolia", "BaseSepolia", "ArbitrumSepolia"] as const;
type Name = (typeof CHAINS)[number];
/** Every mesh starts with `transceiver` alone. */
type Role = "transceiver" | "second" | "third" | "axelar";
const ROLES: Role[] = ["transceiver", "second", "third", "axelar"];

/** Three chains, with what the contracts do to a transfer written out apart from the code under test. */
function model() {
  const world = mesh([...CHAINS]);
  const { on, file, deployment, readings } = world;
  // A transceiver keeps its peers while it is not registered.
  const contracts = new Map<string, Transceiver>(
    CHAINS.flatMap((chain) =>
      ROLES.map((role): [string, Transceiver] => {
        const kind =
          role === "axelar" ? { type: role, axelar: { name: chain, peers: {} } } : { type: "wormhole" as const };
        return [
          addressOn(chain, role),
          role === "transceiver" ? on[chain].transceivers[0] : transceiverOn(chain, role, kind),
        ];
      }),
    ),
  );
  const underway: { from: Name; to: Name; through: Transceiver[]; transfer: Transfer }[] = [];
  let count = 0;

  function read(chain: Name) {
    const state = on[chain];
    state.transceivers = state.transceivers.map(({ address }) => contracts.get(address)!);
    const axelar = contracts.get(addressOn(chain, "axelar"))!;
    const isWaiting = file[chain].otherTransceivers?.includes(axelar.address) && !state.transceivers.includes(axelar);
    state.unregistered = isWaiting ? [axelar] : [];
  }
  const attesters = (from: Name, to: Name, through: Transceiver[]) =>
    on[to].transceivers.filter(({ peers }) => through.some(({ emitter }) => toUniversal(emitter) === peers[from]));
  const routes = CHAINS.flatMap((from) => CHAINS.filter((to) => to !== from).map((to) => [from, to] as const));
  const traffic = (): Traffic => ({
    transfers: underway.map(({ transfer }) => transfer),
    scans: Object.fromEntries(CHAINS.map((chain) => [chain, { time: 1, doubt: null }])),
  });

  return {
    ...world,
    routes,
    underway,
    traffic,
    plan: (pending: Change[] = []) => plan(deployment, readings, { traffic: traffic(), pending }),
    want(roles: Role[], threshold?: number) {
      for (const chain of CHAINS) {
        const [first, ...others] = roles.map((role) => addressOn(chain, role));
        Object.assign(file[chain], { wormhole: { address: first }, otherTransceivers: others, threshold });
        read(chain);
      }
    },
    /** One call. False if the contract would revert. */
    execute(change: Change): boolean {
      const chain = change.chain as Name;
      const all = { ...on[chain], unregistered: ROLES.map((role) => contracts.get(addressOn(chain, role))!) };
      if (changeFault(all, change) !== null) return false;
      const { threshold, transceivers, unregistered = [] } = applyChanges(all, [change]);
      const changed = [...transceivers, ...unregistered].find(({ address }) => address === (change as any).transceiver);
      if (changed) contracts.set(changed.address, changed);
      Object.assign(on[chain], { threshold, transceivers });
      read(chain);
      return true;
    },
    send(from: Name, to: Name) {
      const through = on[from].transceivers;
      const emitters = (type: string) => through.filter((t) => t.type === type).map((t) => toUniversal(t.emitter));
      const published = emitters("wormhole").map((emitter) => ({ emitter, sequence: 0n }));
      const departure = {
        ...{ chain: from, to, messageId: messageIdOf(BigInt(count++)), amount: tokensOn(from, 5) },
        ...{ published, carriers: emitters("axelar"), sent: { block: 1, time: 1, transaction: null } },
      };
      underway.push({ from, to, through, transfer: { departure } });
    },
    /** Every route takes a send and would deliver it, and every transfer underway can still arrive. */
    expectDelivery() {
      for (const [from, to] of routes) {
        expect(on[from].transceivers.filter(({ type, peers }) => type === "axelar" && !peers[to])).toEqual([]);
      }
      const next = routes.map(([from, to]) => ({ from, to, through: on[from].transceivers }));
      for (const { from, to, through } of [...next, ...underway]) {
        expect(attesters(from, to, through).length, `${from} to ${to}`).toBeGreaterThanOrEqual(on[to].threshold);
      }
    },
  };
}
type Model = ReturnType<typeof model>;

const calls = (changes: Change[]) => changes.filter((change) => !isSideEffect(change));

/** Executes each stage in turn, letting transfers arrive when it waits for them. Gives the stages. */
function finish(m: Model): string[] {
  const stages: string[] = [];
  for (let planned = m.plan(); planned.changes.length > 0 || planned.migration; planned = m.plan()) {
    expect(stages.push(planned.migration?.stage ?? "none")).toBeLessThan(8);
    if (planned.changes.length === 0) m.underway.length = 0;
    for (const change of calls(planned.changes)) {
      expect(m.execute(change)).toBe(true);
      m.expectDelivery();
    }
  }
  return stages;
}

describe("a migration", () => {
  // prettier-ignore
  it.each<[string, [Role[], number?][], string[]]>([
    ["adds a second Wormhole transceiver", [[["transceiver", "second"], 2]], ["register", "peers", "drain", "threshold"]],
    ["gives Axelar's its peers before registering it", [[["transceiver", "axelar"], 2]], ["register", "drain", "threshold"]],
    ["replaces the only one", [[["second"], 1]], ["register", "peers", "drain", "remove"]],
    ["replaces it with two of two", [[["second", "third"], 2]], ["register", "peers", "drain", "threshold", "remove"]],
    ["lowers every threshold before it removes one", [[["transceiver", "second"], 2], [["transceiver"]]], ["threshold", "remove"]],
  ])("%s", (_, goals, stages) => {
    const m = model();
    const taken = goals.map(([roles, threshold]) => {
      m.want(roles, threshold);
      m.send("Sepolia", "BaseSepolia");
      return finish(m);
    });
    expect(taken.at(-1)).toEqual(stages);
    expect([m.plan().findings, checkState(m.deployment, m.readings)]).toEqual([[], []]);
  });

  it("breaks no route and strands no transfer, in any order of execution and through any edit of the file", () => {
    const goal = fc
      .tuple(fc.shuffledSubarray(ROLES.slice(0, 3), { minLength: 1 }), fc.boolean(), fc.nat(4))
      .map(([wormhole, axelar, n]) => {
        const roles: Role[] = axelar ? [...wormhole, "axelar"] : wormhole;
        return { roles, threshold: Math.min(n, roles.length) || undefined };
      });
    const step = fc.oneof(
      { weight: 12, arbitrary: fc.record({ does: fc.constantFrom("sign", "execute", "execute"), n: fc.nat() }) },
      { weight: 6, arbitrary: fc.record({ does: fc.constantFrom("send", "arrive", "arrive"), n: fc.nat() }) },
      { weight: 1, arbitrary: goal.map((next) => ({ does: "edit", n: 0, next })) },
    );
    const seen = new Set<string>();
    const property = fc.property(goal, fc.array(step, { minLength: 120, maxLength: 120 }), (first, steps) => {
      const m = model();
      // Signed calls, in order within a leg. Cancelling does not unsign them, so they may execute after any edit.
      let signed: Change[][] = [];
      m.want(first.roles, first.threshold);
      for (const { does, n, next } of steps as any[]) {
        if (does === "edit") m.want(next.roles, next.threshold);
        if (does === "send") m.send(...m.routes[n % m.routes.length]);
        if (does === "arrive") m.underway.splice(n % (m.underway.length || 1), 1);
        if (does === "sign") {
          const { changes, migration } = m.plan(signed.flat());
          seen.add(migration?.stage ?? "none");
          const free = CHAINS.filter((chain) => !signed.some(([change]) => change.chain === chain));
          signed.push(...free.map((chain) => calls(changes).filter((change) => change.chain === chain)));
        }
        if (does === "execute" && signed.length > 0) {
          const leg = signed[n % signed.length];
          if (!m.execute(leg.shift()!)) leg.length = 0;
        }
        signed = signed.filter((leg) => leg.length > 0);
        m.expectDelivery();
      }
      // Wherever it was left, it can be finished.
      finish(m);
      expect(m.plan().findings).toEqual([]);
    });
    fc.assert(property, { seed: 14, numRuns: Number(process.env.MIGRATION_RUNS ?? 40) });
    expect([...seen].sort()).toEqual(["drain", "none", "peers", "register", "remove", "threshold"]);
  });

  /** A mesh with a second transceiver registered and peered, and a transfer that left before. */
  function atDrain() {
    const m = model();
    m.send("Sepolia", "BaseSepolia");
    m.want(["transceiver", "second"], 1);
    finish(m);
    m.want(["transceiver", "second"], 2);
    return m;
  }

  it("names the transfers that it waits for, and does not wait for one that left later or was given up", () => {
    const m = atDrain();
    m.send("Sepolia", "BaseSepolia");
    expect(m.plan()).toMatchObject({
      changes: [],
      migration: { stage: "drain", transfers: [{ transfer: "Sepolia-0" }] },
    });
    m.file.Sepolia.abandonedTransfers = ["Sepolia-0"];
    expect(m.plan().migration).toMatchObject({ stage: "threshold" });
  });

  it("waits for a chain that is unread, or was not searched since its registration", () => {
    const m = atDrain();
    m.underway.length = 0;
    m.on.Sepolia.enabledSince = { [addressOn("Sepolia", "second")]: { block: 2, time: 2 } };
    expect(m.plan()).toMatchObject({ changes: [], migration: { stage: "drain", left: { drain: ["Sepolia"] } } });
    m.readings.Sepolia = UNREACHABLE;
    expect(m.plan()).toMatchObject({ changes: [], migration: { waitingFor: ["Sepolia must be read."] } });
  });

  it("builds no threshold that a sender could never meet, and says so from the first stage", () => {
    const m = model();
    Object.assign(m.file.Sepolia, { otherTransceivers: [addressOn("Sepolia", "second")], threshold: 2 });
    const broken = ["route-broken BaseSepolia Sepolia", "route-broken ArbitrumSepolia Sepolia"];
    const first = m.plan();
    expect([brief(first.changes), brief(first.migration!.breaks)]).toEqual([["transceiver-add Sepolia"], broken]);
    m.execute(first.changes[0]);
    expect([m.plan().changes, brief(m.plan().migration!.breaks)]).toEqual([[], broken]);
  });

  it("removes nothing while a signed raise of a threshold may still execute", () => {
    const m = atDrain();
    m.want(["transceiver"], 1);
    const raise: Change = { kind: "threshold", chain: "BaseSepolia", before: 1, after: 2 };
    expect([m.plan().changes.length, m.plan([raise]).changes.length]).toEqual([3, 0]);
    expect(m.plan([raise]).migration!.breaks[0].message).toContain("once a pending transaction executes");
  });

  it("lowers a threshold at once where that mends a route", () => {
    const m = model();
    m.want(["transceiver", "second"], 1);
    m.execute(m.plan().changes[0]);
    m.on.Sepolia.threshold = 2;
    const { changes, migration } = m.plan();
    expect([migration!.stage, brief(changes)[0]]).toEqual(["register", "threshold Sepolia"]);
    expect(routeBreaks(worldOf(m.deployment, m.readings), m.on.Sepolia, { changes: [changes[0]] })).toEqual([]);
  });

  it("does not register Axelar's transceiver on a chain that has a route which it cannot serve", () => {
    const { on, file, deployment, readings } = mesh();
    for (const chain of ["Sepolia", "BaseSepolia"] as const) {
      on[chain].unregistered = [transceiverOn(chain, "axelar", { type: "axelar", axelar: { name: chain, peers: {} } })];
      file[chain].otherTransceivers = [addressOn(chain, "axelar")];
    }
    const { changes, findings } = plan(deployment, readings);
    expect([changes, findings[0].message]).toEqual([[], expect.stringContaining("no Axelar transceiver on Solana")]);
  });

  it("does not register an Axelar transceiver that came with a wrong peer", () => {
    const m = model();
    m.want(["transceiver", "axelar"], 2);
    m.on.Sepolia.unregistered![0].peers.BaseSepolia = toUniversal(addressOn("BaseSepolia", "stranger"));
    const { changes, findings } = m.plan();
    expect(changes.filter(({ chain }) => chain === "Sepolia")).toEqual([]);
    expect(findings[0].message).toContain("its peer for BaseSepolia is set for good");
  });

  it("opens a new route only once both ends send through enough transceivers", () => {
    const m = model();
    m.want(["transceiver", "second"], 2);
    finish(m);
    const newcomer = "ArbitrumSepolia";
    for (const chain of ["Sepolia", "BaseSepolia"] as const) {
      m.disconnect(chain, newcomer);
      m.disconnect(newcomer, chain);
    }
    Object.assign(m.on[newcomer], { threshold: 1, transceivers: m.on[newcomer].transceivers.slice(0, 1) });
    expect(brief(m.plan().changes)).toEqual([`transceiver-add ${newcomer}`]);
    Object.assign(m.file[newcomer], { threshold: 1, otherTransceivers: [] });
    expect(m.plan().changes).toEqual([]);
    expect(m.plan().findings[0].message).toContain(`needs 2 attestations, but ${newcomer} sends through 1`);
  });
});

describe("a transfer is named as stranded", () => {
  const mark = { block: 1, time: 1, transaction: null };
  const published = [{ emitter: toUniversal(emitterOn("Sepolia")), sequence: 0n }];
  const queued = { chain: "Sepolia", to: "BaseSepolia", messageId: messageIdOf(7n), taken: mark } as const;
  const sent = { ...queued, sent: mark, published, amount: tokensOn("Sepolia", 5) };
  const transfers: Record<string, Transfer> = {
    "queued outbound": { departure: queued },
    "in flight": { departure: sent },
    "queued inbound": {
      departure: sent,
      arrival: { chain: "BaseSepolia", key: "0x1", received: mark, redeemed: mark },
    },
  };
  const other = { address: toUniversal(addressOn("Sepolia", "elsewhere")), decimals: 8 };
  const repoint = (chain: Chain, peerChain: Chain) => ({
    kind: "manager-peer",
    chain,
    peerChain,
    before: other,
    after: other,
  });
  const remove = (chain: Chain) => ({ kind: "transceiver-remove", chain, before: emitterOn(chain), after: null });
  const onBase = (kind: string, after: unknown, more = {}) => ({
    kind,
    chain: "BaseSepolia",
    before: 1,
    after,
    ...more,
  });

  it.each<[string, any, string[]]>([
    ["a higher threshold", onBase("threshold", 2), ["in flight"]],
    ["the receiver's removal", remove("BaseSepolia"), ["in flight"]],
    ["the sender's removal", remove("Sepolia"), []],
    ["the receiver's new peer", repoint("BaseSepolia", "Sepolia"), ["queued outbound", "in flight"]],
    ["the sender's new peer", repoint("Sepolia", "BaseSepolia"), ["queued outbound"]],
    ["another route's new peer", repoint("BaseSepolia", "ArbitrumSepolia"), []],
    [
      "another minter",
      onBase("minter", addressOn("BaseSepolia", "a"), { scheme: "set-minter" }),
      Object.keys(transfers),
    ],
    ["a pause", onBase("paused", true), []],
  ])("by %s", (_, change, expected) => {
    const m = model();
    m.want(["transceiver", "second"], 1);
    finish(m);
    const strands = (transfer: Transfer) => strandedBy(m.readings, [change], { transfers: [transfer], scans: {} });
    expect(Object.keys(transfers).filter((name) => strands(transfers[name]).length > 0)).toEqual(expected);
  });

  it("by the pause that retires a chain: all that go there, and what it has queued", () => {
    const { readings } = model();
    const stranded = (chain: Chain, retired = [chain]) =>
      Object.keys(transfers).filter((name) => {
        const traffic = { transfers: [transfers[name]], scans: {}, retired };
        return strandedBy(readings, [{ kind: "paused", chain, before: false, after: true }], traffic).length > 0;
      });
    expect([stranded("BaseSepolia"), stranded("Sepolia"), stranded("Sepolia", ["BaseSepolia"])]).toEqual([
      Object.keys(transfers),
      ["queued outbound"],
      [],
    ]);
  });

  it("for sure, or with a warning where nothing tells what carried it, or a chain was not searched", () => {
    const m = model();
    m.want(["transceiver", "second"], 1);
    finish(m);
    const unknown = { departure: { ...sent, published: undefined, messageId: messageIdOf(8n) } };
    const traffic = { transfers: [transfers["in flight"], unknown], scans: { Sepolia: { time: 1, doubt: "A gap." } } };
    const found = strandingFindings(m.readings, [onBase("threshold", 2) as Change], traffic);
    expect(found.map(({ severity, message }) => `${severity}: ${message}`)).toEqual([
      "critical: Transfer Sepolia-7 (5 DEMO from Sepolia to BaseSepolia) would be stranded: it can get only 1 of the 2 attestations needed.",
      "warning: Transfer Sepolia-8 (5 DEMO from Sepolia to BaseSepolia) may be stranded: nothing shows that it can get the 2 attestations needed.",
      "warning: A transfer from Sepolia that this would strand may be missing here. A gap.",
    ]);
  });
});
