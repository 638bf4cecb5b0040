export { senderOf } from "./changes/change";
export * from "./transceivers";
