import type { Tx } from "@/lib/db";
import { actorName, type AuditEntry, type AuditHead } from "./entry";
import { EXPORT_FORMAT, EXPORT_VERSION, type ExportHeader, type ExportTrailer } from "./export-format";
import type { AuditFilter } from "./filter";
import { readAudit } from "./list";

const CHUNK_LENGTH = 64 * 1024;

interface Layout {
  header(header: ExportHeader): string;
  entry(entry: AuditEntry): string;
  trailer(trailer: ExportTrailer): string;
}

/**
 * A spreadsheet runs a cell that starts like a formula, and rounds one that looks like a number, a hex address
 * included. An apostrophe keeps either as text. One that is already there is doubled, so it can be undone.
 */
function csvCell(value: string | number | null): string {
  if (typeof value !== "string") return `${value ?? ""}`;
  const text = /^[\s=+\-@'\d.＝＋－＠]/.test(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}

const csvRow = (cells: (string | number | null)[]) => `${cells.map(csvCell).join(",")}\r\n`;

const columns: Record<string, (entry: AuditEntry) => string | number | null> = {
  seq: ({ seq }) => seq,
  at: ({ at }) => at,
  actorType: ({ actor }) => actor.type,
  actor: ({ actor }) => actorName(actor),
  actorAddress: ({ actor }) => ("address" in actor && actor.address) || null,
  kind: ({ kind }) => kind,
  summary: ({ summary }) => summary,
  token: ({ token }) => token,
  chain: ({ chain }) => chain,
  proposal: ({ proposal }) => proposal,
  transactionId: ({ transactionId }) => transactionId,
  changes: ({ changes }) => changes.map(({ sentence }) => sentence).join("\n"),
  details: ({ details }) => (details === null ? null : JSON.stringify(details)),
  hash: ({ hash }) => hash,
};

const jsonLine = (value: unknown) => `${JSON.stringify(value)}\n`;

const layouts = {
  jsonl: { header: jsonLine, entry: jsonLine, trailer: jsonLine },
  csv: {
    header({ format, version, exportedAt, filter, head }) {
      const scope = filter === null ? "whole log" : `filtered by ${JSON.stringify(filter)}`;
      const title = `# ${format} version ${version}, ${scope}, exported ${exportedAt} at entry ${head.seq} ${head.hash}`;
      // Without a byte-order mark Excel does not read UTF-8.
      return `\ufeff${csvRow([title])}${csvRow(Object.keys(columns))}`;
    },
    entry: (entry) => csvRow(Object.values(columns).map((cell) => cell(entry))),
    trailer: ({ entries }) => csvRow([`# end, entries: ${entries}`]),
  },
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
