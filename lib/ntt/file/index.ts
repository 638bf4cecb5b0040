export { parseAddress } from "./address";
export { hasComments, parsePlainJson } from "./json-tree";
export { parseLimit, type LimitsIn } from "./limit";
export { differingFields, mergeDeployments, type Difference } from "./merge";
export { parseChain } from "./names";
export { parseOverrides } from "./overrides";
export { parseDeployment, type ParseOptions } from "./parse";
export { decodeText, MAX_FILE_BYTES } from "./text";
export { editDeployment, normalizeDeploymentText, writeDeployment, type Edit } from "./write";
