import { z } from "zod";
import { shared, shareContacts } from "@/app/_lib/contacts";
import { createApiToken, listApiTokens, revokeApiTokens, SCOPES } from "@/lib/auth";
import { UserError } from "@/lib/ntt/problem";
import { route } from "../_http/route";
import { displayName } from "../_http/schemas";

export const apiTokenRoutes = [
  route("GET", "/api/api-tokens", {
    summary: "List the API tokens",
    access: "admin",
    handle: async ({ db }) => ({ apiTokens: await listApiTokens(db) }),
  }),
  route("POST", "/api/api-tokens", {
    summary: "Make an API token, whose secret is shown this once",
    access: "admin",
    body: z.object({ name: displayName, scopes: z.array(z.enum(SCOPES)).min(1, "Choose at least one scope.") }),
    handle: ({ body, caller, app, db }) => shared(app, createApiToken(db, { ...body, admin: caller })),
  }),
  route("DELETE", "/api/api-tokens/:id", {
    summary: "Revoke an API token",
    access: "admin",
    async handle({ params: { id }, actor, app, db }) {
      const count = await db.$transaction((tx) => revokeApiTokens(tx, { where: { id }, actor }));
      if (count === 0) throw new UserError("There is no such API token. It may have been revoked.", "not-found");
      await app.pause.forgetMember(id);
      await shareContacts(app);
    },
  }),
];
