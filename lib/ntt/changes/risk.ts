export { riskOf } from "./change";
export type { Risk } from "./kind";
