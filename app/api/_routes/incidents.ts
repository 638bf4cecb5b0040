import { z } from "zod";
import { closeWithAllClear } from "@/lib/alerts/incident-closed";
import { incidentMarkdown } from "@/lib/incidents/markdown";
import { reportOn } from "@/lib/incidents/report";
import { addNote, getIncident, listIncidents } from "@/lib/incidents/store";
import { download } from "../_http/download";
import { route } from "../_http/route";
import { numberIn, remark, slug } from "../_http/schemas";

const reader = { role: "viewer", scope: "read" } as const;

export const incidentRoutes = [
  route("GET", "/api/incidents", {
    summary: "List the open incidents, and a page of closed ones",
    access: reader,
    query: z.object({ token: slug.optional(), before: z.coerce.number().pipe(z.int32().positive()).optional() }),
    handle: ({ query, db }) => listIncidents(db, query),
  }),
  route("GET", "/api/incidents/:id", {
    summary: "Get an incident: its evidence, its timeline, what is held now, and its notes",
    access: reader,
    handle: async ({ params, db }) => ({ incident: await reportOn(db, await getIncident(db, numberIn(params.id))) }),
  }),
  route("GET", "/api/incidents/:id/export", {
    summary: "Download an incident as Markdown",
    access: reader,
    async handle({ params, db }) {
      const report = await reportOn(db, await getIncident(db, numberIn(params.id)));
      return download(`incident-${report.id}.md`, incidentMarkdown(report), "text/markdown");
    },
  }),
  route("POST", "/api/incidents/:id/notes", {
    summary: "Add a note to an incident. It is kept in the audit log",
    access: "viewer",
    body: z.object({ text: remark.min(1, "Write a note first.") }),
    handle: ({ params, body, actor, db }) => addNote(db, { ...body, id: numberIn(params.id), actor }),
  }),
  route("POST", "/api/incidents/:id/close", {
    summary: "Close an incident, and send the all-clear for its trips. Nothing is unpaused",
    access: "responder",
    body: z.object({
      text: remark.min(1, "Say what happened, and why it is over."),
      trips: z.int().optional().describe("How many trips you have read. With it, a new one stops the closing"),
    }),
    handle: async ({ params, body, actor, db }) => ({
      incident: await closeWithAllClear(db, { ...body, id: numberIn(params.id), actor }),
    }),
  }),
];
