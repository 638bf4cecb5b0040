export { diffDeployments } from "./diff";
export { isMigrationNote } from "./migration";
export { isPause, isPauseHeld, isUnpause, unpauseWarnings, whyHeld } from "./pauses";
export { plan, wantedChanges, type Plan, type PlanOptions } from "./plan";
export { unverifiedPeers, validateChanges } from "./validate";
