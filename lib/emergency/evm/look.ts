import { decodeAbiParameters, toFunctionSelector } from "viem";
import type { Address, Hex } from "@/lib/ntt/address";
import { isRpcError, type Connection } from "@/lib/rpc/connection";
import type { Target } from "../target";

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
}

export interface Funds {
  nonce: number;
  balance: bigint;
  gasPrice: bigint;
  /** Null on a chain without EIP-1559. */
  baseFee: bigint | null;
}

/** Null where the node refuses this one request. A node that cannot be reached still throws. */
export function optional<T>(request: Promise<T>): Promise<T | null> {
  return request.catch((error: unknown) => {
    if (isRpcError(error)) return null;
    throw error;
  });
}

type Returned = { bool: boolean; address: Address; uint256: bigint; "address[]": readonly Address[] };

async function getter<Type extends keyof Returned>(
  { rpc }: Connection,
  to: Address | null,
  [name, type]: [string, Type],
): Promise<Returned[Type] | null> {
  if (to === null) return null;
  const data = await optional(rpc.request<Hex>("eth_call", [{ to, data: toFunctionSelector(`${name}()`) }, "latest"]));
  try {
    return decodeAbiParameters([{ type: type as string }], data ?? "0x")[0] as Returned[Type];
  } catch {
    return null;
  }
}

async function readManager(connection: Connection, target: Target): Promise<[Address, ManagerFacts][]> {
  const { manager } = target;
  const [paused, owner, pauser, signers] = await Promise.all([
    getter(connection, manager, ["isPaused", "bool"]),
    getter(connection, manager, ["owner", "address"]),
    getter(connection, manager, ["pauser", "address"]),
    getter(connection, target.owner, ["getOwners", "address[]"]),
  ]);
  if (paused === null || owner === null) return [];
  const ownerSigners = [owner, ...(owner === target.owner ? [...(signers ?? []), ...target.ownerSigners] : [])];
  return [[manager, { paused, roles: pauser === null ? [owner] : [owner, pauser], ownerSigners }]];
}

async function readSafe(connection: Connection, safe: Address): Promise<[Address, SafeFacts][]> {
  const [nonce, threshold, owners] = await Promise.all([
    getter(connection, safe, ["nonce", "uint256"]),
    getter(connection, safe, ["getThreshold", "uint256"]),
    getter(connection, safe, ["getOwners", "address[]"]),
  ]);
  if (nonce === null || threshold === null || owners === null) return [];
  return [[safe, { nonce: Number(nonce), threshold: Number(threshold), owners }]];
}

/** The wanted managers, and those that share an armed Safe with one. */
export function involved(targets: Target[], wanted: Address[]): Target[] {
  const isWanted = ({ manager }: Target): boolean => wanted.includes(manager);
  const safes = new Set(targets.filter(isWanted).flatMap(({ safePauses }) => safePauses.map(({ safe }) => safe)));
  return targets.filter((target) => isWanted(target) || target.safePauses.some(({ safe }) => safes.has(safe)));
}

/** One round trip, with no helper contract: a pause must not depend on one being deployed. */
export async function readFacts(connection: Connection, targets: Target[]): Promise<Facts> {
  const addresses = new Set(targets.flatMap(({ safePauses }) => safePauses.map(({ safe }) => safe)));
  const [managers, safes] = await Promise.all([
    Promise.all(targets.map((target) => readManager(connection, target))),
    Promise.all([...addresses].map((safe) => readSafe(connection, safe))),
  ]);
  return { managers: new Map(managers.flat()), safes: new Map(safes.flat()) };
}

export async function readFunds({ rpc }: Connection, address: Address): Promise<Funds> {
  const [nonce, balance, gasPrice, block] = await Promise.all([
    // Not "pending": the key sends only pauses, so a stuck one is to be replaced, never queued behind.
    rpc.request<Hex>("eth_getTransactionCount", [address, "latest"]),
    rpc.request<Hex>("eth_getBalance", [address, "latest"]),
    rpc.request<Hex>("eth_gasPrice"),
    optional(rpc.request<{ baseFeePerGas?: Hex | null } | null>("eth_getBlockByNumber", ["latest", false])),
  ]);
  const baseFee = block?.baseFeePerGas ? BigInt(block.baseFeePerGas) : null;
  return { nonce: Number(nonce), balance: BigInt(balance), gasPrice: BigInt(gasPrice), baseFee };
}
