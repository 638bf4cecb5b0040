import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { toUniversal } from "@/lib/ntt/address";
import { contractsOf } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import { resolveChanges, sameChanges, settingOf } from "@/lib/ntt/changes/apply";
import type { Change } from "@/lib/ntt/changes/change";
import { checkOutcome, checkState } from "@/lib/ntt/checks";
import type { Deployment } from "@/lib/ntt/deployment";
import { plan, validateChanges, wantedChanges } from "@/lib/ntt/plan";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { codecFor } from "@/lib/platforms/browser";
import { addressOn, after, decimalsOn, emitterOn, limitOn, mesh, peerOn, tokensOn, transceiverOn } from "./mesh";

const CHAINS = ["Sepolia", "BaseSepolia", "ArbitrumSepolia", "Solana"] as const satisfies Chain[];
const RUNS = { seed: 20_240_229, numRuns: 250 };
// A Solana program id is on the curve, as these are.
const PROGRAMS = ["Ee6jpX9oq2EsGuqGb6iZZxvtcpmMGZk8SAUbnQy4jcHR", "worm2ZoG2kUd4vFXhvjh93UUH596ayRfgQ2MgjNMTth"];

const maybe = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: undefined, freq: 4 });
const whole = fc.constantFrom(0, 1, 500, 1000, 1000, 250_000);
const route = fc.record({
  now: fc.constantFrom("none", "right", "right", "manager only", "transceiver only", "wrong address", "wrong decimals"),
  limit: whole,
  wanted: maybe(whole),
  dust: fc.bigInt(0n, 10n ** 12n),
});
const side = fc.record({
  ...{ paused: fc.boolean(), wantPaused: maybe(fc.boolean()), outbound: whole, wantOutbound: maybe(whole) },
  ...{ others: fc.subarray([0, 1]), wantOthers: maybe(fc.subarray([0, 1])) },
  ...{ threshold: fc.integer({ min: 1, max: 3 }), wantThreshold: maybe(fc.integer({ min: 1, max: 3 })) },
  ...{ newPauser: fc.boolean(), newOwner: fc.boolean(), early: fc.constantFrom(false, false, false, true) },
  routes: fc.array(route, { minLength: CHAINS.length, maxLength: CHAINS.length }),
});

/** Any state that the contracts can be in, against any file. */
const worlds = fc
  .tuple(fc.shuffledSubarray([...CHAINS], { minLength: 2 }), fc.array(side, { minLength: 4, maxLength: 4 }))
  .map(([chains, sides]) => {
    const world = mesh(chains);
    for (const [i, chain] of chains.entries()) {
      const [state, desired, given] = [world.on[chain], world.file[chain], sides[i]];
      const onSolana = chain === "Solana";
      const other = (n: number) => (onSolana ? PROGRAMS[n] : addressOn(chain, `other ${n}`));
      for (const address of given.others.map(other)) {
        state.transceivers.push(transceiverOn(chain, "other", { address, emitter: address }));
      }
      Object.assign(state, { paused: given.paused, outbound: limitOn(chain, given.outbound) });
      state.threshold = Math.min(given.threshold, state.transceivers.length);
      if (onSolana && given.early) state.version = "2.0.0";
      Object.assign(desired, { paused: given.wantPaused, threshold: given.wantThreshold, inbound: {} });
      desired.outbound = given.wantOutbound === undefined ? undefined : tokensOn(chain, given.wantOutbound);
      desired.otherTransceivers = given.wantOthers?.map(other);
      if (given.newOwner) desired.owner = addressOn(chain, "next owner");
      if (given.newPauser && !onSolana) desired.pauser = desired.wormhole!.pauser = addressOn(chain, "next pauser");

      for (const [j, peer] of chains.entries()) {
        if (peer === chain) continue;
        const { now, limit, wanted, dust } = given.routes[j];
        state.inbound[peer] = limitOn(chain, limit);
        if (now === "none" || now === "transceiver only") world.disconnect(chain, peer);
        if (now === "transceiver only") state.transceivers[0].peers[peer] = toUniversal(emitterOn(peer));
        if (now === "manager only") delete state.transceivers[0].peers[peer];
        if (now === "wrong address") state.peers[peer]!.address = toUniversal(addressOn(peer, "stranger"));
        if (now === "wrong decimals") state.peers[peer]!.decimals = decimalsOn(peer) + 1;
        if (wanted === undefined) continue;
        const { units, decimals } = tokensOn(chain, wanted);
        desired.inbound![peer] = { units: units + dust, decimals };
      }
    }
    return { ...world, chains, planned: plan(world.deployment, world.readings) };
  });

const own = (changes: Change[], chain: Chain) => changes.filter((change) => change.chain === chain);
const isSideEffect = (change: Change) => change.kind === "threshold" && change.sideEffect === true;

/** Executes one plan after another, until nothing is left that can be built. */
function settle(deployment: Deployment, start: Readings) {
  const rounds: Change[][] = [];
  for (let readings = start; ; readings = after(readings, rounds.at(-1)!)) {
    const last = plan(deployment, readings);
    if (last.changes.length === 0) return { rounds, readings, last };
    expect(rounds.push(last.changes)).toBeLessThan(7);
  }
}

describe("any plan", () => {
  it("leaves nothing to plan, but for a migration's later stages and the second step of a Solana handover", () => {
    const kinds = new Set<string>();
    const property = fc.property(worlds, ({ deployment, readings, planned }) => {
      const { rounds, last } = settle(deployment, readings);
      expect(last.errors).toEqual([]);
      for (const change of rounds.flat()) kinds.add(change.kind);
      // A new route may wait for a lower threshold.
      if (planned.migration || planned.changes.some(({ kind }) => kind === "threshold")) return;
      const handsOver = own(planned.changes, "Solana").some(({ kind }) => kind === "owner");
      expect(
        rounds
          .slice(1)
          .flat()
          .map(({ kind }) => kind),
      ).toEqual(handsOver ? ["claim-owner"] : []);
    });
    fc.assert(property, RUNS);
    // All that a file can ask for came up.
    expect(kinds.size).toBe(12);
  });

  it("gives each chain what the file wants, or says what it could not build", () => {
    const property = fc.property(worlds, ({ chains, file, deployment, readings }) => {
      const { readings: next, last } = settle(deployment, readings);
      if (last.later.length > 0) return void expect(last.findings.map(({ code }) => code)).toContain("change-blocked");
      for (const chain of chains) {
        if (last.findings.some((found) => found.chain === chain && found.code === "change-blocked")) continue;
        const [state, desired] = [stateOf(next, chain)!, file[chain]];
        const step = 10n ** BigInt(chain === "Solana" ? 0 : Math.max(0, decimalsOn(chain) - 8));
        expect(state).toMatchObject({ paused: desired.paused ?? state.paused, pauser: desired.pauser ?? null });
        expect(state.threshold).toBe(desired.threshold ?? state.threshold);
        expect(state.pendingOwner ?? state.owner).toBe(desired.owner);
        expect(state.outbound.limit).toEqual(desired.outbound ?? state.outbound.limit);
        const others = state.transceivers.slice(1).map(({ address }) => address);
        expect(others.toSorted()).toEqual((desired.otherTransceivers ?? others).toSorted());
        expect(Object.keys(state.peers).sort()).toEqual(Object.keys(desired.inbound!).sort());
        for (const [peer, { units }] of Object.entries(desired.inbound!) as [Chain, { units: bigint }][]) {
          expect(state.peers[peer]).toEqual(peerOn(peer));
          expect(state.transceivers[0].peers[peer]).toBe(toUniversal(emitterOn(peer)));
          expect(state.inbound[peer]!.limit.units).toBe(units - (units % step));
        }
      }
    });
    fc.assert(property, RUNS);
  });

  it("is minimal: no change can be left out, and no call sets a thing twice", () => {
    const property = fc.property(worlds, ({ deployment, readings, planned: { changes } }) => {
      const calls = changes.filter((change) => !isSideEffect(change));
      expect(new Set(calls.map((change) => change.chain + settingOf(change))).size).toBe(calls.length);
      for (const change of calls) {
        expect(change.before).not.toEqual(change.after);
        // One call sets a new peer and its limit, so a limit of 0 costs nothing.
        if (change.kind === "inbound-limit" && change.before === null && change.after.units === 0n) continue;
        const without = after(readings, calls.toSpliced(calls.indexOf(change), 1));
        const missed = wantedChanges(deployment, without);
        expect(own(missed, change.chain).map(settingOf)).toContain(settingOf(change));
      }
    });
    fc.assert(property, { ...RUNS, numRuns: 60 });
  });

  it("is in an order that the contracts accept, and that no transfer can catch half made", () => {
    const stages = ["pause", "transceiver-add", "route", "threshold", "transceiver-remove", "unpause", "role", "owner"];
    const stageOf = (change: Change) => {
      if (change.kind === "paused") return change.after ? "pause" : "unpause";
      if (/peer|limit/.test(change.kind)) return "route";
      if (isSideEffect(change)) return "transceiver-remove";
      return change.kind.endsWith("pauser") ? "role" : change.kind;
    };
    const property = fc.property(worlds, ({ chains, on, readings, planned }) => {
      for (const chain of chains) {
        const changes = own(planned.changes, chain);
        const order = changes.map((change) => stages.indexOf(stageOf(change)));
        expect(order).toEqual(order.toSorted());
        expect(order).not.toContain(-1);
        expect(validateChanges(on[chain], changes, readings)).toEqual([]);
      }
    });
    fc.assert(property, RUNS);
  });

  it("can be built, and its calls decode to the plan itself", () => {
    const property = fc.property(worlds, ({ chains, on, planned }) => {
      for (const chain of chains) {
        const [state, codec, changes] = [on[chain], codecFor(chain), own(planned.changes, chain)];
        const calls = codec.encode(changes, state).flatMap((group) => group.calls);
        expect(sameChanges(resolveChanges(state, codec.decode(calls, contractsOf(state))), changes)).toBe(true);
      }
    });
    fc.assert(property, { ...RUNS, numRuns: 60 });
  });

  it("brings no critical finding, but for a broken route that the file asks for and the review shows", () => {
    const property = fc.property(worlds, ({ chains, deployment, readings, planned }) => {
      const critical = (found: ReturnType<typeof checkState>) =>
        found.filter(({ severity }) => severity === "critical").map(({ message }) => message);
      const legs = chains.map((chain) => ({ chain, changes: own(planned.changes, chain) }));
      const shown = checkOutcome(deployment, readings, legs).whole.filter(({ code }) => code === "route-broken");
      expect(critical([...checkState(deployment, readings), ...shown])).toEqual(
        expect.arrayContaining(critical(checkState(deployment, after(readings, planned.changes)))),
      );
    });
    fc.assert(property, RUNS);
  });
});
