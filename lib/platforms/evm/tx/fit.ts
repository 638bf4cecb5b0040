import { numberToHex, size, type RpcBlock } from "viem";
import type { Hex } from "@/lib/ntt/address";
import type { CallGroup, EvmCall } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import { remembered } from "@/lib/ntt/remembered";
import { optional, type Connection } from "@/lib/rpc/connection";

/** EIP-7825's cap on one transaction, whatever room a block has. */
const MOST_GAS = 2 ** 24;
/** HyperEVM mixes small blocks with big ones, and a sender gets the small ones unless it opts in. */
const SMALL_BLOCKS: Partial<Record<Chain, number>> = { HyperEVM: 2_000_000 };
/** The rest is left for the owner's own work, such as checking signatures, and for others in the block. */
const SHARE = 0.75;
/** Any chain runs this much, so a batch that stays under it needs no request. */
const SAFE_GAS = 1_500_000;
/** For a call that cannot be estimated alone, because it needs an earlier one. No admin call but an upgrade takes more. */
const ASSUMED_GAS = 250_000;

/** Most nodes refuse a transaction above 128 KB, and Arbitrum's sequencer one above 95,000 bytes. */
const MOST_BYTES = 90_000;
/** What a batch, an owner proxy and a timelock may add around each call. */
const BYTES_AROUND = 400;

const callsOf = ({ calls }: CallGroup): EvmCall[] => calls.filter((call) => call.platform === "evm");
const sum = (numbers: number[]): number => numbers.reduce((total, each) => total + each, 0);

async function gasBudget({ rpc, chain }: Connection): Promise<number> {
  const block = await rpc.request<RpcBlock | null>("eth_getBlockByNumber", ["latest", false]);
  return Math.min(MOST_GAS, SMALL_BLOCKS[chain] ?? Infinity, Number(block?.gasLimit) || Infinity) * SHARE;
}

/** Each group's gas at the chain's own prices. Calls that do the same work share one estimate. */
function gasOf({ rpc }: Connection, groups: CallGroup[]): Promise<number[]> {
  const estimate = remembered(
    async ([{ sender: from }, { to, data, value }]: [CallGroup, EvmCall]) => {
      const gas = await optional(rpc.request<Hex>("eth_estimateGas", [{ from, to, data, value: numberToHex(value) }]));
      return Number(gas) || ASSUMED_GAS;
    },
    // Filling an empty slot costs several times what changing one does.
    ([{ changes }, { to, data }]) => [to, data.slice(0, 10), ...changes.map(({ before }) => before === null)].join(),
  );
  return Promise.all(
    groups.map(async (group) => sum(await Promise.all(callsOf(group).map((call) => estimate([group, call]))))),
  );
}

/** Cuts groups, in order, into the fewest runs of which each can execute in one transaction on this chain. */
export async function fit(connection: Connection, groups: CallGroup[]): Promise<CallGroup[][]> {
  if (groups.flatMap(callsOf).length * ASSUMED_GAS <= SAFE_GAS) return [groups];
  const [budget, gases] = await Promise.all([gasBudget(connection), gasOf(connection, groups)]);
  const runs: { groups: CallGroup[]; gas: number; bytes: number }[] = [];
  for (const [i, group] of groups.entries()) {
    const [gas, bytes] = [gases[i] ?? 0, sum(callsOf(group).map(({ data }) => size(data) + BYTES_AROUND))];
    let run = runs.at(-1);
    if (!run || run.gas + gas > budget || run.bytes + bytes > MOST_BYTES)
      runs.push((run = { groups: [], gas: 0, bytes: 0 }));
    run.groups.push(group);
    run.gas += gas;
    run.bytes += bytes;
  }
  return runs.map((run) => run.groups);
}
