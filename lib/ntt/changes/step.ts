export { step } from "./change";
export { holderOf } from "./roles";
