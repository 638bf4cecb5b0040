import type { Observation } from "./readings";

/** The token's symbol, from any chain that has ever given one. */
export const symbolOf = ({ last }: Pick<Observation, "last">): string | null =>
  Object.values(last).find(({ state }) => state.token.symbol)?.state.token.symbol ?? null;
