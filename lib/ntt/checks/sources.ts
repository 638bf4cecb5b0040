import type { ChainState } from "../state";
import type { Observation } from "./observation";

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
