import { parseAbi, parseEventLogs, toEventSelector, zeroHash, type RpcTransaction } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { Connection } from "@/lib/rpc/connection";
import { evmCall } from "../evm-call";
import { traceUnknown } from "../foreign";
import type { LoggedOperation, OperationLog } from "../operation-log";
import type { Operation } from "../wrapper";
import { cancelCall, operationOf, statusGetter, type Batch } from "./wrapper";

const events = parseAbi([
  "event CallScheduled(bytes32 indexed id, uint256 indexed index, address target, uint256 value, bytes data, bytes32 predecessor, uint256 delay)",
  "event CallSalt(bytes32 indexed id, bytes32 salt)",
]);

/** Before OpenZeppelin 4.9 no event has the salt, and only the transaction does. */
async function candidatesIn({ rpc, chain }: Connection, transaction: Hex, batch: Batch): Promise<Operation[]> {
  const sent = await rpc.request<RpcTransaction | null>("eth_getTransactionByHash", [transaction]);
  if (!sent?.to) return [];
  const { operations = [] } = traceUnknown(chain, evmCall(sent.to, sent.input)).scheduled ?? {};
  // A Governor's salt is the description's hash, the fourth argument of its `queue`.
  const salt: Hex = `0x${sent.input.slice(10 + 3 * 64, 10 + 4 * 64).padEnd(64, "0")}`;
  return [...operations, operationOf({ ...batch, salt })];
}

async function logged(connection: Connection, id: Hex, batch: Batch & { transaction: Hex }): Promise<LoggedOperation> {
  const { timelock, transaction } = batch;
  // The events do not say whether one call was scheduled alone or as a batch.
  const forms = [operationOf(batch), ...(batch.calls.length === 1 ? [operationOf({ ...batch, single: true })] : [])];
  const isIt = (operation: Operation): boolean => operation.id === id;
  const proven = forms.find(isIt) ?? (await candidatesIn(connection, transaction, batch)).find(isIt);
  const { calls, predecessor } = proven ?? operationOf(batch);
  const release = proven ? { ...proven.release, to: timelock } : null;
  return { id, calls, transaction, release, cancel: cancelCall(timelock, id), predecessor: predecessor?.id };
}

export const timelockLog: OperationLog = {
  topics: events.map(toEventSelector),
  async read(connection, timelock, logs) {
    const batches = new Map<Hex, Batch & { transaction: Hex }>();
    for (const { eventName, args, transactionHash: transaction } of parseEventLogs({ abi: events, logs })) {
      // A cancelled operation can be scheduled again, under the same id.
      if (eventName === "CallScheduled" && args.index === 0n) {
        const { predecessor, delay: delaySeconds } = args;
        batches.set(args.id, { timelock, calls: [], predecessor, salt: zeroHash, delaySeconds, transaction });
      }
      const batch = batches.get(args.id);
      if (eventName === "CallScheduled") batch?.calls.push(evmCall(args.target, args.data, args.value));
      else if (batch) batch.salt = args.salt;
    }
    return Promise.all([...batches].map(([id, batch]) => logged(connection, id, batch)));
  },
  status: (timelock, { id }) => statusGetter(timelock, id),
};
