export { connectionFor, listEndpoints } from "./endpoints";
export { addressLabels } from "./labels";
export { isMultisigSigner } from "./readings";
