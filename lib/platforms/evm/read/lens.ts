import { deploylessCallViaBytecodeBytecode, encodeAbiParameters, encodeFunctionData, parseAbi } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { knownChains, nativeChainId, wormholeChainId, type PeerChain } from "@/lib/ntt/chains";
import { chunk } from "@/lib/ntt/chunk";
import { messageOf, UserError } from "@/lib/ntt/problem";
import { isRpcError, isVerdict, RpcError, type Connection } from "@/lib/rpc/connection";
import { learnLimit, limitOf } from "@/lib/rpc/limits";
import { ownerQuestions } from "./controllers";
import { lensCode, readingCode } from "./lens-code";
import { answersOf, mergeTranscripts, parseTranscript, type Transcript } from "./transcript";

export const lensAbi = parseAbi([
  "function run((address to, uint256 value, bytes data)[] calls, (address manager, address core, address[] accounts, bytes ids, (bytes4 selector, uint256 a, uint256 b, uint8 use)[][] kinds) query)",
  "function runAsSafe(address safe, bytes data)",
  "function inspect(address[] accounts, (bytes4 selector, uint256 a, uint256 b, uint8 use)[][] kinds)",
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

const FEWEST_PEERS = 10;

const uint16 = (value: number): string => value.toString(16).padStart(4, "0");

/** The lens behind the twelve bytes of a constructor that copies the rest of its code and returns it. */
const creationCode: Hex = `0x61${uint16(lensCode.length / 2 - 1)}80600c6000396000f3${lensCode.slice(2)}`;

/** In lower case, so that no checksum has to be worked out. */
export const plain = (address: Address): Hex => address.toLowerCase() as Hex;

function argumentOf({ coreBridge }: Connection, query: Query, ids: number[]) {
  return {
    manager: plain(query.manager),
    core: plain(coreBridge ?? SPARE_ADDRESS),
    accounts: query.accounts.map(plain),
    ids: `0x${ids.map(uint16).join("")}` as const,
    kinds: ownerQuestions(),
  };
}

export type QueryArgument = ReturnType<typeof argumentOf>;

/** The lens call that makes `calls`, then reads the deployment. */
export function encodeRun(query: QueryArgument, calls: EvmCall[] = []): Hex {
  return encodeFunctionData({ abi: lensAbi, functionName: "run", args: [calls, query] });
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

/** Some nodes refuse a call with no recipient, and some chains let only listed accounts create contracts. */
async function create(connection: Connection, creation: Hex, otherwise: Hex): Promise<Transcript> {
  try {
    return await transcriptOf(connection, [{ data: creation }, "latest"]);
  } catch (error) {
    if (!isRpcError(error)) throw error;
    return callLensAt(connection, { at: SPARE_ADDRESS, data: otherwise }).catch((second: unknown) => {
      throw isRpcError(second) && !lacksGas(second) ? error : second;
    });
  }
}

/** Runs the lens in one plain `eth_call`, and checks which chain it ran on. It needs nothing deployed. */
export function callLens(connection: Connection, data: Hex): Promise<Transcript> {
  const args = encodeAbiParameters([{ type: "bytes" }, { type: "bytes" }], [creationCode, data]);
  return create(connection, `${deploylessCallViaBytecodeBytecode}${args.slice(2)}`, data);
}

/** The lens records what fails inside it, so when it fails as a whole the provider has most likely capped its gas. */
const lacksGas = (error: unknown): boolean => isVerdict(error) || (isRpcError(error) && /gas/i.test(error.message));

const idsOf = ({ extraPeers }: Query): number[] => [...new Set([...knownChains, ...extraPeers].map(wormholeChainId))];

/** Runs a query in one batch of calls that each fit the provider's gas cap, by giving each a share of the chain ids. */
export async function inParts(
  connection: Connection,
  { size = limitOf(connection, "peersPerCall"), ...query }: Query & { size?: number },
  run: (part: QueryArgument) => Promise<Transcript>,
): Promise<Transcript> {
  const parts = chunk(idsOf(query), size).map((ids) => run(argumentOf(connection, query, ids)));
  return mergeTranscripts(await Promise.all(parts));
}

/** Reads a deployment: in one call, or under a gas cap in as few as it allows. */
export async function readLens(connection: Connection, query: Query): Promise<Transcript> {
  const run = (part: QueryArgument): Promise<Transcript> => {
    const args = encodeAbiParameters([lensAbi[0].inputs[1]], [part]);
    return create(connection, `${readingCode}${args.slice(2)}`, encodeRun(part));
  };
  const all = idsOf(query).length;
  // The limit is learnt once and paid at every reading, so the parts grow in small steps: 1, 3, 5, 7.
  const smaller = (size: number): number => Math.ceil(all / (Math.ceil(all / size) + 2));
  for (let size = Math.min(all, limitOf(connection, "peersPerCall")); ; size = smaller(size)) {
    try {
      const transcript = await inParts(connection, { ...query, size }, run);
      const [only, ...others] = connection.endpoints;
      if (only && others.length === 0 && size < all) learnLimit(only, "peersPerCall", size);
      return transcript;
    } catch (error) {
      if (!lacksGas(error)) throw error;
      if (size > FEWEST_PEERS) continue;
      const message = `The RPC allows a call too little gas to read a manager (${messageOf(error)}). Use another.`;
      throw new UserError(message, "unavailable");
    }
  }
}
