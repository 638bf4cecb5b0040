export { checkFile } from "./file";
export { sortFindings } from "./observation";
export { checkOutcome, type Outcome } from "./outcome";
export { checkState } from "./state";
