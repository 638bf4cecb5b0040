import { z } from "zod";
import { actorOf } from "@/lib/auth";
import { parseWallet } from "@/lib/auth/wallet";
import { nativeChainId, platformOf, type Chain, type Network } from "@/lib/ntt/chains";
import { parseChain, parseOverrides } from "@/lib/ntt/file";
import { parseChoice } from "@/lib/ntt/file/names";
import { isUserError, UserError } from "@/lib/ntt/problem";
import { listEndpoints, removeEndpoint, setEndpoints } from "@/lib/tokens/endpoints";
import { listLabels, setLabel } from "@/lib/tokens/labels";
import { pollSoon } from "@/lib/watch/poller";
import { route } from "../_http/route";
import { displayName } from "../_http/schemas";

const rpcUrl = z.string().max(2000);
const rpcEntry = z.strictObject({
  url: rpcUrl,
  httpHeaders: z.record(z.string(), z.string().max(4000)).optional(),
  trusted: z.boolean().optional(),
});

function placeIn(params: { network: string; chain: string }): { network: Network; chain: Chain } {
  const network = parseChoice(params.network, ["Mainnet", "Testnet", "Devnet"]);
  const chain = parseChain(params.chain);
  if (platformOf(chain) === null) throw new UserError(`${chain} is not managed here, so it needs no RPC address.`);
  if (nativeChainId(network, chain) === null) throw new UserError(`${chain} is not a ${network} chain.`);
  return { network, chain };
}

/** Reads a form by the rules of `overrides.json`, and names the form's own fields in what it refuses. */
function overridesOf(
  chain: Chain,
  { rpc, coreBridge }: { rpc: unknown[]; coreBridge?: string },
): ReturnType<typeof parseOverrides> {
  try {
    return parseOverrides(
      JSON.stringify({ chains: { [chain]: { rpc, contracts: { coreBridge: coreBridge || undefined } } } }),
    );
  } catch (error) {
    if (!isUserError(error)) throw error;
    throw new UserError(
      error.problems.map(({ path, message }) => ({ path: path?.replace(/^chains\.\w+\.(contracts\.)?/, ""), message })),
    );
  }
}

export const chainSettingRoutes = [
  route({
    method: "GET",
    path: "/api/endpoints",
    summary: "List the chains that have RPC addresses. The addresses themselves are never given out",
    access: "admin",
    handle: async ({ db }) => ({ endpoints: await listEndpoints(db) }),
  }),
  route({
    method: "PUT",
    path: "/api/endpoints/:network/:chain",
    summary: "Replace a chain's RPC addresses",
    access: "admin",
    body: z.object({
      rpc: z
        .array(z.union([rpcUrl, rpcEntry]))
        .min(1, "Give at least one RPC URL.")
        .max(10),
      coreBridge: z.string().max(100).optional(),
    }),
    handle: async ({ params, body, caller, db }) => {
      const { network, chain } = placeIn(params);
      const overrides = overridesOf(chain, body);
      await db.$transaction((tx) => setEndpoints(tx, { network, overrides, actor: actorOf(caller) }));
      pollSoon();
    },
  }),
  route({
    method: "DELETE",
    path: "/api/endpoints/:network/:chain",
    summary: "Remove a chain's RPC addresses",
    access: "admin",
    handle: ({ params, caller, db }) => removeEndpoint(db, { ...placeIn(params), actor: actorOf(caller) }),
  }),
  route({
    method: "GET",
    path: "/api/labels",
    summary: "List the address labels",
    access: { role: "viewer", scope: "read" },
    handle: async ({ db }) => ({ labels: await listLabels(db) }),
  }),
  route({
    method: "PUT",
    path: "/api/labels/:address",
    summary: "Label an address",
    access: "admin",
    body: z.object({ label: displayName }),
    handle: ({ params, body, caller, db }) =>
      setLabel(db, { address: parseWallet(params.address).address, label: body.label, actor: actorOf(caller) }),
  }),
  route({
    method: "DELETE",
    path: "/api/labels/:address",
    summary: "Remove an address's label",
    access: "admin",
    handle: ({ params, caller, db }) =>
      setLabel(db, { address: parseWallet(params.address).address, label: null, actor: actorOf(caller) }),
  }),
];
