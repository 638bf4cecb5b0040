import { z } from "zod";
import { actionSchema } from "@/lib/actions/action";
import { previewAction } from "@/lib/actions/preview";
import { proposeAction } from "@/lib/actions/propose";
import { proposalToJson } from "@/lib/proposals/json";
import { route, type ApiRoute } from "../_http/route";
import { acknowledgeUnbacked, proposalDetails } from "../_http/schemas";

export const actionRoutes: ApiRoute[] = [
  route("POST", "/api/tokens/:token/actions/preview", {
    summary: "Build and simulate a one-off action, without proposing it",
    access: { role: "proposer", scope: "propose" },
    body: z.object({ action: actionSchema }),
    handle: ({ params, body, app }) => previewAction(app.armedPauses, { slug: params.token, action: body.action }),
  }),
  route("POST", "/api/tokens/:token/actions", {
    summary: "Propose a one-off action, and keep the config in step with it",
    access: { role: "proposer", scope: "propose" },
    body: proposalDetails.extend({
      action: actionSchema,
      reviewed: z.string().max(100).optional(),
      acknowledgeUnbacked,
    }),
    handle: async ({ params, body, actor, db }) => ({
      proposal: proposalToJson(await proposeAction(db, { ...body, slug: params.token, actor })),
    }),
  }),
];
