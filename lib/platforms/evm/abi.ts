import { parseAbi } from "viem";

/** keccak256("MINTER_ROLE") */
export const MINTER_ROLE = "0x9f2df0fed2c77648de5860a4cc508cd0818c85b8b8a1ab4ceeef8d981c8956a6";

/** The manager's admin calls, the same from NTT 1.0.0 to 2.0.0, and the getters that are needed on their own. */
export const managerAbi = /* @__PURE__ */ parseAbi([
  "function setPeer(uint16 peerChainId, bytes32 peerContract, uint8 decimals, uint256 inboundLimit)",
  "function setOutboundLimit(uint256 limit)",
  "function setInboundLimit(uint256 limit, uint16 chainId)",
  "function pause()",
  "function unpause()",
  "function setThreshold(uint8 threshold)",
  "function setTransceiver(address transceiver)",
  "function removeTransceiver(address transceiver)",
  "function transferPauserCapability(address newPauser)",
  "function transferOwnership(address newOwner)",
  "function upgrade(address newImplementation)",
  "function isPaused() view returns (bool)",
  "function owner() view returns (address)",
  "function pauser() view returns (address)",
]);

/** The Wormhole transceiver's admin calls. The three relaying flags are gone in 1.3.1. */
export const transceiverAbi = /* @__PURE__ */ parseAbi([
  "function setWormholePeer(uint16 peerChainId, bytes32 peerContract) payable",
  "function setIsWormholeEvmChain(uint16 chainId, bool isEvm)",
  "function setIsWormholeRelayingEnabled(uint16 chainId, bool isEnabled)",
  "function setIsSpecialRelayingEnabled(uint16 chainId, bool isEnabled)",
  "function transferPauserCapability(address newPauser)",
  "function upgrade(address newImplementation)",
]);

/** The two ways in which tokens appoint a minter. */
export const tokenAbi = /* @__PURE__ */ parseAbi([
  "function setMinter(address newMinter)",
  "function grantRole(bytes32 role, address account)",
]);

/** The transceiver's setter for each relaying flag. */
export const relayingSetters = {
  evmChain: "setIsWormholeEvmChain",
  standard: "setIsWormholeRelayingEnabled",
  special: "setIsSpecialRelayingEnabled",
} as const;
