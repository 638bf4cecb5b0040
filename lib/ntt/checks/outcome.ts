import { applyChanges } from "../changes/apply";
import { isChain, type Chain, type PeerChain } from "../chains";
import type { Change, ChangeKind } from "../changes/change";
import { ignoredLimits } from "../changes/limit";
import { openPeers } from "../closed";
import type { Deployment } from "../deployment";
import type { Finding } from "../finding";
import { worldOf } from "../plan/draft";
import { stateOf, type ChainState, type Readings } from "../state";
import { observeChain } from "./chain";
import { keyOf, toFindings, withoutFix, type Observation } from "./observation";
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

const DECIDES_ATTESTATION: ChangeKind[] = ["threshold", "transceiver-add", "transceiver-remove"];

/** The chains that must be read to tell whether a chain's routes would still deliver after these changes. */
export function routePeersOf(state: ChainState, changes: Change[]): Chain[] {
  if (!changes.some(({ kind }) => DECIDES_ATTESTATION.includes(kind))) return [];
  return openPeers(state).filter(isChain);
}

/** A route that could not be checked must not pass for one that was. */
function unchecked(state: ChainState, changes: Change[], readings: Readings): Observation[] {
  const { chain } = state;
  const forMany = (peers: string): string =>
    `This changes how transfers are attested on ${chain}, and its routes with ${peers} cannot be checked without a reading of the other end.`;
  return routePeersOf(state, changes)
    .filter((peerChain) => stateOf(readings, peerChain) === null)
    .map((peerChain) => {
      return { code: "route-unverified", severity: "warning", chain, peerChain, message: forMany(peerChain), forMany };
    });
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
  const unknown: Observation[] = [];
  for (const { chain } of deployment.chains) {
    const state = stateOf(readings, chain);
    if (state === null) continue;
    const ownLegs = legs.flatMap((leg) => (leg.chain === chain ? [leg.changes] : []));
    const own = stagesOf(state, ownLegs);
    unknown.push(...unchecked(state, ownLegs.flat(), readings));
    stages.set(chain, own);
    after[chain] = { read: "ok", state: own.at(-1)?.state ?? state };
  }

  const seen = new Set(observeAll(world).map(keyOf));
  const unseen = (observations: Observation[]): Observation[] =>
    observations.filter((observation) => !seen.has(keyOf(observation)) && seen.add(keyOf(observation)));
  // A fix is left out: it would start from a state that does not exist yet.
  const brought = unseen(observeAll({ ...world, readings: after })).map(({ fix: _fix, ...rest }) => rest);
  const whole = toFindings([...brought, ...unknown, ...legs.flatMap(({ changes }) => ignoredLimits(changes))]);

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
