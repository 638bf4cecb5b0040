import type { ChainView, TokenView } from "./view";

/** Whether a press on any of a token's chains is still of interest. */
export const isPressed = ({ chains }: TokenView): boolean => chains.some(({ press }) => press !== null);

/** Whether a press asked for this chain to be paused, and that has yet to happen. */
export function isLeft({ chains }: TokenView, { state, platform, press }: ChainView): boolean {
  if (state === "paused") return false;
  if (platform !== null) return press !== null && press.status !== "paused";
  // No press reaches a chain that is not managed here, so it goes with the token's others.
  const managed = chains.filter((other) => other.platform !== null);
  return managed.length > 0 && managed.every((other) => other.press !== null);
}

/** Whether a press left the chain running, and no armed pause will stop it. */
export function isBlocked({ press, route }: ChainView): boolean {
  if (press === null || press.status === "paused") return false;
  return press.status === "open" ? press.progress.phase === "blocked" : route.kind !== "armed";
}
