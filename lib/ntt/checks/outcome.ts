import { applyChanges } from "../changes/apply";
import type { Chain, PeerChain } from "../chains";
import type { Change } from "../changes/change";
import type { Deployment } from "../deployment";
import type { Finding } from "../finding";
import { worldOf } from "../plan/draft";
import { stateOf, type ChainState, type Readings } from "../state";
import { observeChain } from "./chain";
import { toFindings, withoutFix, type Observation } from "./observation";
import { observeRoute, peerChainsOf } from "./route";
import { observeAll } from "./state";

export interface Outcome {
  /** New findings once every leg has executed. */
  whole: Finding[];
  /** Findings that last only while some legs have executed, with the chains on which they have. */
  partial: { finding: Finding; executed: Chain[] }[];
}

/** A state that a chain may pass through. */
interface Stage {
  state: ChainState;
  executed: Chain[];
}

function keyOf({ code, chain, peerChain, message }: Observation): string {
  return [code, chain, peerChain, message].join("\n");
}

/**
 * The states a chain may pass through. Its legs can execute in any order, so this tries none, all, each prefix, each
 * leg alone, and all but one. For up to three legs, that is every subset.
 */
function stagesOf(state: ChainState, legs: Change[][]): Stage[] {
  const indexes = [...legs.keys()];
  const subsets = indexes.flatMap((i) => [indexes.slice(0, i), [i], indexes.filter((other) => other !== i)]);
  const between = new Map(
    subsets.filter(({ length }) => length > 0 && length < legs.length).map((set) => [`${set}`, set]),
  );
  const stages = [...between.values(), ...(legs.length > 0 ? [indexes] : [])].map((subset) => ({
    state: applyChanges(
      state,
      subset.flatMap((i) => legs[i] ?? []),
    ),
    executed: [state.chain],
  }));
  return [{ state, executed: [] }, ...stages];
}

/** The findings that a proposal would bring. Every check involves two chains at most, so pairs cover every order. */
export function checkOutcome(
  deployment: Deployment,
  readings: Readings,
  legs: { chain: Chain; changes: Change[] }[],
): Outcome {
  const world = worldOf(deployment, readings);
  const stages = new Map<PeerChain, Stage[]>();
  const after = { ...readings };
  for (const { chain } of deployment.chains) {
    const state = stateOf(readings, chain);
    if (state === null) continue;
    const own = stagesOf(
      state,
      legs.flatMap((leg) => (leg.chain === chain ? [leg.changes] : [])),
    );
    stages.set(chain, own);
    after[chain] = { read: "ok", state: own.at(-1)?.state ?? state };
  }

  const seen = new Set(observeAll(world).map(keyOf));
  const unseen = (observations: Observation[]): Observation[] =>
    observations.filter((observation) => !seen.has(keyOf(observation)) && seen.add(keyOf(observation)));
  // A fix is left out: it would start from a state that does not exist yet.
  const whole = toFindings(unseen(observeAll({ ...world, readings: after })).map(({ fix: _fix, ...rest }) => rest));

  const partial: Outcome["partial"] = [];
  const note = (observations: Observation[], executed: Chain[]): void => {
    for (const observation of unseen(observations)) partial.push({ finding: withoutFix(observation), executed });
  };
  for (const desired of deployment.chains) {
    for (const { state, executed } of stages.get(desired.chain) ?? []) {
      note(observeChain(state, desired), executed);
      for (const peerChain of peerChainsOf(state)) {
        for (const far of stages.get(peerChain) ?? [{ state: null, executed: [] }]) {
          note(observeRoute(world, { state, peerChain, remote: far.state }), [...executed, ...far.executed]);
        }
      }
    }
  }
  return { whole, partial };
}
