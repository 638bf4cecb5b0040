import { z } from "zod";
import { auditFilterSchema, auditHead, listAudit } from "@/lib/audit";
import { exportAudit } from "@/lib/audit/export";
import { entryNumber } from "@/lib/audit/filter";
import { download } from "../_http/download";
import { route } from "../_http/route";

/** Pulls a chunk only as the client takes one, so a slow download does not gather the log in memory. */
function streamOf(chunks: AsyncGenerator<string>): ReadableStream<Uint8Array> {
  return new ReadableStream({
    async pull(controller) {
      const { done, value } = await chunks.next();
      if (done) controller.close();
      else controller.enqueue(Buffer.from(value));
    },
    cancel: async () => void (await chunks.return(undefined)),
  });
}

export const auditRoutes = [
  route("GET", "/api/audit", {
    summary: "List audit entries, newest first",
    access: { role: "viewer", scope: "read" },
    query: z.strictObject({
      ...auditFilterSchema.shape,
      before: entryNumber.optional().describe("The `next` of the page before"),
      limit: entryNumber.max(500).default(50),
    }),
    handle: ({ query, db }) => listAudit(db, query),
  }),
  route("GET", "/api/audit/export", {
    summary: "Download the audit log, oldest first",
    access: { role: "viewer", scope: "read" },
    query: z.strictObject({ ...auditFilterSchema.shape, format: z.enum(["jsonl", "csv"]).default("jsonl") }),
    async handle({ query: { format, ...filter }, db }) {
      const head = await auditHead(db);
      const name = `audit-${head.seq}${Object.keys(filter).length > 0 ? "-filtered" : ""}.${format}`;
      const type = format === "csv" ? "text/csv" : "application/jsonl";
      return download(name, streamOf(exportAudit(db, { format, filter, head })), type);
    },
  }),
];
