import type { Deployment } from "../deployment";
import type { Finding } from "../finding";
import { worldOf, type World } from "../plan/draft";
import { stateOf, type Readings } from "../state";
import { observeChain } from "./chain";
import { observeCollateral } from "./collateral";
import { toFindings, type Observation } from "./observation";
import { observeRoute, peerChainsOf } from "./route";
import { unsupported } from "./shared";
import { observeSources } from "./sources";

export function observeAll(world: World): Observation[] {
  return [...world.listed.values()].flatMap((desired) => {
    const state = stateOf(world.readings, desired.chain);
    if (state === null) return unsupported(desired.chain);
    const routes = peerChainsOf(state).map((peerChain) => ({
      state,
      peerChain,
      remote: stateOf(world.readings, peerChain),
    }));
    return [...observeChain(state, desired), ...routes.flatMap((route) => observeRoute(world, route))];
  });
}

/** What is wrong on the chains that were read, most severe first. A chain that was not read is not checked. */
export function checkState(deployment: Deployment, readings: Readings): Finding[] {
  return toFindings([
    ...observeAll(worldOf(deployment, readings)),
    ...observeCollateral(deployment, readings),
    ...deployment.chains.flatMap(({ chain }) => observeSources(stateOf(readings, chain))),
  ]);
}
