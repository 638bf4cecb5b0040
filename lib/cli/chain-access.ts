import { readDeployment } from "@/lib/deployment/read";
import type { ChainAccess } from "@/lib/imports/decode";
import type { Deployment, Overrides } from "@/lib/ntt/deployment";
import { connect } from "@/lib/rpc/connect";
import { EndpointMemories } from "@/lib/rpc/memories";
import { withProgress } from "./output/progress";

/** Reads and reaches a file's chains through the user's own endpoints. */
export function chainAccess(deployment: Deployment, overrides: Overrides): ChainAccess {
  const { network } = deployment;
  const memories = new EndpointMemories();
  return {
    deployment,
    connectTo: (chain) => connect({ network, chain, overrides, memories }),
    read(chains) {
      const part = { network, chains: deployment.chains.filter(({ chain }) => chains.includes(chain)) };
      return withProgress(readDeployment, part, { overrides, memories });
    },
  };
}
