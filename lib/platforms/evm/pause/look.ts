import { decodeFunctionResult, multicall3Abi, zeroAddress } from "viem";
import { safeStateOf, type SafeState } from "@/lib/owners/safe/kind";
import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { evmChainId } from "@/lib/ntt/chains";
import { chunk } from "@/lib/ntt/chunk";
import { isKey, tooPowerful, type Sender } from "@/lib/platforms/pause/senders";
import type { Target } from "@/lib/platforms/pause/target";
import { isVerdict, optional, type Connection } from "@/lib/rpc/connection";
import { aggregate, multicall3Address } from "../multicall";
import { getterCall, readGetters } from "../read/getters";
import { wordToAddress, type Answers } from "../read/transcript";
import { evmTraits } from "../traits";

export interface ManagerFacts {
  paused: boolean;
  /** The owner and the pauser. */
  roles: Address[];
  ownerSigners: Address[];
}

/** The on-chain state that a pause depends on. A contract that does not answer as expected is left out. */
export interface Facts {
  managers: Map<Address, ManagerFacts>;
  safes: Map<Address, SafeState>;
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

/** A getter takes under 15,000 gas, so this many fit the 2 million that the strictest providers allow a call. */
const GETTERS_PER_CALL = 120;

export const chainIdOf = ({ network, chain }: Connection): number => evmChainId(network, chain);

/** What each call of an `aggregate3` returned, or null for one that failed. */
export function returnedBy(data: Hex): (Hex | null)[] {
  const results = decodeFunctionResult({ abi: multicall3Abi, functionName: "aggregate3", data });
  return results.map(({ success, returnData }) => (success ? returnData : null));
}

/** Null if there is no Multicall3 to ask. */
async function callTogether(connection: Connection, calls: EvmCall[]): Promise<(Hex | null)[] | null> {
  const parts = chunk(calls, GETTERS_PER_CALL).map((part) => {
    const { to, data } = aggregate(part, { chainId: chainIdOf(connection), allowFailure: true });
    return optional(connection.rpc.request<Hex>("eth_call", [{ to, data }, "latest"]));
  });
  const answers = await Promise.all(parts);
  const given = answers.filter((answer): answer is Hex => answer !== null && answer !== "0x");
  return given.length === answers.length ? given.flatMap(returnedBy) : null;
}

/** Only a revert says that a contract lacks a getter. A provider's own error says nothing, and is thrown. */
function callAlone({ rpc }: Connection, { to, data }: EvmCall): Promise<Hex | null> {
  return rpc.request<Hex>("eth_call", [{ to, data }, "latest"]).catch((error: unknown) => {
    if (isVerdict(error)) return null;
    throw error;
  });
}

function managerOf(at: (address: Address) => Answers, target: Target): ManagerFacts | null {
  const manager = at(target.manager);
  const [paused, ownerWord] = [manager.word("isPaused()"), manager.word("owner()")];
  const pauser = manager.address("pauser()");
  const signers = target.owner === null ? null : at(target.owner).addresses("getOwners()");
  if (paused === null || ownerWord === null) return null;
  const owner = wordToAddress(ownerWord) ?? zeroAddress;
  const ownerSigners = [owner, ...(owner === target.owner ? [...(signers ?? []), ...target.ownerSigners] : [])];
  const roles = pauser === null ? [owner] : [owner, pauser];
  return { paused: paused === 1n, roles, ownerSigners };
}

const answered = <T>(entries: [Address, T | null][]): Map<Address, T> =>
  new Map(entries.filter((entry): entry is [Address, T] => entry[1] !== null));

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
  const parse = (at: (address: Address) => Answers): Omit<Facts, "multicall"> => ({
    managers: answered(targets.map((target) => [target.manager, managerOf(at, target)])),
    safes: answered(safes.map((safe) => [safe, safeStateOf(at(safe))])),
  });
  const payers = payer === null ? [] : [payer];
  let rest: { multicall: boolean; balance: bigint | null } = { multicall, balance: null };
  const facts = await readGetters(parse, async (calls) => {
    const balances = payers.map((address) =>
      getterCall(multicall3Address(chainIdOf(connection)), "getEthBalance(address)", address),
    );
    const together = multicall ? await callTogether(connection, [...calls, ...balances]) : null;
    const answers =
      together ??
      (await Promise.all([
        ...calls.map((call) => callAlone(connection, call)),
        ...payers.map((address) => connection.rpc.request<Hex>("eth_getBalance", [address, "latest"])),
      ]));
    const balance = answers[calls.length];
    rest = { multicall: together !== null, balance: balance ? BigInt(balance) : null };
    return answers;
  });
  return { ...facts, ...rest };
}

export async function readHead({ rpc }: Connection): Promise<{ block: number; baseFee: bigint | null }> {
  type Block = { number: Hex; baseFeePerGas?: Hex | null } | null;
  const head = await optional(rpc.request<Block>("eth_getBlockByNumber", ["latest", false]));
  return { block: Number(head?.number ?? 0), baseFee: head?.baseFeePerGas ? BigInt(head.baseFeePerGas) : null };
}

export async function readSender({ rpc }: Connection, address: Address): Promise<Pick<Funds, "nonce" | "gasPrice">> {
  const [nonce, gasPrice] = await Promise.all([
    // Use the mined nonce, not "pending": the key sends only pauses, so a stuck one is replaced, not queued behind.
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
