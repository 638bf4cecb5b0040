import type { Db } from "@/lib/db";
import type { DeploymentContext } from "@/lib/deployment/safeguards";
import type { Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState, Readings } from "@/lib/ntt/state";
import { connect } from "@/lib/rpc/connect";
import type { TokenConfig } from "@/lib/tokens/config";
import { overridesFor } from "@/lib/tokens/endpoints";

export async function deploymentContextOf(db: Db, { network, deployment }: TokenConfig): Promise<DeploymentContext> {
  const overrides = await overridesFor(db, network);
  return { deployment, connectTo: (chain) => connect({ network, chain, overrides, memories: db.endpointMemories }) };
}

export function requireState(readings: Readings, chain: Chain): ChainState {
  const reading = readings[chain];
  if (reading?.read === "ok") return reading.state;
  if (reading?.read === "unreachable")
    throw new UserError(`${chain} could not be read. ${reading.error}`, "unavailable");
  throw new UserError(`${chain} is not among the chains that the console manages for this token.`, "unavailable");
}
