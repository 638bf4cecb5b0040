import { z } from "zod";
import { actorOf } from "@/lib/auth";
import { proposePause, proposeUnpause } from "@/lib/pause/proposals";
import { route } from "../_http/route";
import { place, slug } from "../_http/schemas";
import { armingRoutes } from "./emergency-arming";
import { proposalDetails } from "./proposal-schemas";

// The pause process handles the pause button's own routes: see app/_pause/routes.ts.
export const emergencyRoutes = [
  route({
    method: "POST",
    path: "/api/emergency/proposals/pause",
    summary: "Propose a pause that goes ahead of every other proposal",
    access: "responder",
    unlimited: true,
    body: z.object({ token: slug, chains: z.array(place.shape.chain).min(1, "Name a chain.").max(200) }),
    handle: async ({ body, caller, app }) => ({
      proposal: await proposePause(app.armedPauses, { ...body, actor: actorOf(caller) }),
    }),
  }),
  route({
    method: "POST",
    path: "/api/emergency/proposals/unpause",
    summary: "Propose to the owners to unpause a token wherever it is paused",
    access: "proposer",
    body: z.object({ token: slug, reason: proposalDetails.shape.reason }),
    handle: async ({ body, caller, db }) => ({
      proposal: await proposeUnpause(db, { ...body, actor: actorOf(caller) }),
    }),
  }),
  ...armingRoutes,
];
