import { z } from "zod";
import { UserError } from "@/lib/ntt/problem";
import { demoInfo } from "@/lib/runtime/demo";
import { requestJson } from "@/lib/runtime/http";
import { getToken } from "@/lib/tokens/config";
import { shareTripwires } from "@/lib/tripwire/jobs";
import { settingsEdit } from "@/lib/tripwire/settings-schema";
import { saveSettings } from "@/lib/tripwire/settings-store";
import { drillTripwire, tripwireView } from "@/lib/tripwire/view";
import { route } from "../_http/route";

const attackAnswer = z.object({ message: z.string() });

export const tripwireRoutes = [
  route("GET", "/api/tokens/:token/tripwire", {
    summary: "Show a token's tripwire: its settings, what it has checked, what pausing would cost, and its trips",
    access: { role: "viewer", scope: "read" },
    handle: async ({ params, app, db }) => ({
      tripwire: await tripwireView(app.armedPauses, await getToken(db, params.token)),
    }),
  }),
  route("PUT", "/api/tokens/:token/tripwire", {
    summary: "Set what the tripwire does. Rules that are left out stay as they are",
    access: "admin",
    body: settingsEdit,
    async handle({ params, body, actor, app, db }) {
      const token = await getToken(db, params.token);
      await saveSettings(db, token, body, actor);
      await shareTripwires(db, app.pause);
      const tripwire = await tripwireView(app.armedPauses, token);
      return { tripwire, warnings: tripwire.followsEveryBlock ? tripwire.gaps : [] };
    },
  }),
  route("POST", "/api/tokens/:token/tripwire/drill", {
    summary: "Send the alert of a made-up trip, and simulate the armed pauses. No transaction is sent",
    access: "responder",
    handle: async ({ params, actor, app, db }) => ({
      drill: await drillTripwire(app.armedPauses, await getToken(db, params.token), { link: app.pause, actor }),
    }),
  }),
  route("POST", "/api/demo/attack", {
    summary: "In the demo alone: have the sandbox forge a delivery",
    access: "viewer",
    async handle() {
      const url = demoInfo()?.attackUrl;
      if (!url) throw new UserError("Only the demo can simulate an attack.", "not-found");
      const { status, json } = await requestJson(url, { body: "{}", timeoutMs: 30_000, maxResponseBytes: 10_000 });
      const answer = attackAnswer.parse(json);
      if (status !== 200) throw new UserError(answer.message, "conflict");
      return answer;
    },
  }),
];
