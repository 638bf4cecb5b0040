import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import type { Call, CallGroup, EvmCall } from "@/lib/ntt/call";
import type { Controller, OwnerProxyController, TimelockController } from "@/lib/ntt/controller";
import { proxiedCall, scheduleCall, throughProxy, timelockOperation, type Operation } from "./calls";

type Controllers = Record<Address, Controller>;

/** A controller that only passes calls on for someone else. */
export type Hop = OwnerProxyController | TimelockController;

/** A controller at which a transaction starts. */
export type Signer = Exclude<Controller, Hop>;

/** How calls reach the contracts: from `signer`, through `hop` if there is one. */
export interface Route {
  signer: Signer;
  hop: Hop | null;
}

function isSigner(controller: Controller | undefined): controller is Signer {
  return controller !== undefined && controller.kind !== "owner-proxy" && controller.kind !== "timelock";
}

/** Of several who may act, a multisig comes before a single key, and a key before a contract that we cannot drive. */
export function bestSigner(controllers: Controllers, candidates: Address[]): Signer | null {
  const signers = candidates.map((address) => controllers[address]).filter(isSigner);
  return (
    signers.find(({ kind }) => kind === "safe") ?? signers.find(({ kind }) => kind === "wallet") ?? signers[0] ?? null
  );
}

/** Who signs for an address. Where no one is known within one hop, it is a contract whose calls are exported. */
export function routeTo(controllers: Controllers, sender: Address): Route {
  const controller = controllers[sender];
  if (isSigner(controller)) return { signer: controller, hop: null };
  const behind = controller?.kind === "owner-proxy" ? [controller.owner] : (controller?.proposers ?? []);
  const signer = bestSigner(controllers, behind);
  if (controller && signer) return { signer, hop: controller };
  return { signer: { kind: "contract", address: sender, balance: controller?.balance ?? 0n }, hop: null };
}

export function evmCalls(calls: Call[]): EvmCall[] {
  return calls.filter((call) => call.platform === "evm");
}

/** Rewrites groups as the calls that the signer makes to the hop. `salt` tells equal timelock batches apart. */
export function wrapGroups(hop: Hop | null, groups: CallGroup[], salt: Hex): CallGroup[] {
  if (hop === null) return groups;
  const address = hop.address as Hex;
  if (hop.kind === "owner-proxy") {
    return groups.map((group) => ({
      ...group,
      calls: evmCalls(group.calls).map((call) => throughProxy(address, call)),
    }));
  }
  const calls = evmCalls(groups.flatMap((group) => group.calls));
  const call = scheduleCall({ timelock: address, calls, salt, delaySeconds: BigInt(hop.minDelaySeconds) });
  return [{ changes: groups.flatMap(({ changes }) => changes), calls: [call], sender: address, cost: 0n }];
}

export interface Unwrapped {
  /** The calls that reach the contracts. */
  calls: Call[];
  /** Set where the calls are scheduled in a timelock, and not made at once. */
  scheduled: Operation | null;
}

/** Looks through the hops that this deployment is known to have. Any other call is left as it is. */
export function unwrapCalls(controllers: Controllers, calls: Call[]): Unwrapped {
  let scheduled: Operation | null = null;
  const inner = calls.flatMap((call): Call[] => {
    if (call.platform !== "evm") return [call];
    const kind = controllers[checksumAddress(call.to)]?.kind;
    if (kind === "owner-proxy") return [proxiedCall(call) ?? call];
    const found = kind === "timelock" ? timelockOperation(call) : null;
    if (found?.step === "schedule") scheduled = found.operation;
    return found?.operation.calls ?? [call];
  });
  return { calls: inner, scheduled };
}
