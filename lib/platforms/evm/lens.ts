import { deploylessCallViaBytecodeBytecode, encodeAbiParameters, encodeFunctionData, parseAbi } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { knownChains, nativeChainId, wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { isRpcError, RpcError, type Connection } from "@/lib/rpc/connection";
import { lensCode } from "./lens-code";
import { answersOf, parseTranscript, type Transcript } from "./transcript";

export const lensAbi = parseAbi([
  "function run((address to, uint256 value, bytes data)[] calls, (address manager, address core, address[] accounts, bytes ids) query)",
  "function runAsSafe(address safe, bytes data)",
  "function inspect(address[] accounts)",
  "function scan(address target, string signature, uint256 start, uint256 end)",
]);

export interface Query {
  manager: Address;
  /** Accounts to describe beside those that the contracts name. */
  accounts: Address[];
  /** Chains to probe beside those that the SDK knows. */
  extraPeers: PeerChain[];
}

/** Where the lens is put when a node will not run it as a creation. No one holds its key. */
const SPARE_ADDRESS = "0x00000000000000000000000000000000004c454e";

const uint16 = (value: number): string => value.toString(16).padStart(4, "0");

/** The lens behind the twelve bytes of a constructor that copies the rest of its code and returns it. */
const creationCode: Hex = `0x61${uint16(lensCode.length / 2 - 1)}80600c6000396000f3${lensCode.slice(2)}`;

/** In lower case, so that no checksum has to be worked out. */
export const plain = (address: Address): Hex => address.toLowerCase() as Hex;

/** The lens call that makes `calls`, then reads the deployment. */
export function encodeRun({ coreBridge }: Connection, query: Query, calls: EvmCall[] = []): Hex {
  const ids = new Set([...knownChains, ...query.extraPeers].map(wormholeChainId));
  const argument = {
    manager: plain(query.manager),
    core: plain(coreBridge ?? SPARE_ADDRESS),
    accounts: query.accounts.map(plain),
    ids: `0x${[...ids].map(uint16).join("")}` as const,
  };
  return encodeFunctionData({ abi: lensAbi, functionName: "run", args: [calls, argument] });
}

async function transcriptOf({ rpc, network, chain }: Connection, params: unknown[]): Promise<Transcript> {
  const transcript = parseTranscript(await rpc.request("eth_call", params));
  if (transcript === null) throw new RpcError({ code: -32603, message: "The RPC did not run the code it was sent." });
  const [actual, expected] = [answersOf(transcript, "0x0").word("block"), nativeChainId(network, chain)];
  if (expected !== null && actual !== expected) {
    throw new UserError(
      `The RPC for ${chain} serves chain id ${actual}, but ${chain} on ${network} is ${expected}. Correct its address.`,
      "unavailable",
    );
  }
  return transcript;
}

/** Runs the lens as the account `at`, through a state override, which not every provider allows. */
export function callLensAt(connection: Connection, { at, data }: { at: Address; data: Hex }): Promise<Transcript> {
  return transcriptOf(connection, [{ to: at, data }, "latest", { [at]: { code: lensCode } }]);
}

/** Runs the lens in one plain `eth_call`, and checks which chain it ran on. It needs nothing deployed. */
export async function callLens(connection: Connection, data: Hex): Promise<Transcript> {
  const args = encodeAbiParameters([{ type: "bytes" }, { type: "bytes" }], [creationCode, data]);
  try {
    return await transcriptOf(connection, [{ data: deploylessCallViaBytecodeBytecode + args.slice(2) }, "latest"]);
  } catch (error) {
    if (!isRpcError(error)) throw error;
    // Some nodes refuse a call with no recipient, and some chains let only listed accounts create contracts.
    return callLensAt(connection, { at: SPARE_ADDRESS, data }).catch((second: unknown) => {
      throw isRpcError(second) ? error : second;
    });
  }
}
