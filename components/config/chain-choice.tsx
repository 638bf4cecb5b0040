import type { ComponentProps, ReactNode } from "react";
import { Select } from "@/components/kit";
import { knownChains, nativeChainId, platformOf, type Chain, type Network } from "@/lib/ntt/chains";

type ChainChoiceProps = ComponentProps<"select"> & { network: Network; except?: Chain[] };

/** Picks among the chains of a network that the console can govern. */
export function ChainChoice({ network, except = [], ...rest }: ChainChoiceProps): ReactNode {
  const chains = knownChains.filter(
    (chain) => platformOf(chain) !== null && nativeChainId(network, chain) !== null && !except.includes(chain),
  );
  return (
    <Select required {...rest}>
      <option value="">Choose…</option>
      {chains.toSorted().map((chain) => (
        <option key={chain}>{chain}</option>
      ))}
    </Select>
  );
}
