export * from "./changes/change";
