export { diffDeployments } from "./diff";
export type { Plan } from "./draft";
export { isPause, isPauseHeld, isUnpause, unpauseWarnings, whyHeld } from "./pauses";
export { plan, type PlanOptions } from "./plan";
export { unverifiedPeers, validateChanges } from "./validate";
