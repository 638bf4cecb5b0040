import type { Tx } from "@/lib/db";
import { csvEntry, csvHeader, csvTrailer } from "./csv";
import type { AuditEntry, AuditHead } from "./entry";
import { EXPORT_FORMAT, EXPORT_VERSION, type ExportHeader, type ExportTrailer } from "./export-format";
import type { AuditFilter } from "./filter";
import { readAudit } from "./list";

const CHUNK_LENGTH = 64 * 1024;

interface Layout {
  header(header: ExportHeader): string;
  entry(entry: AuditEntry): string;
  trailer(trailer: ExportTrailer): string;
}

const jsonLine = (value: unknown) => `${JSON.stringify(value)}\n`;

const layouts = {
  jsonl: { header: jsonLine, entry: jsonLine, trailer: jsonLine },
  csv: { header: csvHeader, entry: csvEntry, trailer: csvTrailer },
} satisfies Record<string, Layout>;

/** The log up to `head` as chunks of text, oldest entry first. */
export async function* exportAudit(
  db: Tx,
  { format, filter = {}, head }: { format: keyof typeof layouts; filter?: AuditFilter; head: AuditHead },
): AsyncGenerator<string> {
  const layout: Layout = layouts[format];
  let chunk = layout.header({
    format: EXPORT_FORMAT,
    version: EXPORT_VERSION,
    exportedAt: new Date().toISOString(),
    filter: Object.values(filter).some((value) => value !== undefined) ? filter : null,
    head,
  });
  let entries = 0;
  for await (const entry of readAudit(db, { ...filter, through: head.seq })) {
    entries++;
    chunk += layout.entry(entry);
    if (chunk.length < CHUNK_LENGTH) continue;
    yield chunk;
    chunk = "";
  }
  yield chunk + layout.trailer({ end: true, entries });
}
