import type { Hex } from "@/lib/ntt/address";
import type { CallGroup } from "@/lib/ntt/call";
import { evmCalls } from "./evm-call";
import type { Controller } from "./kinds";
import type { Owner } from "./owner";
import { proxyWrapper } from "./proxy/wrapper";
import { timelockWrapper } from "./timelock/wrapper";
import type { Wrapper } from "./wrapper";

/** Each kind of owner that wraps another. */
export const wrappers: Partial<Record<Controller["kind"], Wrapper>> = {
  "owner-proxy": proxyWrapper,
  timelock: timelockWrapper,
};

/** Rewrites calls that must come from an owner as those that its signer makes. `salt` tells equal batches apart. */
export function wrapCalls(owner: Owner, groups: CallGroup[], salt: Hex): CallGroup[] {
  const sender = owner.signer.address;
  return owner.wrappers.reduce((inner, controller): CallGroup[] => {
    const { forwards, delays } = wrappers[controller.kind] ?? {};
    if (delays) {
      const call = delays.wrap(controller, evmCalls(inner.flatMap(({ calls }) => calls)), salt);
      return [{ changes: inner.flatMap(({ changes }) => changes), calls: [call], sender, cost: 0n }];
    }
    if (!forwards) throw new Error(`No wrapper is registered for "${controller.kind}".`);
    const to = controller.address as Hex;
    return inner.map((group) => ({
      ...group,
      sender,
      calls: evmCalls(group.calls).map((call) => forwards.wrap(to, call)),
    }));
  }, groups);
}
