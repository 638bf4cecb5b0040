import { z } from "zod";
import { shareContacts, shared, withdrawn } from "@/app/_lib/contacts";
import {
  addMember,
  can,
  listMembers,
  removeMember,
  ROLES,
  setWalletChain,
  unlinkWallet,
  updateMember,
} from "@/lib/auth";
import { barAddress, liftBar, listBarred } from "@/lib/auth/barred";
import { parseWallet, stillSigns } from "@/lib/auth/wallet";
import { signsOn } from "@/lib/tokens";
import { route } from "../_http/route";
import { displayName } from "../_http/schemas";

const roles = z.array(z.enum(ROLES));
const chainId = z.int().positive().describe("The EIP-155 id of the one chain on which a contract wallet signs in");

export const memberRoutes = [
  route("GET", "/api/members", {
    summary: "List the members",
    access: "viewer",
    handle: async ({ db }) => ({ members: await listMembers(db) }),
  }),
  route("POST", "/api/members", {
    summary: "Add a member",
    access: "admin",
    body: z.object({ name: displayName, address: z.string().max(100), chainId: chainId.optional(), roles }),
    handle: async ({ body, actor, app, db }) => ({
      member: await shared(app, addMember(db, { ...body, actor })),
    }),
  }),
  route("PATCH", "/api/members/:id", {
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
  route("DELETE", "/api/members/:id", {
    summary: "Remove a member, and bar their wallets",
    access: "admin",
    async handle({ params: { id }, actor, app, db }) {
      await removeMember(db, { id, actor });
      await app.pause.forgetMember(id);
    },
  }),
  route("PUT", "/api/members/:id/wallets/:address", {
    summary: "Set the chain on which a member's contract wallet signs in",
    access: "admin",
    body: z.object({ chainId }),
    handle: async ({ params, body, caller, app, db }) => ({
      member: await withdrawn(app, setWalletChain(db, { ...params, ...body, caller })),
    }),
  }),
  route("DELETE", "/api/members/:id/wallets/:address", {
    summary: "Unlink one of a member's wallets, and end its sessions",
    access: "admin",
    handle: async ({ params, caller, app, db }) => ({
      member: await withdrawn(app, unlinkWallet(db, { ...params, caller })),
    }),
  }),
  route("GET", "/api/barred", {
    summary: "List the addresses that cannot sign in, and where each can still sign on chain",
    access: "viewer",
    async handle({ db }) {
      const all = (await listBarred(db)).map(async (bar) => ({ ...bar, signsOn: await signsOn(db, bar.address) }));
      return { barred: await Promise.all(all) };
    },
  }),
  route("PUT", "/api/barred/:address", {
    summary: "Bar an address from the console. On chain it can sign as before",
    access: "admin",
    async handle({ params, caller, app, db }) {
      const { address } = parseWallet(params.address);
      await withdrawn(app, barAddress(db, { address, caller }));
      const places = await signsOn(db, address);
      return { barred: { address, signsOn: places }, warning: stillSigns(places) };
    },
  }),
  route("DELETE", "/api/barred/:address", {
    summary: "Lift the bar on an address",
    access: "admin",
    handle: ({ params, actor, db }) => liftBar(db, { address: parseWallet(params.address).address, actor }),
  }),
];
