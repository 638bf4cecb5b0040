export { ConnectButtons } from "./connect-buttons";
export { useOwnAddresses } from "./use-own-addresses";
export { useWalk } from "./use-walk";
export { WalkBar } from "./walk-bar";
