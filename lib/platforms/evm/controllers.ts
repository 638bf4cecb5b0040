import { keccak256, stringToBytes } from "viem";
import type { Controller } from "@/lib/authorities";
import type { SafeController } from "@/lib/authorities/safe/kind";
import type { Address } from "@/lib/ntt/address";
import { answersOf, wordToAddress, type Answers, type Transcript } from "./transcript";

const GUARD_SLOT = keccak256(stringToBytes("guard_manager.guard.address"));
const PROPOSER_ROLE = keccak256(stringToBytes("PROPOSER_ROLE"));
const EXECUTOR_ROLE = keccak256(stringToBytes("EXECUTOR_ROLE"));
const OWNER_PROXY_ID = 0x43412b75n << 224n;
/** An EIP-7702 key has this prefix and one address as its code, and still signs for itself. */
const DELEGATION = { prefix: 0xef0100n, size: 23n };

export function hasRole(contract: Answers, role: bigint | string, account: Address): boolean {
  return contract.word("hasRole(bytes32,address)", role, account) === 1n;
}

function safeFields(safe: Answers): Omit<SafeController, "address" | "balance"> | null {
  const version = safe.text("VERSION()");
  const owners = safe.addresses("getOwners()");
  const threshold = safe.word("getThreshold()");
  const nonce = safe.word("nonce()");
  const modules = safe.addresses("getModulesPaginated(address,uint256)", 1n, 100n);
  if (version === null || owners === null || !threshold || nonce === null || modules === null) return null;
  const guard = safe.words("getStorageAt(uint256,uint256)", GUARD_SLOT, 1n)?.[2];
  // Guards and the getter both came with 1.3.0.
  if (!/^\d+\.\d+\.\d+/.test(version) || (guard === undefined && !/^1\.[0-2]\./.test(version))) return null;
  const counts = { threshold: Number(threshold), nonce: Number(nonce) };
  return { kind: "safe", version, owners, ...counts, modules, guard: wordToAddress(guard) };
}

/** Every account that the lens looked at. */
export function accountsIn(transcript: Transcript): Address[] {
  return [...transcript.keys()].flatMap((key) => {
    const target = /^(\d+),2,0,0$/.exec(key)?.[1];
    return wordToAddress(target === undefined ? null : BigInt(target)) ?? [];
  });
}

/** What stands behind an address, or null if the lens did not look. */
export function controllerOf(transcript: Transcript, address: Address): Controller | null {
  const contract = answersOf(transcript, address);
  const [balance, size, prefix] = contract.words("account") ?? [];
  if (balance === undefined) return null;
  const account = { address, balance };
  if (size === 0n || (size === DELEGATION.size && prefix === DELEGATION.prefix)) return { kind: "wallet", ...account };

  const safe = safeFields(contract);
  if (safe) return { ...safe, ...account };

  const owner = contract.word("supportsInterface(bytes4)", OWNER_PROXY_ID) === 1n ? contract.address("owner()") : null;
  if (owner !== null) return { kind: "owner-proxy", ...account, owner };

  const minDelay = contract.word("getMinDelay()");
  const openRole = contract.word("hasRole(bytes32,address)", EXECUTOR_ROLE, 0n);
  if (minDelay === null || openRole === null) return { kind: "contract", ...account };
  const holders = (role: string): Address[] => accountsIn(transcript).filter((item) => hasRole(contract, role, item));
  return {
    kind: "timelock",
    ...account,
    minDelaySeconds: Number(minDelay),
    proposers: holders(PROPOSER_ROLE),
    executors: holders(EXECUTOR_ROLE),
    anyoneExecutes: openRole === 1n,
  };
}

/** The controllers of these role holders, and those that act for them. */
export function controllersOf(transcript: Transcript, holders: (Address | null)[]): Record<Address, Controller> {
  const controllers: Record<Address, Controller> = {};
  const add = (address: Address | null): void => {
    const controller = address === null || address in controllers ? null : controllerOf(transcript, address);
    if (controller === null) return;
    controllers[controller.address] = controller;
    if (controller.kind === "owner-proxy") add(controller.owner);
    if (controller.kind === "timelock") [...controller.proposers, ...controller.executors].forEach(add);
    if (controller.kind === "safe") {
      controller.owners.filter((owner) => controllerOf(transcript, owner)?.kind === "safe").forEach(add);
    }
  };
  holders.forEach(add);
  return controllers;
}
