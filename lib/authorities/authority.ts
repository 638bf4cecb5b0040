export type * from "./progress";
