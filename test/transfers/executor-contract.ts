import { createRequire } from "node:module";
import type { Hex } from "@/lib/ntt/address";

// No package ships the Executor's bytecode. This has its published interface, and the checks that it documents.
const source = `
pragma solidity ^0.8.0;
contract TestExecutor {
    event RequestForExecution(address indexed quoter, uint256 paid, uint16 dstChain, bytes32 dstAddr, address refund,
        bytes quote, bytes request, bytes instructions);
    function requestExecution(uint16 dstChain, bytes32 dstAddr, address refund, bytes calldata quote,
        bytes memory request, bytes memory instructions) external payable {
        require(uint16(bytes2(quote[56:58])) == 10002 && uint16(bytes2(quote[58:60])) == dstChain, "chains");
        require(uint64(bytes8(quote[60:68])) > block.timestamp, "expired");
        payable(address(bytes20(quote[36:56]))).transfer(msg.value);
        emit RequestForExecution(address(bytes20(quote[4:24])), msg.value, dstChain, dstAddr, refund, quote, request, instructions);
    }
}`;

/** The code of an Executor for Sepolia. */
export function executorCode(): Hex {
  const settings = {
    viaIR: true,
    optimizer: { enabled: true },
    evmVersion: "paris",
    outputSelection: { "*": { "*": ["evm.deployedBytecode.object"] } },
  };
  const input = JSON.stringify({ language: "Solidity", sources: { main: { content: source } }, settings });
  const output = JSON.parse(createRequire(import.meta.url)("solc").compile(input));
  return `0x${output.contracts.main.TestExecutor.evm.deployedBytecode.object}`;
}
