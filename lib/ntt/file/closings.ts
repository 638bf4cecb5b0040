import type { PeerChain } from "../chains";
import type { Deployment, DesiredChain } from "../deployment";
import { entriesOf } from "../state";

/**
 * What a file's `closed` and `retired` ask of each chain. One peer serves both directions of a route, so a route that
 * either end closes is closed at both. They win over `limits.inbound` and `paused`, which `ntt pull` rewrites.
 */
export function withClosings(deployment: Deployment): Deployment {
  const { chains, retired = [] } = deployment;
  const closing = chains.filter(({ closed }) => closed !== undefined);
  if (retired.length + closing.length === 0) return deployment;

  function close({ closed: own = [], ...desired }: DesiredChain): DesiredChain {
    if (retired.includes(desired.chain)) return { ...desired, retired: true, paused: true };
    const others = closing.filter(({ closed }) => closed?.includes(desired.chain)).map(({ chain }) => chain);
    const closed = [...new Set<PeerChain>([...own, ...others, ...retired])];
    if (closed.length === 0) return desired;
    const open = entriesOf(desired.inbound ?? {}).filter(([peer]) => !closed.includes(peer));
    return { ...desired, closed, ...(desired.inbound && { inbound: Object.fromEntries(open) }) };
  }
  return { ...deployment, chains: chains.map(close) };
}
