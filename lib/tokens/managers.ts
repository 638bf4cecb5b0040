import { lock, type Db, type Tx } from "@/lib/db";
import { platformOf } from "@/lib/ntt/chains";
import type { Deployment, Overrides } from "@/lib/ntt/deployment";
import { isUserError, UserError, type Problem } from "@/lib/ntt/problem";
import { readCompared } from "@/lib/platforms/compared";
import { connect } from "@/lib/rpc/connect";
import { listTokens } from "./config";

/** The part of a deployment whose managers `before` does not have. */
export function withNewManagers({ network, chains }: Deployment, before: Deployment): Deployment {
  const isNew = ({ chain, manager }: Deployment["chains"][number]): boolean =>
    !before.chains.some((old) => old.chain === chain && old.manager === manager);
  return { network, chains: chains.filter(isNew) };
}

/** Refuses an address that its chain says is no NTT manager. A chain that cannot be read is no obstacle. */
export async function requireRealManagers(
  db: Db,
  { network, chains }: Deployment,
  overrides: Overrides,
): Promise<void> {
  const checks = chains.map(async (desired): Promise<Problem[]> => {
    const { chain } = desired;
    if (platformOf(chain) === null) return [];
    try {
      await readCompared(connect({ network, chain, overrides, memories: db.endpointMemories }), { desired });
      return [];
    } catch (error) {
      return isUserError(error) ? error.problems.filter(({ path }) => path === `chains.${chain}.manager`) : [];
    }
  });
  const problems = (await Promise.all(checks)).flat();
  if (problems.length > 0) throw new UserError(problems);
}

/** Refuses a manager that a token has already: each token would report the other's proposals as unexplained. */
export async function requireFreeManagers(tx: Tx, { network, chains }: Deployment): Promise<void> {
  if (chains.length === 0) return;
  await lock(tx, "tokens");
  const tokens = (await listTokens(tx)).filter((token) => token.network === network);
  const problems = chains.flatMap(({ chain, manager }): Problem[] => {
    const holder = tokens.find(({ deployment }) =>
      deployment.chains.some((other) => other.chain === chain && other.manager === manager),
    );
    if (holder === undefined) return [];
    const message = `${manager} is already the manager of ${holder.name}. Edit that token's config, or remove it first.`;
    return [{ path: `chains.${chain}.manager`, message }];
  });
  if (problems.length > 0) throw new UserError(problems, "conflict");
}
