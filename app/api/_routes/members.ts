import { z } from "zod";
import { actorOf, addMember, listMembers, removeMember, ROLES, updateMember } from "@/lib/auth";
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
    handle: async ({ body, caller, db }) => ({ member: await addMember(db, { ...body, actor: actorOf(caller) }) }),
  }),
  route({
    method: "PATCH",
    path: "/api/members/:id",
    summary: "Change a member's name or roles",
    access: "admin",
    body: z.strictObject({ name: displayName.optional(), roles: roles.optional() }),
    handle: async ({ params, body, caller, db }) => ({
      member: await updateMember(db, { ...body, id: params.id, actor: actorOf(caller) }),
    }),
  }),
  route({
    method: "DELETE",
    path: "/api/members/:id",
    summary: "Remove a member",
    access: "admin",
    handle: ({ params, caller, db }) => removeMember(db, { id: params.id, actor: actorOf(caller) }),
  }),
];
