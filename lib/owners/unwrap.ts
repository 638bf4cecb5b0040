import { checksumAddress, type Address, type Hex } from "@/lib/ntt/address";
import type { Call, EvmCall } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import type { Controllers } from ".";
import type { Operation, Passed, Scheduled, Unwrapped, Wrapper } from "./wrapper";
import { wrappers } from "./wrappers";

/** The kinds of wrapper that the target of a call may be. */
export type KindsAt = (target: Address) => Wrapper[];

/** Identifies a call's target from an on-chain reading. Only this can make a leg verified. */
export const asRead =
  (controllers: Controllers): KindsAt =>
  (target) => {
    const controller = controllers[checksumAddress(target)];
    const wrapper = controller && wrappers[controller.kind];
    return wrapper ? [wrapper] : [];
  };

/** Identifies a call's target from the calldata alone, without checking what the target really is. */
export const asClaimed: KindsAt = () => Object.values(wrappers);

/** More wrappers than any DAO uses. It bounds the work that a pasted transaction can cause. */
const MOST_WRAPPERS = 6;

export interface Reached {
  /** The calls that reach the contracts. */
  calls: Call[];
  /** For each, the wrapper that its target sees as the caller. Null where it is made directly. */
  callers: (Address | null)[];
  /** Set where some are scheduled in a timelock, and not made at once. */
  scheduled: Scheduled | null;
  passed: Passed[];
  /** Only `foreign` calls have these two. */
  cancelled: { timelock: Hex; id: Hex }[];
  hazards: string[];
}

/** How to read calls that other tools made. */
export interface Foreign {
  chain: Chain;
  /** Who makes the calls of a proposal that has passed in this contract. */
  executorOf(governor: Address): Address;
}

interface UnwrapOptions {
  /** False stops at a timelock. */
  delays?: boolean;
  foreign?: Foreign;
}

export function scheduledIn(timelock: Hex, operations: Operation[]): Scheduled {
  const [release, cancel] = [operations.map((each) => each.release), operations.map((each) => each.cancel)];
  return { timelock, operations, calls: operations.flatMap(({ calls }) => calls), release, cancel };
}

/** Looks through wrappers, and leaves any other call as it is. */
export function unwrapCalls(kindsAt: KindsAt, calls: Call[], { delays = true, foreign }: UnwrapOptions = {}): Reached {
  const reached: Reached = { calls: [], callers: [], scheduled: null, passed: [], cancelled: [], hazards: [] };
  const operations: Operation[] = [];
  let timelock: Hex | undefined;

  function open(wrapper: Wrapper, call: EvmCall, mayDelay: boolean): Unwrapped | null {
    const forwarded = wrapper.forwards?.unwrap(call);
    if (forwarded) return { calls: [forwarded] };
    const delayed = delays ? wrapper.delays?.unwrap(call) : null;
    // A second delay, inside the first or in another timelock, could not be followed. So it stays unrecognised.
    if (delayed?.operation && !(mayDelay && (timelock ?? call.to).toLowerCase() === call.to.toLowerCase())) return null;
    return delayed ?? (foreign && wrapper.reads?.(call, foreign.chain)) ?? null;
  }

  function visit(call: Call, path: Address[], caller: Address | null, mayDelay: boolean): void {
    if (call.platform === "evm" && path.length < MOST_WRAPPERS) {
      const address = checksumAddress(call.to);
      // What a wrapper asks of itself changes its own rules.
      for (const wrapper of path.includes(address) ? [] : kindsAt(address)) {
        const opened = open(wrapper, call, mayDelay);
        if (opened === null) continue;
        const { operation, cancels, hazards = [] } = opened;
        reached.passed.push({ address, wrapper });
        for (const hazard of hazards) reached.hazards.push(hazard);
        if (cancels) reached.cancelled.push({ timelock: address, id: cancels });
        if (operation) operations.push(operation);
        if (operation) timelock = address;
        const maker = (opened.byExecutor && foreign?.executorOf(address)) || address;
        return opened.calls.forEach((inner) => visit(inner, [...path, address], maker, mayDelay && !operation));
      }
    }
    reached.calls.push(call);
    reached.callers.push(caller);
  }

  for (const call of calls) visit(call, [], null, true);
  return { ...reached, scheduled: timelock ? scheduledIn(timelock, operations) : null };
}
