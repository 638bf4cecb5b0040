export * from "./changes/describe";
