import { decodeAbiParameters, decodeFunctionResult, multicall3Abi, pad, toFunctionSelector } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { evmChainId } from "@/lib/ntt/chains";
import { multicall3Address } from "@/lib/platforms/evm/multicall";
import { evmTraits } from "@/lib/platforms/evm/traits";
import { isRpcError, isVerdict, type Connection } from "@/lib/rpc/connection";
import { isKey, tooPowerful, type Sender } from "../senders";
import type { Target } from "../target";
import { aggregate } from "./safe-pause";

export interface ManagerFacts {
  paused: boolean;
  /** The owner and the pauser. */
  roles: Address[];
  ownerSigners: Address[];
}

export interface SafeFacts {
  nonce: number;
  threshold: number;
  owners: readonly Address[];
}

/** An address that does not answer as it should is left out. */
export interface Facts {
  managers: Map<Address, ManagerFacts>;
  safes: Map<Address, SafeFacts>;
  /** Whether the chain has Multicall3, and so whether several pauses can go in one transaction. */
  multicall: boolean;
}

export interface Funds {
  nonce: number;
  /** Null on a chain with no coin of its own. */
  balance: bigint | null;
  gasPrice: bigint;
  /** Null on a chain without EIP-1559. */
  baseFee: bigint | null;
}

/** A getter takes under 15,000 gas, so these fit the 2 million that the tightest providers allow a call. */
const GETTERS_PER_CALL = 120;

export const chainIdOf = ({ network, chain }: Connection): number => evmChainId(network, chain);

/** Null where the provider refuses this one request. One that cannot be reached still throws. */
export function optional<T>(request: Promise<T>): Promise<T | null> {
  return request.catch((error: unknown) => {
    if (isRpcError(error)) return null;
    throw error;
  });
}

export function getter(to: Address, name: string): EvmCall {
  return { platform: "evm", to: to as Hex, value: 0n, data: toFunctionSelector(`${name}()`) };
}

/** What each call of an `aggregate3` returned, or null for one that failed. */
export function returnedBy(data: Hex): (Hex | null)[] {
  const results = decodeFunctionResult({ abi: multicall3Abi, functionName: "aggregate3", data });
  return results.map(({ success, returnData }) => (success ? returnData : null));
}

/** Null if there is no Multicall3 to ask. */
async function callTogether(connection: Connection, calls: EvmCall[]): Promise<(Hex | null)[] | null> {
  const parts = Array.from({ length: Math.ceil(calls.length / GETTERS_PER_CALL) }, (_, i) => {
    const part = calls.slice(i * GETTERS_PER_CALL, (i + 1) * GETTERS_PER_CALL);
    const { to, data } = aggregate(part, { chainId: chainIdOf(connection), allowFailure: true });
    return optional(connection.rpc.request<Hex>("eth_call", [{ to, data }, "latest"]));
  });
  const answers = await Promise.all(parts);
  return answers.every((answer): answer is Hex => answer !== null && answer !== "0x")
    ? answers.flatMap(returnedBy)
    : null;
}

/** Only a revert says that a contract lacks a getter. A provider's own error says nothing, and is thrown. */
function callAlone({ rpc }: Connection, { to, data }: EvmCall): Promise<Hex | null> {
  return rpc.request<Hex>("eth_call", [{ to, data }, "latest"]).catch((error: unknown) => {
    if (isVerdict(error)) return null;
    throw error;
  });
}

type Returned = { bool: boolean; address: Address; uint256: bigint; "address[]": readonly Address[] };
type Get = <Type extends keyof Returned>(to: Address | null, name: string, type: Type) => Returned[Type] | null;

function managerOf(get: Get, target: Target): [Address, ManagerFacts][] {
  const { manager } = target;
  const [paused, owner] = [get(manager, "isPaused", "bool"), get(manager, "owner", "address")];
  const [pauser, signers] = [get(manager, "pauser", "address"), get(target.owner, "getOwners", "address[]")];
  if (paused === null || owner === null) return [];
  const ownerSigners = [owner, ...(owner === target.owner ? [...(signers ?? []), ...target.ownerSigners] : [])];
  return [[manager, { paused, roles: pauser === null ? [owner] : [owner, pauser], ownerSigners }]];
}

function safeOf(get: Get, safe: Address): [Address, SafeFacts][] {
  const [nonce, threshold] = [get(safe, "nonce", "uint256"), get(safe, "getThreshold", "uint256")];
  const owners = get(safe, "getOwners", "address[]");
  if (nonce === null || threshold === null || owners === null) return [];
  return [[safe, { nonce: Number(nonce), threshold: Number(threshold), owners }]];
}

/** The wanted managers, and those that share an armed Safe with one. */
export function involved(targets: Target[], wanted: Address[]): Target[] {
  const isWanted = ({ manager }: Target): boolean => wanted.includes(manager);
  const safes = new Set(targets.filter(isWanted).flatMap(({ safePauses }) => safePauses.map(({ safe }) => safe)));
  return targets.filter((target) => isWanted(target) || target.safePauses.some(({ safe }) => safes.has(safe)));
}

interface Reading {
  targets: Target[];
  /** The account whose balance to read. */
  payer?: Address | null;
  /** False where an earlier reading found none. */
  multicall?: boolean;
}

/** One call for any number of tokens. Where the chain has no Multicall3, it takes a call for each getter. */
export async function readFacts(connection: Connection, reading: Reading): Promise<Facts & Pick<Funds, "balance">> {
  const { targets, multicall = true } = reading;
  const payer = evmTraits.nativeCoin(connection.chain) ? (reading.payer ?? null) : null;
  const safes = [...new Set(targets.flatMap(({ safePauses }) => safePauses.map(({ safe }) => safe)))];
  const parse = (get: Get): Omit<Facts, "multicall"> => ({
    managers: new Map(targets.flatMap((target) => managerOf(get, target))),
    safes: new Map(safes.flatMap((safe) => safeOf(get, safe))),
  });
  // A first pass only notes which getters are asked for.
  const asked = new Map<string, EvmCall>();
  parse((to, name) => (to !== null && asked.set(to + name, getter(to, name)), null));

  const calls = [...asked.values()];
  const balanceCalls = (payer === null ? [] : [payer]).map((address): EvmCall => {
    const data = `${toFunctionSelector("getEthBalance(address)")}${pad(address as Hex).slice(2)}` as const;
    return { platform: "evm", to: multicall3Address(chainIdOf(connection)), value: 0n, data };
  });
  const together = multicall ? await callTogether(connection, [...calls, ...balanceCalls]) : null;
  const answers =
    together ??
    (await Promise.all([
      ...calls.map((call) => callAlone(connection, call)),
      ...balanceCalls.map(() => connection.rpc.request<Hex>("eth_getBalance", [payer, "latest"])),
    ]));

  const answerTo = new Map([...asked.keys()].map((key, i) => [key, answers[i]]));
  const facts = parse((to, name, type) => {
    try {
      return decodeAbiParameters([{ type: type as string }], answerTo.get(to + name) ?? "0x")[0] as never;
    } catch {
      return null;
    }
  });
  const balance = answers[calls.length];
  return { ...facts, multicall: together !== null, balance: balance ? BigInt(balance) : null };
}

export async function readHead({ rpc }: Connection): Promise<{ block: number; baseFee: bigint | null }> {
  type Block = { number: Hex; baseFeePerGas?: Hex | null } | null;
  const head = await optional(rpc.request<Block>("eth_getBlockByNumber", ["latest", false]));
  return { block: Number(head?.number ?? 0), baseFee: head?.baseFeePerGas ? BigInt(head.baseFeePerGas) : null };
}

export async function readSender({ rpc }: Connection, address: Address): Promise<Pick<Funds, "nonce" | "gasPrice">> {
  const [nonce, gasPrice] = await Promise.all([
    // Not "pending": the key sends only pauses, so a stuck one is to be replaced, never queued behind.
    rpc.request<Hex>("eth_getTransactionCount", [address, "latest"]),
    rpc.request<Hex>("eth_gasPrice"),
  ]);
  return { nonce: Number(BigInt(nonce)), gasPrice: BigInt(gasPrice) };
}

/** The sender, unless it signs for the owner of any of these managers. */
export function vetted(sender: Sender, { managers }: Facts): Sender {
  if (!isKey(sender)) return sender;
  const signs = [...managers.values()].some(({ ownerSigners }) => ownerSigners.includes(sender.address));
  return signs ? tooPowerful("evm", sender.address) : sender;
}
