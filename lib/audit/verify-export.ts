import { UserError } from "@/lib/ntt/problem";
import { checkFault, linkFault, type AuditChecks, type AuditFault } from "./chain-check";
import { GENESIS, type AuditEntry, type AuditHead } from "./entry";
import { EXPORT_FORMAT, EXPORT_VERSION, headerSchema, trailerSchema, type ExportHeader } from "./export-format";

const MAX_LINE_LENGTH = 64 * 2 ** 20;

export interface ExportVerdict {
  /** Null when the export verifies. `line` counts from 1. */
  fault: (AuditFault & { line: number }) | null;
  /** How many entries passed, and the last of them. */
  entries: number;
  head: AuditHead;
  /** Set on a filtered export. Its entries and their order are checked, but a missing one cannot be told. */
  filter: ExportHeader["filter"];
}

type Source = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

/** The lines that are not blank, with their numbers. */
async function* linesOf(source: Source): AsyncGenerator<[number, string]> {
  let decoder: TextDecoder | undefined;
  let number = 0;
  let partial = "";
  for await (const chunk of source) {
    // PowerShell saves a redirected download as UTF-16.
    decoder ??= new TextDecoder(chunk[0] === 0xff ? "utf-16le" : "utf-8");
    const pieces = (typeof chunk === "string" ? chunk : decoder.decode(chunk, { stream: true })).split("\n");
    pieces[0] = partial + pieces[0];
    partial = pieces.pop() ?? "";
    for (const piece of pieces) {
      number++;
      if (piece.trim() !== "") yield [number, piece.trim()];
    }
    if (partial.length > MAX_LINE_LENGTH) throw new UserError(`Line ${number + 1} is too long for an audit export.`);
  }
  if (partial.trim() !== "") yield [number + 1, partial.trim()];
}

/** Undefined unless the text is a JSON object as the console writes one. */
function parseLine(text: string): Record<string, unknown> | undefined {
  try {
    const value: unknown = JSON.parse(text);
    // With a repeated key, a reader would see one value while the hash covered another.
    if (typeof value !== "object" || value === null || JSON.stringify(value) !== text) return undefined;
    return value as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

function readHeader(text: string): ExportHeader {
  const value = parseLine(text);
  const header = headerSchema.safeParse(value);
  if (header.success) return header.data;
  if (value?.format === EXPORT_FORMAT && Number(value.version) > EXPORT_VERSION) {
    throw new UserError(`This export has version ${Number(value.version)}. Upgrade ntt-console to verify it.`);
  }
  if (text.startsWith(`"# ${EXPORT_FORMAT}`))
    throw new UserError("A CSV export is for reading. Export JSON Lines to verify the log.");
  throw new UserError("This is not an audit export: its first line is not the header. Export the log as JSON Lines.");
}

function endFault(header: ExportHeader, { head, entries }: ExportVerdict, declared: number): AuditFault | null {
  if (header.filter === null && head.seq < header.head.seq) {
    return { seq: head.seq + 1, message: `Entry ${head.seq + 1} is missing: the log ran to entry ${header.head.seq}.` };
  }
  if (head.seq > header.head.seq || (head.seq === header.head.seq && head.hash !== header.head.hash)) {
    return { seq: head.seq, message: `Entry ${head.seq} is not the head that the export's first line names.` };
  }
  if (declared === entries) return null;
  return { seq: null, message: `The export holds ${entries} entries, but was written with ${declared}.` };
}

/**
 * Verifies a JSON Lines export in one pass, holding a line at a time, and stops at the first fault.
 * Throws a `UserError` for a file that is not an export at all.
 */
export async function verifyExport(source: Source, checks: AuditChecks = {}): Promise<ExportVerdict> {
  const verdict: ExportVerdict = { fault: null, entries: 0, head: GENESIS, filter: null };
  let header: ExportHeader | undefined;
  let declared: number | undefined;
  let line = 0;
  const conclude = (fault: AuditFault | null | undefined) => ({ ...verdict, fault: fault ? { ...fault, line } : null });
  const nextSeq = () => (verdict.filter === null ? verdict.head.seq + 1 : null);

  for await (const [number, text] of linesOf(source)) {
    line = number;
    if (header === undefined) {
      header = readHeader(text);
      verdict.filter = header.filter;
      continue;
    }
    if (declared !== undefined)
      return conclude({ seq: null, message: `Line ${line} comes after the end of the export.` });
    const value = parseLine(text);
    if (value?.end !== undefined) declared = trailerSchema.safeParse(value).data?.entries;
    if (declared !== undefined) continue;
    if (!Number.isSafeInteger(value?.seq)) {
      const message = `Line ${line}, after entry ${verdict.head.seq}, was edited or cut off: it is not an entry.`;
      return conclude({ seq: nextSeq(), message });
    }
    // Its hash, checked next, vouches for the rest of its shape.
    const entry = value as unknown as AuditEntry;
    const fault =
      linkFault(verdict.head, entry, { gaps: verdict.filter !== null }) ?? (await checkFault(checks, entry));
    if (fault !== null) return conclude(fault);
    verdict.head = { seq: entry.seq, hash: entry.hash };
    verdict.entries++;
  }

  if (header === undefined) throw new UserError("The file is empty. Export the log again.");
  if (declared === undefined) {
    return conclude({
      seq: nextSeq(),
      message: `The export is cut off after entry ${verdict.head.seq}: its last line is missing.`,
    });
  }
  return conclude(endFault(header, verdict, declared) ?? (await checks.end?.(verdict.head)));
}
