import { parseAbi } from "viem";

/** keccak256("MINTER_ROLE") */
export const MINTER_ROLE = "0x9f2df0fed2c77648de5860a4cc508cd0818c85b8b8a1ab4ceeef8d981c8956a6";

/** The manager's functions that are needed on their own, without the codec. */
export const managerAbi = /* @__PURE__ */ parseAbi([
  "function pause()",
  "function isPaused() view returns (bool)",
  "function owner() view returns (address)",
  "function pauser() view returns (address)",
]);
