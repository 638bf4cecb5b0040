import type { Deployment } from "../deployment";
import type { Finding } from "../finding";
import { worldOf, type World } from "../plan/draft";
import { stateOf, type ChainState, type Readings } from "../state";
import { observeChain } from "./chain";
import { observeCollateral } from "./collateral";
import { toFindings, type Observation } from "./observation";
import { observeRoute, peerChainsOf } from "./route";
import { unsupported } from "./shared";

export function observeAll(world: World): Observation[] {
  return [...world.listed.values()].flatMap((desired) => {
    const state = stateOf(world.readings, desired.chain);
    if (state === null) return unsupported(desired);
    const routes = peerChainsOf(state).map((peerChain) => ({
      state,
      peerChain,
      remote: stateOf(world.readings, peerChain),
    }));
    return [...observeChain(state, desired), ...routes.flatMap((route) => observeRoute(world, route))];
  });
}

/** Names the endpoints that the others outvoted. */
export function observeSources(state: ChainState | null): Observation[] {
  if (state === null) return [];
  const { chain, sources } = state;
  return (sources?.disagreed ?? []).map((name) => ({
    code: "rpc-disagreement",
    severity: "warning",
    chain,
    message: `${name} for ${chain} contradicts the other endpoints about the same block, and was outvoted. It is broken or lying: replace it.`,
  }));
}

/** What is wrong on the chains that were read, most severe first. A chain that was not read is not checked. */
export function checkState(deployment: Deployment, readings: Readings): Finding[] {
  return toFindings([
    ...observeAll(worldOf(deployment, readings)),
    ...observeCollateral(deployment, readings),
    ...deployment.chains.flatMap(({ chain }) => observeSources(stateOf(readings, chain))),
  ]);
}
