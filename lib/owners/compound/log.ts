import { parseAbiItem, parseEventLogs, toEventSelector } from "viem";
import type { OperationLog } from "../operation-log";
import { operationOf, statusGetter } from "./wrapper";

const queued = parseAbiItem(
  "event QueueTransaction(bytes32 indexed id, address indexed target, uint256 value, string signature, bytes data, uint256 eta)",
);

export const compoundLog: OperationLog = {
  topics: [toEventSelector(queued)],
  read: async (_connection, timelock, logs) =>
    parseEventLogs({ abi: [queued], logs }).map(({ args, transactionHash: transaction }) => {
      const { id, target, value, signature, data, eta } = args;
      const operation = operationOf(timelock, [target, value, signature, data, eta]);
      const release = operation.id === id ? operation.release : null;
      return { id, calls: operation.calls, transaction, release, cancel: operation.cancel, eta: Number(eta) };
    }),
  status: (timelock, { id, eta = 0 }) => statusGetter(timelock, id, eta),
};
