export { diffDeployments } from "./diff";
export type { Plan } from "./draft";
export { plan } from "./plan";
export { unverifiedPeers, validateChanges } from "./validate";
