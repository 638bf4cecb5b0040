import { z } from "zod";
import { can, type Caller } from "@/lib/auth";
import { changeToJson } from "@/lib/ntt/changes/describe";
import type { Overrides } from "@/lib/ntt/deployment";
import { exposureOf, exposureToJson } from "@/lib/ntt/exposure";
import { parseOverrides } from "@/lib/ntt/file";
import { UserError } from "@/lib/ntt/problem";
import { entriesOf } from "@/lib/ntt/state";
import { healthOf } from "@/lib/ntt/status";
import { unbackedFindings } from "@/lib/ntt/tripwire/unbacked";
import { reviewToken } from "@/lib/proposals/review";
import { addToken } from "@/lib/tokens/add";
import { getToken, getVersion, listTokens, type TokenConfig } from "@/lib/tokens/config";
import { removeToken, renameToken } from "@/lib/tokens/manage";
import { convertFile, downloadableFile, pullFile } from "@/lib/tokens/files";
import { loadObservation, refreshObservation } from "@/lib/tokens/readings";
import { symbolOf } from "@/lib/tokens/symbol";
import { standingUnbacked } from "@/lib/tokens/unbacked";
import { uploadConfig } from "@/lib/tokens/upload";
import { download } from "../_http/download";
import { route } from "../_http/route";
import { remark, displayName } from "../_http/schemas";

function tokenToJson({ slug, name, network, version, deployment }: TokenConfig): object {
  return { slug, name, network, version, chains: deployment.chains.map(({ chain }) => chain) };
}

/** Only an admin may make the server call a URL. */
function overridesFrom(caller: Caller, text: string | undefined): Overrides {
  if (!text) return {};
  if (can(caller, "admin")) return parseOverrides(text);
  throw new UserError([{ path: "overrides", message: "Only an admin may set RPC URLs. Leave them out." }], "forbidden");
}

const unsavedFile = z.object({
  text: z.string(),
  overrides: z.string().optional(),
  limitsIn: z.enum(["tokens", "base-units"]).optional(),
});

const reader = { role: "viewer", scope: "read" } as const;

export const tokenRoutes = [
  route("GET", "/api/tokens", {
    summary: "List the tokens",
    access: reader,
    handle: async ({ db }) => ({ tokens: (await listTokens(db)).map(tokenToJson) }),
  }),
  route("POST", "/api/tokens", {
    summary: "Import a token from the text of its deployment.json and, for an admin, its overrides.json",
    access: "proposer",
    body: z.object({
      name: displayName,
      text: z.string(),
      overrides: z.string().optional(),
      saveIfDown: z.boolean().optional(),
    }),
    handle: async ({ body, caller, actor, db }) => {
      const overrides = overridesFrom(caller, body.overrides);
      const { token, warnings } = await addToken(db, { ...body, overrides, actor });
      await refreshObservation(db, token);
      return { token: tokenToJson(token), ...(warnings.length > 0 && { warnings }) };
    },
  }),
  route("GET", "/api/tokens/:token", {
    summary: "Compare a token's intended config with its chains, as last read",
    access: reader,
    handle: async ({ params, db }) => {
      const token = await getToken(db, params.token);
      const { readings, ...earlier } = await loadObservation(db, token);
      const { chains, findings, stranded, errors } = await reviewToken(db, token, readings);
      const unbacked = unbackedFindings(await standingUnbacked(db, token.slug), symbolOf(earlier));
      return {
        token: tokenToJson(token),
        chains: Object.fromEntries(entriesOf(readings).map(([chain, { read }]) => [chain, { read }])),
        changes: chains.flatMap(({ changes }) => changes.map(changeToJson)),
        underway: chains.flatMap(({ underway }) =>
          underway.map(({ proposal, change }) => ({ proposal, ...changeToJson(change) })),
        ),
        digests: Object.fromEntries(
          chains.filter(({ changes }) => changes.length > 0).map(({ chain, digest }) => [chain, digest]),
        ),
        findings: [
          ...unbacked,
          ...findings,
          ...stranded,
          ...healthOf(token.deployment, readings, earlier).findings,
        ].map(({ fix: _fix, ...finding }) => finding),
        errors,
        exposure: exposureToJson(exposureOf(readings)),
      };
    },
  }),
  route("POST", "/api/tokens/:token/refresh", {
    summary: "Read a token's chains now",
    access: reader,
    handle: async ({ params, db }) => {
      await refreshObservation(db, await getToken(db, params.token));
    },
  }),
  route("GET", "/api/tokens/:token/config", {
    summary: "Download the intended config, or an earlier version of it, as a deployment.json",
    access: reader,
    query: z.object({ version: z.coerce.number().pipe(z.int32().positive()).optional() }),
    handle: async ({ params, query, db }) => {
      const token = await getToken(db, params.token);
      const { text } = query.version === undefined ? token : await getVersion(db, token.slug, query.version);
      return download("deployment.json", await downloadableFile(db, token, text));
    },
  }),
  route("PUT", "/api/tokens/:token/config", {
    summary: "Save a file as the intended config. With `basedOn` or `sinceLastUpload`, what others saved since is kept",
    access: { role: "proposer", scope: "propose" },
    body: z.object({
      text: z.string(),
      note: remark.default(""),
      basedOn: z.int().optional(),
      sinceLastUpload: z.boolean().optional(),
    }),
    handle: async ({ params, body, actor, db }) => {
      const { token, kept } = await uploadConfig(db, { ...body, slug: params.token, actor });
      await refreshObservation(db, token);
      const fields = kept.map(({ path, ours, theirs }) => ({ path, file: ours, config: theirs }));
      return { token: tokenToJson(token), ...(fields.length > 0 && { kept: fields }) };
    },
  }),
  route("PATCH", "/api/tokens/:token", {
    summary: "Rename a token",
    access: "admin",
    body: z.object({ name: displayName }),
    handle: ({ params, body, actor, db }) => renameToken(db, { ...body, slug: params.token, actor }),
  }),
  route("DELETE", "/api/tokens/:token", {
    summary: "Stop watching a token. Its proposals and audit entries stay",
    access: "admin",
    handle: ({ params, actor, db }) => removeToken(db, { slug: params.token, actor }),
  }),
  route("POST", "/api/files/pull", {
    summary: "Rewrite a deployment.json from its chains, following peers to find the rest. Nothing is saved",
    access: "proposer",
    body: unsavedFile,
    handle: async ({ body, caller, db }) => ({
      text: await pullFile(db, { ...body, overrides: overridesFrom(caller, body.overrides) }),
    }),
  }),
  route("POST", "/api/files/convert", {
    summary: "Rewrite the limits of a deployment.json in tokens. Nothing is saved",
    access: { role: "proposer", scope: "propose" },
    body: unsavedFile,
    handle: async ({ body, caller, db }) => ({
      text: await convertFile(db, { ...body, overrides: overridesFrom(caller, body.overrides) }),
    }),
  }),
];
