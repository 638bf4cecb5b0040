export { connectionFor, listEndpoints } from "./endpoints";
export { addressLabels } from "./labels";
export { signsOn } from "./signers";
