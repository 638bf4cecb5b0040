export { collateralOf, withSupplyLog, type ChainCollateral, type Collateral } from "./collateral";
export { checkFile } from "./file";
export { sortFindings } from "./observation";
export { checkOutcome, type Outcome } from "./outcome";
export { checkState } from "./state";
