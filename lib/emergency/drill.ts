import type { Overrides } from "@/lib/ntt/deployment";
import { linkTo } from "./link";
import { unreachable } from "./obstacles";
import { governed, pauserFor } from "./pauser";
import type { Senders } from "./senders";
import type { Drill, Target } from "./target";

export interface DrillOptions {
  /** Every known manager, since several may share a Safe. */
  targets: Target[];
  overrides: Overrides;
  senders: Senders;
}

export function onChain<T extends Pick<Target, "network" | "chain">>(
  targets: T[],
  { network, chain }: Pick<Target, "network" | "chain">,
): T[] {
  return targets.filter((target) => target.network === network && target.chain === chain);
}

/** Simulates a manager's armed pause as a press would send it, and checks the sender. It sends nothing, and never throws. */
export async function drillTarget(target: Target, { targets, overrides, senders }: DrillOptions): Promise<Drill> {
  const { network, chain } = target;
  try {
    const { connection } = linkTo({ network, chain, overrides, timeoutMs: 5_000 });
    const options = { targets: onChain(targets, target), target, sender: senders[governed(chain)] };
    return await (await pauserFor(chain)).drill(connection, options);
  } catch (error) {
    return { paused: false, armed: false, obstacles: [unreachable(chain, error)], alsoPauses: [] };
  }
}
