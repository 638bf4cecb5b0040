import type { Db } from "@/lib/db";
import { discoverDeployment } from "@/lib/deployment/discover";
import { readDeployment } from "@/lib/deployment/read";
import { rescale, type Amount } from "@/lib/ntt/amount";
import type { Overrides } from "@/lib/ntt/deployment";
import {
  editDeployment,
  normalizeDeploymentText,
  parseDeployment,
  writeDeployment,
  type Edit,
  type LimitsIn,
} from "@/lib/ntt/file";
import { formatFileLimit } from "@/lib/ntt/file/limit";
import { UserError } from "@/lib/ntt/problem";
import { withAdded } from "@/lib/ntt/rpc-entries";
import { entriesOf, type Readings } from "@/lib/ntt/state";
import type { TokenConfig } from "./config";
import { overridesFor, requireReachable } from "./endpoints";
import { loadObservation } from "./readings";

/** A file that is not in the console yet. Its `overrides` join the stored RPC endpoints, as they would on saving. */
export interface UnsavedFile {
  text: string;
  overrides: Overrides;
  limitsIn?: LimitsIn;
}

async function readAll(db: Db, file: UnsavedFile, read: typeof readDeployment): Promise<Readings> {
  requireReachable(file.overrides);
  const deployment = parseDeployment(file.text, file);
  const overrides = withAdded(await overridesFor(db, deployment.network), file.overrides);
  const readings = await read(deployment, { overrides, memories: db.endpointMemories });
  const problems = entriesOf(readings).flatMap(([chain, reading]) =>
    reading.read === "unreachable" ? [{ path: `chains.${chain}`, message: reading.error }] : [],
  );
  if (problems.length > 0) throw new UserError(problems, "unavailable");
  return readings;
}

/** The file rewritten from on-chain state, including every chain that its peers lead to. */
export async function pullFile(db: Db, file: UnsavedFile): Promise<string> {
  const { network } = parseDeployment(file.text, file);
  return writeDeployment(file.text, network, await readAll(db, file, discoverDeployment), file);
}

/** The file with its limits in tokens. Base units need each token's decimals, which only its chain can tell. */
export async function convertFile(db: Db, file: UnsavedFile): Promise<string> {
  const readings = file.limitsIn === "base-units" ? await readAll(db, file, readDeployment) : {};
  return normalizeDeploymentText(file.text, { limitsIn: file.limitsIn, readings });
}

/** A version of a token's config as the `ntt` CLI wants it: each limit with exactly its token's decimals. */
export async function downloadableFile(db: Db, token: TokenConfig, text: string): Promise<string> {
  const { last } = await loadObservation(db, token);
  const edits = parseDeployment(text).chains.flatMap(({ chain, manager, outbound, inbound = {} }) => {
    const state = last[chain]?.state;
    const exactly = (limit: Amount | undefined, ...keys: string[]): Edit[] => {
      const amount = limit && state?.manager === manager && rescale(limit, state.token.decimals);
      return amount ? [{ path: ["chains", chain, "limits", ...keys], value: formatFileLimit(amount) }] : [];
    };
    return [
      ...exactly(outbound, "outbound"),
      ...entriesOf(inbound).flatMap(([peer, limit]) => exactly(limit, "inbound", peer)),
    ];
  });
  return editDeployment(text, edits);
}
