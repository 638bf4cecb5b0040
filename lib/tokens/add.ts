import type { Db, Tx } from "@/lib/db";
import type { Network } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { parseDeployment } from "@/lib/ntt/file";
import { UserError, type Problem } from "@/lib/ntt/problem";
import { rpcEntries, sameEndpoint, withAdded } from "@/lib/ntt/rpc-entries";
import { entriesOf } from "@/lib/ntt/state";
import { coreBridgeOf } from "@/lib/rpc/connect";
import { checkEndpoints } from "./check-endpoints";
import { insertToken, listTokens, type NewToken, type TokenConfig } from "./config";
import { MOST_ENDPOINTS } from "./edit-endpoints";
import { lockEndpoints, overridesFor } from "./endpoints";
import { requireFreeManagers, requireRealManagers } from "./managers";

const SETTINGS = "under Settings, RPC endpoints";

interface Joined {
  /** The network's endpoints, with the new ones. */
  all: Overrides;
  /** Those of the chains that gain something. */
  changed: Overrides;
  warnings: Problem[];
}

/** A network's endpoints serve all of its tokens, so a new token may add to them, and replaces nothing. */
async function joinEndpoints(db: Db | Tx, network: Network, given: Overrides): Promise<Joined> {
  const stored = await overridesFor(db, network);
  const tokens = (await listTokens(db)).filter((token) => token.network === network);
  const joined: Joined = { all: withAdded(stored, given), changed: {}, warnings: [] };
  const problems: Problem[] = [];
  for (const [chain, override] of entriesOf(given)) {
    const [before = { rpc: [] }, after = override] = [stored[chain], joined.all[chain]];
    const core = coreBridgeOf({ network, chain, overrides: stored });
    const user = tokens.find(({ deployment }) => deployment.chains.some((item) => item.chain === chain));
    if (user && core !== null && core !== (after.coreBridge ?? core)) {
      const message = `${user.name} uses the Wormhole core ${core}, not ${after.coreBridge}. Leave this out, or change it for every token ${SETTINGS}.`;
      problems.push({ path: `chains.${chain}.contracts.coreBridge`, message });
    }
    const gains = after.rpc.length > before.rpc.length;
    if (gains && before.rpc.length > 0 && after.rpc.length > MOST_ENDPOINTS) {
      const message = `${chain} has ${before.rpc.length} endpoints already, of at most ${MOST_ENDPOINTS}. Leave these out, or remove some ${SETTINGS}.`;
      problems.push({ path: `chains.${chain}.rpc`, message });
    }
    rpcEntries(override).forEach(({ url, ...options }, i) => {
      const twin = rpcEntries(before).find((entry) => sameEndpoint(entry.url, url));
      if (!twin || JSON.stringify({ ...twin, ...options }) === JSON.stringify(twin)) return;
      const message = `This endpoint is set already, and keeps its own headers and trust. Change them ${SETTINGS}.`;
      joined.warnings.push({ path: `chains.${chain}.rpc.${i}`, message });
    });
    if (gains || after.coreBridge !== before.coreBridge) joined.changed[chain] = after;
  }
  if (problems.length > 0) throw new UserError(problems, "conflict");
  return joined;
}

/** Adds a token that someone brings, once its endpoints and its managers have been checked. */
export async function addToken(
  db: Db,
  { overrides = {}, saveIfDown, ...token }: NewToken & { saveIfDown?: boolean },
): Promise<{ token: TokenConfig; warnings: Problem[] }> {
  const deployment = parseDeployment(token.text);
  const { network } = deployment;
  const pathOf = (chain: string, i: number): string => `chains.${chain}.rpc.${i}`;
  const untested = await checkEndpoints({ network, overrides, saveIfDown, pathOf });
  await requireRealManagers(db, deployment, (await joinEndpoints(db, network, overrides)).all);
  return db.$transaction(async (tx) => {
    await requireFreeManagers(tx, deployment);
    await lockEndpoints(tx, { network });
    const { changed, warnings } = await joinEndpoints(tx, network, overrides);
    return { token: await insertToken(tx, { ...token, overrides: changed }), warnings: [...untested, ...warnings] };
  });
}
