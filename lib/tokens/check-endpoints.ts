import type { Chain, Network } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { UserError, type Problem } from "@/lib/ntt/problem";
import { rpcEntries } from "@/lib/ntt/rpc-entries";
import { entriesOf } from "@/lib/ntt/state";
import { checkEndpoint, type FailedCheck } from "@/lib/rpc/check";
import { requireReachable } from "./endpoints";

export interface CheckOptions {
  network: Network;
  overrides: Overrides;
  /**
   * Whether to save an endpoint that does not answer. By default an `ailing` one is saved, so that a brief outage does
   * not fail a script, and an `unusable` one is refused.
   */
  saveIfDown?: boolean;
  /** The field that an endpoint was entered in. */
  pathOf(chain: Chain, index: number): string;
}

/** Tests endpoints before they are saved. Throws if one must be refused, and returns warnings for the rest. */
export async function checkEndpoints({ network, overrides, saveIfDown, pathOf }: CheckOptions): Promise<Problem[]> {
  requireReachable(overrides);
  const checks = entriesOf(overrides).flatMap(([chain, override]) =>
    rpcEntries(override).map(async (entry, i) => {
      const failed = await checkEndpoint({ network, chain }, entry);
      const name = override.rpc.length === 1 ? "The endpoint" : `RPC ${i + 1}`;
      return failed
        ? [{ kind: failed.kind, problem: { path: pathOf(chain, i), message: `${name} ${failed.message}` } }]
        : [];
    }),
  );
  const failures = (await Promise.all(checks)).flat();
  const passes = (kind: FailedCheck["kind"]): boolean => kind !== "wrong-chain" && (saveIfDown ?? kind === "ailing");
  const refused = failures.filter(({ kind }) => !passes(kind));
  if (refused.length === 0) return failures.map(({ problem }) => problem);
  const way = saveIfDown === undefined ? ' To save it while it is down, send "saveIfDown": true.' : "";
  throw new UserError(
    refused.map(({ kind, problem }) =>
      kind === "wrong-chain" ? problem : { ...problem, message: problem.message + way },
    ),
  );
}
