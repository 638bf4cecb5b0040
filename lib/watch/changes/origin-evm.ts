import { numberToHex, toFunctionSelector, type RpcTransaction, type RpcTransactionReceipt } from "viem";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import type { ChangeKind } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import { managerAbi, relayingSetters, tokenAbi, transceiverAbi } from "@/lib/platforms/evm/abi";
import { getLogs } from "@/lib/platforms/evm/logs";
import type { ControlSetting } from "./control";
import { differingKeys, isControl, keyOf, type Difference } from "./difference";
import type { Origin, OriginFinder } from "./origin";
import { pastState } from "./past-state";
import { remembered } from "./remembered";
import type { Span, Watched } from "./sighting";

/** Without old state, a span this short is read block by block, and a longer one by its logs. */
const MOST_BLOCKS = 64;
const MOST_LOGGED = 200;

const NTT_CALLS: Record<ChangeKind, string[]> = {
  "manager-peer": ["setPeer"],
  "transceiver-peer": ["setWormholePeer"],
  "outbound-limit": ["setOutboundLimit"],
  "inbound-limit": ["setInboundLimit", "setPeer"],
  paused: ["pause", "unpause"],
  threshold: ["setThreshold", "removeTransceiver"],
  "transceiver-add": ["setTransceiver"],
  "transceiver-remove": ["removeTransceiver"],
  pauser: ["transferPauserCapability"],
  "transceiver-pauser": ["transferPauserCapability"],
  owner: ["transferOwnership"],
  minter: ["setMinter", "grantRole"],
  relaying: Object.values(relayingSetters),
  upgrade: ["upgrade"],
  "claim-owner": [],
  broadcast: [],
  unrecognized: [],
};

const OWNER_CALLS = ["addOwnerWithThreshold(address,uint256)", "removeOwner(address,address,uint256)"];

const CONTROL_CALLS: Partial<Record<ControlSetting, string[]>> = {
  member: [...OWNER_CALLS, "swapOwner(address,address,address)"],
  threshold: [...OWNER_CALLS, "changeThreshold(uint256)"],
  module: ["enableModule(address)", "disableModule(address,address)"],
  guard: ["setGuard(address)"],
  owner: ["transferOwnership(address)"],
  "time-lock": ["updateDelay(uint256)"],
};

function selectorsOf(difference: Difference): string[] {
  const calls = isControl(difference)
    ? (CONTROL_CALLS[difference.setting] ?? [])
    : [...managerAbi, ...transceiverAbi, ...tokenAbi].filter(({ name }) => NTT_CALLS[difference.kind].includes(name));
  return calls.map((call) => toFunctionSelector(call).slice(2));
}

function targetOf(state: ChainState, difference: Difference): Address {
  if (isControl(difference)) return difference.address;
  if (difference.kind === "minter") return state.token.address;
  if (difference.kind === "upgrade") return difference.contract;
  return "transceiver" in difference ? difference.transceiver : state.manager;
}

/** Many changes emit no event, so the block is found by halving the span, and the transaction by its input. */
export function evmOrigins(watched: Watched, { before, after }: Span): OriginFinder {
  const { rpc } = watched.connection;
  const unlikeAfter = remembered(async (block: number) => {
    const state = await pastState(watched, { block, like: after });
    return state && differingKeys(state, after);
  });
  const inBlock = remembered(async (block: number) => {
    const params = [numberToHex(block), true];
    return (await rpc.request<{ transactions: RpcTransaction[] } | null>("eth_getBlockByNumber", params))?.transactions;
  });
  const byHash = remembered((id: Hex) => rpc.request<RpcTransaction | null>("eth_getTransactionByHash", [id]));
  const receipt = remembered((id: Hex) => rpc.request<RpcTransactionReceipt | null>("eth_getTransactionReceipt", [id]));

  /** The fewest blocks that are known to hold the change. */
  async function narrow(key: string): Promise<{ fromBlock: number; toBlock: number }> {
    let [low, high] = [Math.min(before.block, after.block - 1), after.block];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      const unlike = await unlikeAfter(middle);
      if (unlike === null) break;
      if (unlike.has(key)) low = middle;
      else high = middle;
    }
    return { fromBlock: low + 1, toBlock: high };
  }

  async function logged(range: { fromBlock: number; toBlock: number }, address: Address[]): Promise<RpcTransaction[]> {
    const logs = address.length === 0 ? [] : await getLogs(watched.connection, { address, ...range });
    const ids = [...new Set(logs.map(({ transactionHash }) => transactionHash))];
    return ids.length > MOST_LOGGED ? [] : (await Promise.all(ids.map(byHash))).filter((sent) => sent !== null);
  }

  async function theOne(candidates: RpcTransaction[]): Promise<Origin | null> {
    const receipts = await Promise.all(candidates.map(({ hash }) => receipt(hash)));
    const [only, another] = candidates.filter((_, i) => receipts[i]?.status === "0x1");
    return only && !another ? { id: only.hash, sender: checksumAddress(only.from) } : null;
  }

  return async (difference) => {
    const range = await narrow(keyOf(difference));
    const blocks = range.toBlock - range.fromBlock + 1;
    const target = targetOf(before, difference).toLowerCase();
    const controllers = Object.values(before.controllers).flatMap(({ kind, address }) =>
      kind === "wallet" ? [] : [address],
    );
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
    // A module or a governor makes calls that its input does not spell out, but the owner still logs that it acted.
    return blocks === 1 ? theOne(await logged(range, controllers)) : null;
  };
}
