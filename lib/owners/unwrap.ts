import { checksumAddress, type Address } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import type { Controllers } from ".";
import type { Scheduled, Wrapper } from "./wrapper";
import { wrappers } from "./wrappers";

/** The kinds of wrapper that the target of a call may be. */
export type KindsAt = (target: Address) => Wrapper[];

/** Identifies a call's target from an on-chain reading. Only this can make a call verified. */
export const asRead =
  (controllers: Controllers): KindsAt =>
  (target) => {
    const controller = controllers[checksumAddress(target)];
    const wrapper = controller && wrappers[controller.kind];
    return wrapper ? [wrapper] : [];
  };

/** Identifies a call's target from the calldata alone, without checking what the target really is. */
export const asClaimed: KindsAt = () => Object.values(wrappers);

/** More wrappers than a reading follows. It bounds the work that a pasted transaction can cause. */
const MOST_WRAPPERS = 4;

export interface Reached {
  /** The calls that reach the contracts. */
  calls: Call[];
  /** For each, the wrapper that its target sees as the caller. Null where it is made directly. */
  callers: (Address | null)[];
  /** Set where they are scheduled in a timelock, and not made at once. */
  scheduled: Scheduled | null;
}

/** Looks through wrappers, and leaves any other call as it is. `delays: false` stops at a timelock. */
export function unwrapCalls(kindsAt: KindsAt, calls: Call[], { delays = true } = {}): Reached {
  const reached: Reached = { calls: [], callers: [], scheduled: null };
  function visit(call: Call, path: Address[], mayDelay: boolean): void {
    if (call.platform === "evm" && path.length < MOST_WRAPPERS) {
      const [kinds, deeper] = [kindsAt(call.to), [...path, call.to]];
      const [forwarded] = kinds.flatMap(({ forwards }) => forwards?.unwrap(call) ?? []);
      if (forwarded) return visit(forwarded, deeper, mayDelay);
      const [batch] = mayDelay ? kinds.flatMap((kind) => kind.delays?.unwrap(call) ?? []) : [];
      reached.scheduled = batch?.scheduled ?? reached.scheduled;
      // A second delay inside the first could not be followed, so it stays unrecognised.
      if (batch) return batch.calls.forEach((inner) => visit(inner, deeper, false));
    }
    reached.calls.push(call);
    reached.callers.push(path.at(-1) ?? null);
  }
  for (const call of calls) visit(call, [], delays);
  return reached;
}
