import { encodeFunctionData, parseAbi } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { exactCall } from "@/lib/platforms/evm/exact-call";
import { withSelector } from "../compound/wrapper";
import { zipCalls } from "../evm-call";
import type { Wrapper } from "../wrapper";

const openZeppelin = /* @__PURE__ */ parseAbi([
  "function propose(address[] targets, uint256[] values, bytes[] calldatas, string description) returns (uint256)",
  "function queue(address[] targets, uint256[] values, bytes[] calldatas, bytes32 descriptionHash) returns (uint256)",
  "function execute(address[] targets, uint256[] values, bytes[] calldatas, bytes32 descriptionHash) payable returns (uint256)",
]);
const bravo = /* @__PURE__ */ parseAbi([
  "function propose(address[] targets, uint256[] values, string[] signatures, bytes[] calldatas, string description) returns (uint256)",
]);

/** A proposal as governance tools take it. */
export interface ProposalLists {
  targets: readonly Hex[];
  values: readonly bigint[];
  /** Compound's Governor takes each function's signature apart from its arguments, or "". */
  signatures?: readonly string[];
  calldatas: readonly Hex[];
}

export function callsOfLists({ targets, values, signatures, calldatas }: ProposalLists): EvmCall[] | null {
  if (signatures && signatures.length !== calldatas.length) return null;
  return zipCalls(
    targets,
    values,
    calldatas.map((data, i) => withSelector(signatures?.[i] ?? "", data)),
  );
}

export function listsOf(calls: EvmCall[]): Required<ProposalLists> {
  return {
    targets: calls.map(({ to }) => to),
    values: calls.map(({ value }) => value),
    signatures: calls.map(() => ""),
    calldatas: calls.map(({ data }) => data),
  };
}

/** The calldata of `propose`, for each family of Governor. */
export function proposeCalldata(calls: EvmCall[], description: string): { openZeppelin: Hex; bravo: Hex } {
  const { targets, values, signatures, calldatas } = listsOf(calls);
  const args = [targets, values, calldatas, description] as const;
  return {
    openZeppelin: encodeFunctionData({ abi: openZeppelin, functionName: "propose", args }),
    bravo: encodeFunctionData({ abi: bravo, args: [targets, values, signatures, calldatas, description] }),
  };
}

/** The calls of a proposal, from the calldata that proposes, queues or executes it. */
export function proposedCalls(data: Hex): EvmCall[] | null {
  const plain = exactCall(openZeppelin, data)?.args;
  if (plain) return zipCalls(plain[0], plain[1], plain[2]);
  const [targets, values = [], signatures, calldatas = []] = exactCall(bravo, data)?.args ?? [];
  return targets ? callsOfLists({ targets, values, signatures, calldatas }) : null;
}

export const governorWrapper: Wrapper = {
  description: "a Governor",
  reads({ data, value }) {
    const calls = value === 0n ? proposedCalls(data) : null;
    return calls && { calls, byExecutor: true };
  },
};
