import { encodeFunctionData, numberToHex, type RpcBlock } from "viem";
import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import { isChain, type PeerChain } from "@/lib/ntt/chains";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import { isPostdated } from "@/lib/ntt/same-state";
import type { ChainState } from "@/lib/ntt/state";
import type { Head, Inspection, ReadOptions } from "@/lib/platforms/platform";
import { RpcUnreachable, type Connection } from "@/lib/rpc/connection";
import { withAxelar } from "./axelar";
import { controllerOf, ownerQuestions } from "./controllers";
import { readImplementations } from "./implementations";
import { callLens, lensAbi, plain, readLens, type Query } from "./lens";
import { stateFrom } from "./state";
import { answersOf, wordToHex } from "./transcript";

function namedAccounts({ owner, pauser, wormhole, accounts = [] }: DesiredChain): Address[] {
  return [owner, pauser, wormhole?.pauser, ...accounts].filter((account) => account !== undefined);
}

/** The chains unknown to the SDK for which a state holds anything. */
export function unknownPeers({ peers, inbound, transceivers }: ChainState): PeerChain[] {
  const records = [peers, inbound, ...transceivers.flatMap((item) => [item.peers, item.relaying ?? {}])];
  return records.flatMap((record) => Object.keys(record)).filter((chain) => !isChain(chain)) as PeerChain[];
}

/** A copy of a state with the implementation of each proxy filled in. */
export function withImplementations(state: ChainState, of: (proxy: Address) => Address | null): ChainState {
  const transceivers = state.transceivers.map((item) => ({ ...item, implementation: of(item.address) }));
  return { ...state, implementation: of(state.manager), transceivers };
}

async function readFresh(connection: Connection, query: Query, previous?: ChainState): Promise<ChainState> {
  const once = async (): Promise<ChainState> => stateFrom(await readLens(connection, query), connection, query);
  // A lower block with a later time is a reorganised or restarted chain, not a node that lags.
  const behind = ({ block, time }: ChainState): number =>
    previous !== undefined && time < previous.time && !isPostdated(previous, { time }) ? previous.block - block : 0;

  const first = await once();
  // One RPC URL is often load-balanced over many nodes, so a second answer may be current.
  const state = behind(first) > 0 ? await once() : first;
  if (behind(state) <= 0) return state;
  throw new UserError(
    `The RPC for ${state.chain} lags: it is at block ${state.block}, and block ${previous?.block} was read before.`,
    "unavailable",
  );
}

/** One `eth_call`. Implementations take one more, and a second round trip for an unforeseen transceiver. */
export async function read(connection: Connection, options: ReadOptions): Promise<ChainState> {
  const { desired, extraPeers = [] } = options;
  const manager = checksumAddress(desired.manager);
  const previous = options.previous?.manager === manager ? options.previous : undefined;
  // A token that cannot list its admins can still confirm the one that was found before.
  const admin = previous?.token.minting?.admin;
  const query = {
    manager,
    accounts: [...namedAccounts(desired), ...(admin ? [admin] : [])],
    extraPeers: [...extraPeers, ...(previous ? unknownPeers(previous) : [])],
  };
  const reading = readFresh(connection, query, previous).then((state) => withAxelar(connection, state, desired));
  if (!options.implementations) return reading;

  const guessed = previous?.transceivers.map(({ address }) => address) ?? [
    desired.wormhole?.address ?? manager,
    ...(desired.otherTransceivers ?? []),
  ];
  const [state, early] = await Promise.all([reading, readImplementations(connection, [manager, ...guessed])]);
  const unforeseen = state.transceivers.map(({ address }) => address).filter((address) => !guessed.includes(address));
  const slots = new Map([...early, ...(await readImplementations(connection, unforeseen))]);
  return withImplementations(state, (proxy) => slots.get(proxy) ?? null);
}

export async function getBlock(
  { rpc, chain }: Connection,
  at: number | "latest",
): Promise<Head & { hash: Hex; parentHash: Hex }> {
  const tag = at === "latest" ? at : numberToHex(at);
  const block = await rpc.request<RpcBlock<"latest"> | null>("eth_getBlockByNumber", [tag, false]);
  if (block === null) throw new RpcUnreachable(`The RPC for ${chain} lags: it does not have block ${at}.`);
  return { block: Number(block.number), hash: block.hash, parentHash: block.parentHash, time: Number(block.timestamp) };
}

export async function inspect(
  connection: Connection,
  options: { address: Address; desired?: DesiredChain },
): Promise<Inspection> {
  const address = checksumAddress(options.address);
  const accounts = [address, ...(options.desired ? namedAccounts(options.desired) : [])].map(plain);
  const data = encodeFunctionData({ abi: lensAbi, functionName: "inspect", args: [accounts, ownerQuestions()] });
  const transcript = await callLens(connection, data);
  const contract = answersOf(transcript, address);
  const [, size, , codeHash = 0n] = contract.words("account") ?? [];
  const manager = contract.address("nttManager()");
  return {
    // The lens passes over the zero address.
    controller: controllerOf(transcript, address) ?? { kind: "wallet", address, balance: 0n },
    codeHash: size ? wordToHex(codeHash) : null,
    transceiver: manager === null ? null : { manager, owner: contract.address("owner()") },
    bufferAuthority: null,
  };
}
