import { z } from "zod";
import { shared } from "@/app/_lib/contacts";
import { contractVerifier } from "@/app/_lib/records";
import { linkWallet, updateMember } from "@/lib/auth";
import { route } from "../_http/route";
import { displayName, signedMessage } from "../_http/schemas";

// The pause process handles signing in and out: see app/_pause/routes.ts.
export const authRoutes = [
  route({
    method: "POST",
    path: "/api/auth/link",
    summary: "Add another wallet to your own, with a signed message",
    access: "viewer",
    body: signedMessage,
    handle: async ({ body, caller, app, db, origin }) => ({
      member: await shared(
        app,
        linkWallet(db, { ...body, caller, origin, rateLimiter: app.rateLimiter, verifyContract: contractVerifier(db) }),
      ),
    }),
  }),
  route({
    method: "GET",
    path: "/api/me",
    summary: "Say who is calling",
    access: { role: "viewer", scope: "read" },
    handle: ({ caller }) => caller,
  }),
  route({
    method: "PATCH",
    path: "/api/me",
    summary: "Change your name",
    access: "viewer",
    body: z.object({ name: displayName }),
    handle: async ({ body, caller, actor, app, db }) => ({
      member: await shared(app, updateMember(db, { id: caller.id, name: body.name, actor })),
    }),
  }),
];
