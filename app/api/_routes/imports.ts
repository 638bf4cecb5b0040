import { z } from "zod";
import { refreshQueues } from "@/lib/owners/queue";
import type { ListedOperation } from "@/lib/owners/queue/source";
import type { EvmCall } from "@/lib/ntt/call";
import { listServices, removeService, setService } from "@/lib/owners/safe/queue/settings";
import { nativeChainId, type NetworkChain } from "@/lib/ntt/chains";
import { changeToJson } from "@/lib/ntt/changes/describe";
import { parseChain } from "@/lib/ntt/file";
import { parseChoice } from "@/lib/ntt/file/names";
import { UserError } from "@/lib/ntt/problem";
import { previewImport, proposeImport } from "@/lib/imports/import";
import { LONGEST_TEXT } from "@/lib/imports/parse";
import { loadQueues, type Queue } from "@/lib/imports/queue";
import { proposalToJson } from "@/lib/proposals/json";
import { getToken } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import { route } from "../_http/route";
import { proposalDetails } from "../_http/schemas";

const text = z.string().max(LONGEST_TEXT, "This is too long to be a transaction.");

const QUOTA_HINT = "Give a whole number from 500 to 10000000.";

const service = z.object({
  hosted: z.boolean().optional(),
  url: z
    .url({ protocol: /^https?$/, error: "Give an address that starts with https:// or http://." })
    .max(2000)
    .refine((url) => !/[?#]/.test(url), "Leave out the query. The address usually ends in /api.")
    .optional(),
  apiKey: z
    .string()
    .regex(/^[\x21-\x7e]{1,4000}$/, "Give the key alone, with no spaces.")
    .nullish(),
  monthlyRequests: z.int(QUOTA_HINT).min(500, QUOTA_HINT).max(10_000_000, QUOTA_HINT).optional(),
});

function evmPlace(params: { network: string; chain: string }): NetworkChain {
  const [network, chain] = [parseChoice(params.network, ["Mainnet", "Testnet", "Devnet"]), parseChain(params.chain)];
  if (typeof nativeChainId(network, chain) === "bigint") return { network, chain };
  throw new UserError(`${chain} is not an EVM chain on ${network}, so it has no Safes.`);
}

function operationToJson({ release, cancel, ...operation }: ListedOperation): object {
  const callOf = ({ to, value, data }: EvmCall): object => ({ to, value: value.toString(), data });
  return { ...operation, release: release && callOf(release), cancel: callOf(cancel) };
}

function queueToJson({ chain, address, controller, visible, readAt, error, more, unsearched, entries }: Queue): object {
  const transactions = entries.map(({ calls: _calls, changes, operation, ...entry }) => ({
    ...entry,
    operation: operation && operationToJson(operation),
    changes: changes.map(changeToJson),
  }));
  return { chain, kind: controller.kind, address, visible, readAt, error, more, unsearched, transactions };
}

export const importRoutes = [
  route("POST", "/api/tokens/:token/decode", {
    summary: "Explain a Safe or Solana transaction, a Governor proposal, a list of calls or a governance VAA",
    access: { role: "viewer", scope: "read" },
    body: z.object({ text }),
    handle: async ({ params, body, db }) => {
      const { changes, ...preview } = await previewImport(db, { ...body, slug: params.token });
      // `view` is for the console's own page, and may change between releases.
      return { ...preview, changes: changes.map(changeToJson), view: { changes } };
    },
  }),
  route("POST", "/api/tokens/:token/imports", {
    summary: "Make a proposal of a Safe transaction, a Transaction Builder batch or a Squads message",
    access: { role: "proposer", scope: "propose" },
    body: proposalDetails.extend({ text, reviewed: z.string().max(100).optional() }),
    handle: async ({ params, body, actor, db }) => ({
      proposal: proposalToJson(await proposeImport(db, { ...body, slug: params.token, actor })),
    }),
  }),
  route("GET", "/api/tokens/:token/queue", {
    summary: "List what others have pending in a token's multisigs, as last seen",
    access: { role: "viewer", scope: "read" },
    handle: async ({ params, db }) => {
      const token = await getToken(db, params.token);
      return { queues: (await loadQueues(db, token, await loadObservation(db, token))).map(queueToJson) };
    },
  }),
  route("POST", "/api/tokens/:token/queue/refresh", {
    summary: "Read the queues of a token's multisigs now, and pass signatures to and from the Safe service",
    access: "viewer",
    handle: async ({ params, db }) => ({ unread: await refreshQueues(db, await getToken(db, params.token)) }),
  }),
  route("GET", "/api/safe-services", {
    summary: "List the chains that sync with a Safe Transaction Service. Addresses and keys are never given out",
    access: "admin",
    handle: async ({ db }) => ({ services: await listServices(db) }),
  }),
  route("PUT", "/api/safe-services/:network/:chain", {
    summary:
      "Sync a chain with a Safe Transaction Service. What is left out stays, but a key never moves to another address",
    access: "admin",
    body: service,
    handle: ({ params, body, actor, db }) => setService(db, { ...evmPlace(params), ...body, actor }),
  }),
  route("DELETE", "/api/safe-services/:network/:chain", {
    summary: "Stop syncing a chain with its Safe Transaction Service",
    access: "admin",
    handle: ({ params, actor, db }) => removeService(db, { ...evmPlace(params), actor }),
  }),
];
