import { actorName, type AuditEntry } from "./entry";
import { EXPORT_FORMAT, type ExportHeader, type ExportTrailer } from "./export-format";

type Cell = string | number | null;

/**
 * A spreadsheet runs a cell that starts like a formula, and rounds one that looks like a number, a hex address
 * included. An apostrophe keeps either as text. One that is already there is doubled, so it can be undone.
 */
function csvCell(value: Cell): string {
  if (typeof value !== "string") return `${value ?? ""}`;
  const text = /^[\s=+\-@'\d.＝＋－＠]/.test(value) ? `'${value}` : value;
  return `"${text.replaceAll('"', '""')}"`;
}

const csvRow = (cells: Cell[]): string => `${cells.map(csvCell).join(",")}\r\n`;

/** The columns before `hash` are for people. The rest complete the entry, so that the file can be verified. */
const columns = {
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
  previousHash: ({ previousHash }) => previousHash,
  actorId: ({ actor }) => ("id" in actor ? actor.id : null),
  changesJson: ({ changes }) => JSON.stringify(changes),
  version: ({ version }) => version,
} satisfies Record<string, (entry: AuditEntry) => Cell>;

const COLUMN_NAMES = Object.keys(columns);

export const CSV_COLUMNS_ROW = csvRow(COLUMN_NAMES);

/** How a CSV export begins, after its byte-order mark. */
export const CSV_START = `"# ${EXPORT_FORMAT}`;

export function csvHeader({ format, version, exportedAt, filter, head }: ExportHeader): string {
  const scope = filter === null ? "whole log" : `filtered by ${JSON.stringify(filter)}`;
  const title = `# ${format} version ${version}, ${scope}, exported ${exportedAt} at entry ${head.seq} ${head.hash}`;
  // Without a byte-order mark Excel does not read UTF-8.
  return `\ufeff${csvRow([title])}${CSV_COLUMNS_ROW}`;
}

export const csvEntry = (entry: AuditEntry): string => csvRow(Object.values(columns).map((cell) => cell(entry)));

export const csvTrailer = ({ entries }: ExportTrailer): string => csvRow([`# end, entries: ${entries}`]);

function cellsOf(row: string): Cell[] {
  const cells: Cell[] = [];
  for (let at = 0; at <= row.length;) {
    let end = at;
    // A quoted cell ends at the first quote that is not doubled.
    while (row[end] === '"') end = row.indexOf('"', end + 1) + 1 || row.length;
    if (end === at) end = (row.indexOf(",", at) + 1 || row.length + 1) - 1;
    const raw = row.slice(at, end);
    if (raw.startsWith('"')) cells.push(raw.slice(raw[1] === "'" ? 2 : 1, -1).replaceAll('""', '"'));
    else cells.push(raw === "" ? null : Number(raw));
    at = end + 1;
  }
  return cells;
}

function entryOf(cells: Cell[]): AuditEntry {
  const named = Object.fromEntries(COLUMN_NAMES.map((name, i) => [name, cells[i]])) as Record<
    keyof typeof columns,
    Cell
  >;
  const { actorType: type, actorId: id, actor: name, actorAddress: address, changesJson, details, ...fields } = named;
  return {
    ...fields,
    actor: { type, ...(id !== null && { id, name }), ...(address !== null && { address }) },
    changes: JSON.parse(`${changesJson}`) as unknown,
    details: JSON.parse(`${details}`) as unknown,
  } as AuditEntry;
}

const TITLE = /^# (\S+) version (\d+), (?:whole log|filtered by (.*)), exported (\S+) at entry (\d+) (\S+)$/s;

/** The header, entry or trailer in a row, as JSON Lines would hold it. Undefined unless the console would write that row. */
export function parseCsvRow(row: string): object | undefined {
  try {
    const cells = cellsOf(row);
    if (cells.length > 1) {
      const entry = entryOf(cells);
      // The hash does not cover the human-readable cells, so rebuild the row and compare it.
      return csvEntry(entry) === `${row}\r\n` ? entry : undefined;
    }
    const entries = /^# end, entries: (\d+)$/.exec(`${cells[0]}`)?.[1];
    if (entries !== undefined) return { end: true, entries: Number(entries) };
    const [, format, version, filter = "null", exportedAt, seq, hash] = TITLE.exec(`${cells[0]}`) ?? [];
    const head = { seq: Number(seq), hash };
    return { format, version: Number(version), filter: JSON.parse(filter) as unknown, exportedAt, head };
  } catch {
    return undefined;
  }
}
