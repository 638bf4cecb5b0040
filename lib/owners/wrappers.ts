import type { Hex } from "@/lib/ntt/address";
import type { CallGroup } from "@/lib/ntt/call";
import { compoundWrapper } from "./compound/wrapper";
import { evmCalls } from "./evm-call";
import { governanceWrapper } from "./governance/wrapper";
import { governorWrapper } from "./governor/wrapper";
import type { Controller } from "./kinds";
import type { Owner } from "./owner";
import { proxyWrapper } from "./proxy/wrapper";
import { safeWrapper } from "./safe/wrapper";
import { timelockWrapper } from "./timelock/wrapper";
import type { Wrapper } from "./wrapper";

/** Each kind of owner whose calls hold other calls. */
export const wrappers: Partial<Record<Controller["kind"], Wrapper>> = {
  "owner-proxy": proxyWrapper,
  timelock: timelockWrapper,
  "compound-timelock": compoundWrapper,
  governor: governorWrapper,
  "wormhole-governance": governanceWrapper,
  safe: safeWrapper,
};

const DAY = 86_400;

/** Rewrites calls that must come from an owner as those that its signer makes. `time` is the chain's, as last read. */
export function wrapCalls(owner: Owner, groups: CallGroup[], salt: Hex, time = 0): CallGroup[] {
  const { address: sender, key } = owner.signer;
  // Where a timelock takes a fixed time of execution, it must leave room to gather the signatures.
  const scheduling = { salt, deadline: time + (key ? DAY : 3 * DAY) };
  return owner.wrappers.reduce((inner, controller): CallGroup[] => {
    const { forwards, delays } = wrappers[controller.kind] ?? {};
    if (delays) {
      return (delays.batches ? [inner] : inner.map((group) => [group])).map((batch) => ({
        changes: batch.flatMap(({ changes }) => changes),
        calls: delays.wrap(controller, evmCalls(batch.flatMap(({ calls }) => calls)), scheduling),
        sender,
        cost: 0n,
      }));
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
