import { encodeFunctionData } from "viem";
import type { Address } from "@/lib/ntt/address";
import { isChain, wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import { callLens, lensAbi, plain } from "./lens";
import { required } from "./state";
import { answersOf, type Getter } from "./transcript";

const CHAIN_IDS = 65_536;
/** About 14 million gas a call. A provider with a lower gas cap gets narrower calls, down to a minimum. */
const WIDEST = 2048;
const NARROWEST = 128;
const CALLS_PER_ROUND_TRIP = 4;

async function scanContract(connection: Connection, target: Address, getter: Getter): Promise<PeerChain[]> {
  const scanRange = async (start: number, width: number): Promise<PeerChain[]> => {
    const args = [plain(target), getter, BigInt(start), BigInt(start + width)] as const;
    const transcript = await callLens(connection, encodeFunctionData({ abi: lensAbi, functionName: "scan", args }));
    return [...required(answersOf(transcript, target), `${target} on ${connection.chain}`).table(getter).keys()];
  };

  const found: PeerChain[] = [];
  let [next, width] = [0, WIDEST];
  while (next < CHAIN_IDS) {
    const starts = Array.from({ length: CALLS_PER_ROUND_TRIP }, (_, i) => next + i * width);
    try {
      found.push(...(await Promise.all(starts.map((start) => scanRange(start, width)))).flat());
      next += CALLS_PER_ROUND_TRIP * width;
    } catch (error) {
      if (!isRpcError(error) || width === NARROWEST) throw error;
      width /= 2;
    }
  }
  return found;
}

/** Asks about every possible chain id. Unlike a search of logs, it needs no history and is the same work on any chain. */
export async function scanPeers(connection: Connection, state: ChainState): Promise<PeerChain[]> {
  const found = await scanContract(connection, state.manager, "getPeer(uint16)");
  for (const { type, address } of state.transceivers) {
    if (type === "wormhole") found.push(...(await scanContract(connection, address, "getWormholePeer(uint16)")));
  }
  return [...new Set(found)].filter((chain) => !isChain(chain)).sort((a, b) => wormholeChainId(a) - wormholeChainId(b));
}
