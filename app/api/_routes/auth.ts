import { z } from "zod";
import { shared, withdrawn } from "@/app/_lib/contacts";
import { proofChecks } from "@/app/_lib/records";
import { linkWallet, unlinkWallet, updateMember } from "@/lib/auth";
import { route } from "../_http/route";
import { displayName, signedMessage } from "../_http/schemas";

// The pause process handles signing in and out: see app/_pause/routes.ts.
export const authRoutes = [
  route("POST", "/api/auth/link", {
    summary: "Add another wallet to your own, with a signed message",
    access: "viewer",
    body: signedMessage.extend({
      merge: z.boolean().optional().describe("Agrees to remove the viewer whose only wallet this is"),
    }),
    handle: ({ body, caller, app, db, origin }) =>
      shared(app, linkWallet(db, { ...body, caller, origin, checks: proofChecks(app) })),
  }),
  route("DELETE", "/api/me/wallets/:address", {
    summary: "Unlink one of your wallets, and end its sessions",
    access: "viewer",
    handle: async ({ params: { address }, caller, app, db }) => ({
      member: await withdrawn(app, unlinkWallet(db, { id: caller.id, address, caller })),
    }),
  }),
  route("GET", "/api/me", {
    summary: "Say who is calling",
    access: { role: "viewer", scope: "read" },
    handle: ({ caller }) => caller,
  }),
  route("PATCH", "/api/me", {
    summary: "Change your name",
    access: "viewer",
    body: z.object({ name: displayName }),
    handle: async ({ body, caller, actor, app, db }) => ({
      member: await shared(app, updateMember(db, { id: caller.id, name: body.name, actor })),
    }),
  }),
];
