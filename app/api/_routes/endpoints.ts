import { z } from "zod";
import type { Application } from "@/app/_lib/application";
import { nativeChainId, platformOf, type Chain, type NetworkChain } from "@/lib/ntt/chains";
import type { ChainOverride } from "@/lib/ntt/deployment";
import { parseChain, parseOverrides } from "@/lib/ntt/file";
import { parseChoice } from "@/lib/ntt/file/names";
import { isUserError, UserError, type Problem } from "@/lib/ntt/problem";
import { fromRpcEntries, rpcEntries, type RpcEntry } from "@/lib/ntt/rpc-entries";
import { CALLS_PER_DAY, setBudget } from "@/lib/tokens/budget";
import { checkEndpoints } from "@/lib/tokens/check-endpoints";
import {
  addEndpoint,
  getEndpoint,
  MOST_ENDPOINTS,
  removeOneEndpoint,
  updateEndpoint,
} from "@/lib/tokens/edit-endpoints";
import { reportEndpoints } from "@/lib/tokens/endpoint-report";
import { listEndpoints, removeEndpoints, setEndpoints } from "@/lib/tokens/endpoints";
import { route } from "../_http/route";

const url = z.string().max(2000);
const options = { httpHeaders: z.record(z.string(), z.string().max(4000)).optional(), trusted: z.boolean().optional() };
const saveIfDown = z.boolean().optional();
const { least, most } = CALLS_PER_DAY;
const budgetRule = `Give a whole number from ${least.toLocaleString("en")} to ${most.toLocaleString("en")}.`;

function placeIn(params: { network: string; chain: string }): NetworkChain {
  const network = parseChoice(params.network, ["Mainnet", "Testnet", "Devnet"]);
  const chain = parseChain(params.chain);
  if (platformOf(chain) === null) throw new UserError(`${chain} is not managed here, so it needs no RPC URL.`);
  if (nativeChainId(network, chain) === null) throw new UserError(`${chain} is not a ${network} chain.`);
  return { network, chain };
}

/** Reads a form by the rules of `overrides.json`, and names the form's own fields in what it refuses. */
function overrideOf(chain: Chain, { rpc, coreBridge }: { rpc: unknown; coreBridge?: string }): ChainOverride {
  try {
    const chains = { [chain]: { rpc, contracts: { coreBridge: coreBridge || undefined } } };
    return parseOverrides(JSON.stringify({ chains }))[chain] ?? { rpc: [] };
  } catch (error) {
    if (!isUserError(error)) throw error;
    const prefix = /^chains\.\w+\.(contracts\.|rpc\.(?!\d))?/;
    throw new UserError(error.problems.map(({ path, message }) => ({ path: path?.replace(prefix, ""), message })));
  }
}

/** Reads and tests one endpoint. A failed test is reported against the field `path`. */
async function checked(
  { network, chain }: NetworkChain,
  { entry: typed, saveIfDown, path }: { entry: RpcEntry; saveIfDown?: boolean; path: string },
): Promise<{ entry: RpcEntry; warnings: Problem[] }> {
  const [entry = typed] = rpcEntries(overrideOf(chain, { rpc: typed }));
  const overrides = { [chain]: fromRpcEntries([entry]) };
  return { entry, warnings: await checkEndpoints({ network, overrides, saveIfDown, pathOf: () => path }) };
}

/** Answers once the pause process has the new endpoints, so that a press made straight after uses them. */
async function saved(app: Application, warnings: Problem[] = []): Promise<{ warnings: Problem[] } | undefined> {
  app.poller?.pollNow();
  await app.armedPauses.refresh();
  return warnings.length > 0 ? { warnings } : undefined;
}

export const endpointRoutes = [
  route("GET", "/api/endpoints", {
    summary: "List the chains that have RPC endpoints. URLs and headers are never given out",
    access: "admin",
    handle: async ({ db }) => ({ endpoints: await listEndpoints(db) }),
  }),
  route("GET", "/api/endpoints/health", {
    summary: "Give each chain's call budget, and each endpoint's health, lag, limits and calls",
    access: "admin",
    handle: async ({ db }) => ({ chains: await reportEndpoints(db) }),
  }),
  route("PUT", "/api/endpoints/:network/:chain", {
    summary: "Test a list of RPC endpoints, and replace a chain's with it",
    access: "admin",
    body: z.object({
      rpc: z
        .array(z.union([url, z.strictObject({ url, ...options })]))
        .min(1, "Give at least one RPC URL.")
        .max(MOST_ENDPOINTS),
      coreBridge: z.string().max(100).optional(),
      saveIfDown,
    }),
    handle: async ({ params, body, actor, app, db }) => {
      const { network, chain } = placeIn(params);
      const overrides = { [chain]: overrideOf(chain, body) };
      const warnings = await checkEndpoints({ ...body, network, overrides, pathOf: (_, i) => `rpc.${i}` });
      await db.$transaction((tx) => setEndpoints(tx, { network, overrides, actor }));
      return saved(app, warnings);
    },
  }),
  route("DELETE", "/api/endpoints/:network/:chain", {
    summary: "Remove all of a chain's RPC endpoints",
    access: "admin",
    handle: ({ params, actor, app, db }) => removeEndpoints(db, { ...placeIn(params), actor }).then(() => saved(app)),
  }),
  route("POST", "/api/endpoints/:network/:chain/rpc", {
    summary: "Test an RPC endpoint, and add it after a chain's others",
    access: "admin",
    body: z.strictObject({ url, ...options, saveIfDown }),
    handle: async ({ params, body: { saveIfDown, ...typed }, actor, app, db }) => {
      const place = placeIn(params);
      const { entry, warnings } = await checked(place, { entry: typed, saveIfDown, path: "url" });
      await addEndpoint(db, { ...place, entry, actor });
      return saved(app, warnings);
    },
  }),
  route("PATCH", "/api/endpoints/:network/:chain/rpc/:id", {
    summary: "Change whether an RPC endpoint is trusted, or test and replace its headers",
    access: "admin",
    body: z.strictObject({ ...options, saveIfDown }),
    handle: async ({ params, body: { httpHeaders, trusted, saveIfDown }, actor, app, db }) => {
      const target = { ...placeIn(params), id: params.id };
      const entry = { ...(await getEndpoint(db, target)), httpHeaders };
      const tested = httpHeaders && (await checked(target, { entry, saveIfDown, path: "httpHeaders" }));
      const change = { httpHeaders: tested && (tested.entry.httpHeaders ?? {}), trusted };
      await updateEndpoint(db, { ...target, ...change, actor });
      return saved(app, tested?.warnings);
    },
  }),
  route("DELETE", "/api/endpoints/:network/:chain/rpc/:id", {
    summary: "Remove one RPC endpoint",
    access: "admin",
    handle: ({ params, actor, app, db }) =>
      removeOneEndpoint(db, { ...placeIn(params), id: params.id, actor }).then(() => saved(app)),
  }),
  route("PUT", "/api/endpoints/:network/:chain/budget", {
    summary: "Set the calls a day that background work may send to each of a chain's endpoints. Null is the default",
    access: "admin",
    body: z.object({ callsPerDay: z.int(budgetRule).min(least, budgetRule).max(most, budgetRule).nullable() }),
    handle: ({ params, body, actor, app, db }) =>
      setBudget(db, { ...placeIn(params), ...body, actor }).then(() => saved(app)),
  }),
];
