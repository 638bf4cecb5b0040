import { parseAbi } from "viem";

export const safeAbi = /* @__PURE__ */ parseAbi([
  "function execTransaction(address to, uint256 value, bytes data, uint8 operation, uint256 safeTxGas, uint256 baseGas, uint256 gasPrice, address gasToken, address refundReceiver, bytes signatures) payable returns (bool)",
  "function approveHash(bytes32 hash)",
  "function simulateAndRevert(address target, bytes data)",
]);
