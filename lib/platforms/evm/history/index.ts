import { numberToHex, toFunctionSelector, type RpcTransaction, type RpcTransactionReceipt } from "viem";
import { allOwners } from "@/lib/owners";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import type { Change } from "@/lib/ntt/changes/change";
import { remembered } from "@/lib/ntt/remembered";
import type { ChainState } from "@/lib/ntt/state";
import type {
  BlockRange,
  ControlSettingChange,
  History,
  Origin,
  OriginFinder,
  PastReader,
  Span,
} from "@/lib/platforms/history";
import type { Connection, Rpc } from "@/lib/rpc/connection";
import { decodersOf } from "../codec/entries";
import { read } from "../read";
import { getLogs } from "./logs";

/** Without old state, a span this short is read block by block, and a longer one by its logs. */
const MOST_BLOCKS = 64;
const MOST_LOGGED = 200;

const OWNER_CALLS = ["addOwnerWithThreshold(address,uint256)", "removeOwner(address,address,uint256)"];

const CONTROL_CALLS: Record<string, string[]> = {
  member: [...OWNER_CALLS, "swapOwner(address,address,address)"],
  threshold: [...OWNER_CALLS, "changeThreshold(uint256)"],
  module: ["enableModule(address)", "disableModule(address,address)"],
  guard: ["setGuard(address)"],
  owner: ["transferOwnership(address)"],
  "time-lock": ["updateDelay(uint256)"],
};

function selectorsOf(difference: Change | ControlSettingChange): string[] {
  const selectors =
    difference.kind === "control"
      ? (CONTROL_CALLS[difference.setting] ?? []).map((call) => toFunctionSelector(call))
      : decodersOf(difference.kind).map(({ selector }) => selector);
  return selectors.map((selector) => selector.slice(2));
}

function targetOf(state: ChainState, difference: Change | ControlSettingChange): Address {
  if (difference.kind === "control") return difference.address;
  if (decodersOf(difference.kind).some(({ role }) => role === "token")) return state.token.address;
  if ("contract" in difference) return difference.contract;
  return "transceiver" in difference ? difference.transceiver : state.manager;
}

/** Many changes emit no event, so the transaction is found by its input. */
function origins(connection: Connection, { before }: Span): OriginFinder {
  const { rpc } = connection;
  const inBlock = remembered(async (block: number) => {
    const params = [numberToHex(block), true];
    return (await rpc.request<{ transactions: RpcTransaction[] } | null>("eth_getBlockByNumber", params))?.transactions;
  });
  const byHash = remembered((id: Hex) => rpc.request<RpcTransaction | null>("eth_getTransactionByHash", [id]));
  const receipt = remembered((id: Hex) => rpc.request<RpcTransactionReceipt | null>("eth_getTransactionReceipt", [id]));

  async function logged(range: BlockRange, address: Address[]): Promise<RpcTransaction[]> {
    const logs = address.length === 0 ? [] : await getLogs(connection, { address, ...range });
    const ids = [...new Set(logs.map(({ transactionHash }) => transactionHash))];
    return ids.length > MOST_LOGGED ? [] : (await Promise.all(ids.map(byHash))).filter((sent) => sent !== null);
  }

  async function theOne(candidates: RpcTransaction[]): Promise<Origin | null> {
    const receipts = await Promise.all(candidates.map(({ hash }) => receipt(hash)));
    const [only, another] = candidates.filter((_, i) => receipts[i]?.status === "0x1");
    return only && !another ? { id: only.hash, sender: checksumAddress(only.from) } : null;
  }

  return async (difference, range) => {
    const blocks = range.toBlock - range.fromBlock + 1;
    const target = targetOf(before, difference).toLowerCase();
    const controllers = allOwners(before.controllers).flatMap(({ key, address }) => (key ? [] : [address]));
    const sent =
      blocks > MOST_BLOCKS
        ? await logged(range, [...controllers, target])
        : (await Promise.all(Array.from({ length: blocks }, (_, i) => inBlock(range.fromBlock + i)))).flat();

    const selectors = selectorsOf(difference);
    const calling = sent.flatMap((transaction) => {
      if (transaction === undefined) return [];
      const input = transaction.input.toLowerCase();
      const reaches = transaction.to?.toLowerCase() === target || input.includes(target.slice(2));
      return reaches && selectors.some((selector) => input.includes(selector)) ? [transaction] : [];
    });
    if (calling.length > 0) return theOne(calling);
    // A module's or governor's calls do not show in the transaction's input, but the owner still emits an event.
    return blocks === 1 ? theOne(await logged(range, controllers)) : null;
  };
}

const stateAt: PastReader = async (connection, { desired, block, like }) => {
  const atBlock = (param: unknown): unknown => (param === "latest" ? numberToHex(block) : param);
  const rpc: Rpc = { request: (method, params) => connection.rpc.request(method, params?.map(atBlock)) };
  // Use `like` only for address hints. Clear its block and time, or the old state would look like a lagging node's.
  const previous = { ...like, block: 0, time: 0 };
  const state = await read({ ...connection, rpc }, { desired, previous, implementations: true }).catch(() => null);
  return state?.block === block ? state : null;
};

export const evmHistory: History = { origins, stateAt };
