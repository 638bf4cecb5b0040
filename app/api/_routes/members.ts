import { z } from "zod";
import { shareContacts, shared } from "@/app/_lib/contacts";
import { addMember, can, listMembers, removeMember, ROLES, updateMember } from "@/lib/auth";
import { route } from "../_http/route";
import { displayName } from "../_http/schemas";

const roles = z.array(z.enum(ROLES));

export const memberRoutes = [
  route({
    method: "GET",
    path: "/api/members",
    summary: "List the members",
    access: "viewer",
    handle: async ({ db }) => ({ members: await listMembers(db) }),
  }),
  route({
    method: "POST",
    path: "/api/members",
    summary: "Add a member",
    access: "admin",
    body: z.object({ name: displayName, address: z.string().max(100), roles }),
    handle: async ({ body, actor, app, db }) => ({
      member: await shared(app, addMember(db, { ...body, actor })),
    }),
  }),
  route({
    method: "PATCH",
    path: "/api/members/:id",
    summary: "Change a member's name or roles",
    access: "admin",
    body: z.strictObject({ name: displayName.optional(), roles: roles.optional() }),
    async handle({ params: { id }, body, actor, app, db }) {
      const member = await updateMember(db, { ...body, id, actor });
      if (!can(member, "responder")) await app.pause.forgetMember(id);
      await shareContacts(app);
      return { member };
    },
  }),
  route({
    method: "DELETE",
    path: "/api/members/:id",
    summary: "Remove a member",
    access: "admin",
    async handle({ params: { id }, actor, app, db }) {
      await removeMember(db, { id, actor });
      await app.pause.forgetMember(id);
    },
  }),
];
