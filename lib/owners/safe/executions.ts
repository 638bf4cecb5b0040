import { toEventSelector, toFunctionSelector, getAbiItem, type RpcTransactionReceipt } from "viem";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { logPages, type BlockRange } from "@/lib/platforms/evm/history/logs";
import { RpcUnreachable, type Connection } from "@/lib/rpc/connection";
import type { SafePayload, SafeTransaction } from "../payload";
import { safeAbi } from "./abi";
import { decodeExec } from "./exec-call";
import { safeHashes } from "./hashes";
import { decodeBatch, fullMultiSend, isMultiSendCallOnly } from "./multi-send";

/** One use of a Safe's nonce, as its event records it. */
export interface Execution {
  safeTxHash: Hex;
  success: boolean;
  block: number;
  transactionId: Hex;
}

export interface ExplainedExecution extends Execution {
  sender: Address;
  /** Set only where the fields, found in the transaction's input, hash to the event's `safeTxHash`. */
  transaction: SafeTransaction | null;
}

interface RawLog {
  address: Hex;
  topics: Hex[];
  data: Hex;
  blockNumber: bigint | Hex | null;
  transactionHash: Hex | null;
}

const SUCCESS = toEventSelector("ExecutionSuccess(bytes32,uint256)");
const FAILURE = toEventSelector("ExecutionFailure(bytes32,uint256)");
const EXEC_SELECTOR = toFunctionSelector(getAbiItem({ abi: safeAbi, name: "execTransaction" })).slice(2);
/** If a node leaves out later events, an execution's true nonce is below the one that counting back gives. */
const NONCES_TO_TRY = 16;

function executionsIn(logs: RawLog[], safe: Hex): Execution[] {
  return logs.flatMap(({ address, topics: [event, indexedHash], data, blockNumber, transactionHash }) => {
    const isExecution = address.toLowerCase() === safe.toLowerCase() && (event === SUCCESS || event === FAILURE);
    if (!isExecution || transactionHash === null) return [];
    // The hash is indexed from Safe 1.4.0 on.
    const safeTxHash = indexedHash ?? (data.slice(0, 66) as Hex);
    return { safeTxHash, success: event === SUCCESS, block: Number(blockNumber), transactionId: transactionHash };
  });
}

/** The Safe's executions in a range of blocks, a page at a time from the newest back. Each page is in order. */
export async function* executionPages(
  connection: Connection,
  { safe, fromBlock, toBlock }: BlockRange & { safe: Hex },
): AsyncGenerator<{ executions: Execution[]; fromBlock: number }, void> {
  const filter = { address: safe, topics: [[SUCCESS, FAILURE]], fromBlock, toBlock };
  for await (const page of logPages(connection, filter, { newestFirst: true })) {
    yield { executions: executionsIn(page.logs, safe), fromBlock: page.fromBlock };
  }
}

/** The Safe's executions in transactions that wallets say they sent. One that cannot be found is left out. */
export async function executionsInReceipts(
  { rpc }: Connection,
  { safe, ids }: { safe: Hex; ids: string[] },
): Promise<ExplainedExecution[]> {
  const receipts = await Promise.all(
    ids.map((id) => rpc.request<RpcTransactionReceipt | null>("eth_getTransactionReceipt", [id]).catch(() => null)),
  );
  return receipts
    .filter((receipt) => receipt !== null)
    .flatMap(({ logs, from }) =>
      executionsIn(logs, safe).map((execution) => ({ ...execution, sender: checksumAddress(from), transaction: null })),
    );
}

/** Looks all through the input, since a relayer or another Safe wraps `execTransaction` in a call of its own. */
function findTransaction(
  input: Hex,
  options: { payload: SafePayload; safeTxHash: Hex; nonce: number },
): SafeTransaction | null {
  const { payload, safeTxHash, nonce: likely } = options;
  for (let at = input.indexOf(EXEC_SELECTOR); at !== -1; at = input.indexOf(EXEC_SELECTOR, at + 1)) {
    const fields = at % 2 === 0 ? decodeExec(`0x${input.slice(at)}`)?.fields : undefined;
    for (let nonce = likely; fields && nonce >= Math.max(0, likely - NONCES_TO_TRY); nonce--) {
      const transaction = { ...fields, nonce };
      if (safeHashes({ ...payload, transaction }).safeTxHash === safeTxHash) return transaction;
    }
  }
  return null;
}

/** Finds out who sent the Safe's latest executions, and what they did. `nonce` is the Safe's after the last of them. */
export function explainExecutions(
  { rpc, chain }: Connection,
  { payload, executions, nonce }: { payload: SafePayload; executions: Execution[]; nonce: number },
): Promise<ExplainedExecution[]> {
  return Promise.all(
    executions.map(async (execution, index) => {
      const { transactionId, safeTxHash } = execution;
      const sent = await rpc.request<{ from: Hex; input?: Hex } | null>("eth_getTransactionByHash", [transactionId]);
      if (sent === null)
        throw new RpcUnreachable(`The RPC for ${chain} does not have the transaction ${transactionId}.`);
      const options = { payload, safeTxHash, nonce: nonce - executions.length + index };
      return {
        ...execution,
        sender: checksumAddress(sent.from),
        transaction: findTransaction(sent.input ?? "0x", options),
      };
    }),
  );
}

/** The plain calls that a transaction makes, through any of Safe's MultiSend contracts. Null if it does anything else. */
function plainCalls({ to, value, data, operation }: SafeTransaction): EvmCall[] | null {
  if (operation === 0) return [{ platform: "evm", to, value, data }];
  const entries = isMultiSendCallOnly(to) || fullMultiSend.includes(checksumAddress(to)) ? decodeBatch(data) : null;
  return entries?.every((entry) => entry.operation === 0) ? entries.map(({ call }) => call) : null;
}

/** Whether two Safe transactions make exactly the same calls, whatever their nonce and MultiSend contract. */
export function makeSameCalls(a: SafeTransaction, b: SafeTransaction): boolean {
  const [first, second] = [a, b].map((transaction) =>
    plainCalls(transaction)
      ?.map(({ to, value, data }) => `${to} ${value} ${data}`.toLowerCase())
      .join(),
  );
  return Boolean(first) && first === second;
}
