import { fromUniversal, toUniversal } from "@/lib/ntt/address";
import { findTraits, isChain, traitsOf, type Chain } from "@/lib/ntt/chains";
import { isClosedPeer } from "@/lib/ntt/closed";
import type { Deployment, DesiredChain } from "@/lib/ntt/deployment";
import { entriesOf, stateOf, type Readings } from "@/lib/ntt/state";
import { readDeployment, type ReadDeploymentOptions } from "./read";

interface Lead {
  desired: DesiredChain;
  /** The chain whose peer this is. */
  from: Chain;
}

/** The chains that these readings have an open route with, and that are not among them. */
function leadsOf({ chains, retired }: Deployment, readings: Readings): Lead[] {
  const leads = new Map<Chain, Lead>();
  for (const [from] of entriesOf(readings)) {
    if (retired?.includes(from)) continue;
    const closed = chains.find(({ chain }) => chain === from)?.closed ?? retired;
    for (const [chain, { address }] of entriesOf(stateOf(readings, from)?.peers ?? {})) {
      if (!isChain(chain) || chain in readings || leads.has(chain)) continue;
      if (isClosedPeer(address) || closed?.includes(chain)) continue;
      leads.set(chain, { desired: { chain, manager: fromUniversal(chain, address) }, from });
    }
  }
  return [...leads.values()];
}

/**
 * Reads a deployment and every chain that its manager peers lead to, so that one manager is enough to find the rest.
 * Never throws. Pass the result to `writeDeployment`, which refuses a partial one.
 */
export async function discoverDeployment(deployment: Deployment, options: ReadDeploymentOptions): Promise<Readings> {
  const readings = await readDeployment(deployment, options);
  for (let leads = leadsOf(deployment, readings); leads.length > 0; leads = leadsOf(deployment, readings)) {
    const isAddress = ({ chain, manager }: DesiredChain): boolean =>
      findTraits(chain)?.address.fromUniversal(toUniversal(manager)) !== null;
    const chains = leads.map(({ desired }) => desired).filter(isAddress);
    const found = await readDeployment({ network: deployment.network, chains }, options);
    for (const { desired, from } of leads) {
      const reading = found[desired.chain] ?? {
        read: "unreachable",
        error: `That is not ${traitsOf(desired.chain).wording.withArticle} address.`,
      };
      const origin = `${from} names ${desired.manager} as its peer here.`;
      readings[desired.chain] =
        reading.read === "unreachable" ? { ...reading, error: `${origin} ${reading.error}` } : reading;
    }
  }
  return readings;
}
