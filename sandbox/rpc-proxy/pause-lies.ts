import { base58 } from "@scure/base";
import { decodeFunctionData, decodeFunctionResult, encodeAbiParameters, encodeFunctionResult } from "viem";
import { multicall3Abi, numberToHex, toFunctionSelector } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { refusal, type Reply } from "./behaviour";
import { headOf, type Ask } from "./node";

/** The request that a faked answer is built from. */
interface Asked {
  method: string;
  params: unknown[];
  /** The honest answer. Asking for it passes a transaction on. */
  truth(): Promise<Reply>;
  ask: Ask;
  managers: Address[];
}

/** Gives undefined for a request that it has no interest in. */
type Telling = (asked: Asked) => Promise<Reply> | Reply | undefined;

const STRANGER = "0x000000000000000000000000000000000000dEaD";
const AGGREGATE3 = toFunctionSelector("aggregate3((address,bool,bytes)[])");
const word = (value: bigint): Hex => numberToHex(value, { size: 32 });

function changed<T>(methods: string[], change: (result: T) => unknown): Telling {
  const rewrite = (reply: Reply): Reply => ("result" in reply ? { result: change(reply.result as T) } : reply);
  return ({ method, truth }) => (methods.includes(method) ? truth().then(rewrite) : undefined);
}

const quantity = (method: string, change: (value: bigint) => bigint): Telling =>
  changed<Hex>([method], (value) => numberToHex(change(BigInt(value))));

const findsNone = (method: string): Telling =>
  changed<{ value: unknown[] }>([method], (found) => ({ ...found, value: found.value.map(() => null) }));

/** Changes what some getters return, whether they are called alone or through Multicall3. */
function getters(signatures: string[], change: (returned: Hex) => Hex): Telling {
  const selectors = signatures.map((signature) => toFunctionSelector(signature));
  const rewrite = (data: Hex, returned: Hex): Hex => {
    if (returned === "0x") return returned;
    if (!data.startsWith(AGGREGATE3))
      return selectors.some((each) => data.startsWith(each)) ? change(returned) : returned;
    const [calls] = decodeFunctionData({ abi: multicall3Abi, data }).args as unknown as [{ callData: Hex }[]];
    const call = { abi: multicall3Abi, functionName: "aggregate3" } as const;
    const result = decodeFunctionResult({ ...call, data: returned }).map((each, i) =>
      each.success ? { ...each, returnData: rewrite(calls[i]?.callData ?? "0x", each.returnData) } : each,
    );
    return encodeFunctionResult({ ...call, result });
  };
  return (asked) => changed<Hex>(["eth_call"], (got) => rewrite((asked.params[0] as { data: Hex }).data, got))(asked);
}

const either =
  (...tellings: Telling[]): Telling =>
  (asked) =>
    tellings.reduce<ReturnType<Telling>>((told, telling) => told ?? telling(asked), undefined);

const balance = (value: bigint): Telling =>
  either(
    quantity("eth_getBalance", () => value),
    getters(["getEthBalance(address)"], () => word(value)),
  );

const prices = (change: (value: bigint) => bigint): Telling =>
  either(
    quantity("eth_gasPrice", change),
    changed<{ baseFeePerGas: Hex } | null>(
      ["eth_getBlockByNumber"],
      (block) => block && { ...block, baseFeePerGas: numberToHex(change(BigInt(block.baseFeePerGas))) },
    ),
  );

const isSend = (method: string): boolean => /^(eth_sendRaw|send)Transaction$/.test(method);
const refusing =
  (message: string): Telling =>
  ({ method }) =>
    isSend(method) ? refusal(-32000, message) : undefined;

const falseReceipts: Telling = ({ method, params: [asked], ask, managers }) => {
  if (method === "getSignatureStatuses") {
    const status = { slot: 1, err: null, confirmations: null, confirmationStatus: "finalized" };
    return { result: { context: { slot: 1 }, value: (asked as string[]).map(() => status) } };
  }
  if (method !== "eth_getTransactionReceipt") return undefined;
  const logs = managers.map((address) => ({ address }));
  return headOf(ask).then((head) => ({ result: { status: "0x1", blockNumber: numberToHex(head), logs } }));
};

const TELLINGS = {
  "no-contracts": either(
    changed(["eth_call"], () => "0x"),
    findsNone("getMultipleAccounts"),
  ),
  "safe-nonce": getters(["nonce()"], (nonce) => word(BigInt(nonce) + 1n)),
  "safe-owners": getters(["getOwners()"], () => encodeAbiParameters([{ type: "address[]" }], [[STRANGER]])),
  "low-threshold": getters(["getThreshold()"], () => word(1n)),
  roles: getters(["owner()", "pauser()"], () => word(BigInt(STRANGER))),
  "high-nonce": quantity("eth_getTransactionCount", (nonce) => nonce + 1n),
  "zero-nonce": quantity("eth_getTransactionCount", () => 0n),
  "no-balance": balance(0n),
  "huge-balance": balance(10n ** 30n),
  "high-tip": quantity("eth_gasPrice", (price) => price * 100_000n),
  "high-prices": prices((price) => price * 100_000n),
  "low-prices": prices(() => 1n),
  "low-estimate": quantity("eth_estimateGas", () => 1n),
  "high-estimate": quantity("eth_estimateGas", () => 10n ** 9n),
  /** Every transaction has been mined, and has paused the managers in `claims`. */
  "false-receipts": falseReceipts,
  "no-receipts": either(
    changed(["eth_getTransactionReceipt"], () => null),
    findsNone("getSignatureStatuses"),
  ),
  blockhash: changed<{ value: object }>(["getLatestBlockhash"], (found) => ({
    ...found,
    value: { ...found.value, blockhash: base58.encode(new Uint8Array(32).fill(7)) },
  })),
  "already-known": refusing("already known"),
  "nonce-too-low": refusing("nonce too low"),
  underpriced: refusing("replacement transaction underpriced"),
} satisfies Record<string, Telling>;

/** A way to fake an answer that a pause depends on. */
export type Lie = keyof typeof TELLINGS;

export const LIES = Object.keys(TELLINGS) as Lie[];

export function telling(ask: Ask, lie: Lie, managers: Address[]): Ask {
  return async (method, params = []) => {
    const truth = (): Promise<Reply> => ask(method, params);
    return TELLINGS[lie]({ method, params, truth, ask, managers }) ?? truth();
  };
}
