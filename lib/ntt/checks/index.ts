export { collateralOf, withSupplyLog, type ChainCollateral, type Collateral } from "./collateral";
export { checkFile } from "./file";
export { sortFindings } from "./observation";
export { checkOutcome, routePeersOf, type Outcome } from "./outcome";
export { shortfallAfter, standingFindings, type Earlier } from "./standing";
export { checkState } from "./state";
