import { UserError } from "@/lib/ntt/problem";
import { linkFault, type AuditChecks, type AuditFault } from "./chain-check";
import { GENESIS, type AuditEntry, type AuditHead } from "./entry";
import { EXPORT_FORMAT, EXPORT_VERSION, headerSchema, trailerSchema, type ExportHeader } from "./export-format";
import { recordsOf, type Source } from "./records";

export interface ExportVerdict {
  /** Null when the export verifies. `line` counts from 1. */
  fault: (AuditFault & { line: number }) | null;
  /** How many entries passed, and the last of them. */
  entries: number;
  head: AuditHead;
  /** Set on a filtered export. Its entries and their order are checked, but a missing entry cannot be detected. */
  filter: ExportHeader["filter"];
  /** The time that the export claims. Nothing verifies it. */
  exportedAt?: string;
}

function readHeader(value: Record<string, unknown> | undefined): ExportHeader {
  const header = headerSchema.safeParse(value);
  if (header.success) return header.data;
  if (value?.format === EXPORT_FORMAT && Number(value.version) > EXPORT_VERSION) {
    throw new UserError(`This export has version ${Number(value.version)}. Upgrade ntt-console to verify it.`);
  }
  throw new UserError(
    "This is not an audit export: its first line is not the header. Give the file as the console wrote it, not as a spreadsheet saved it.",
  );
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
 * Verifies an export of either format in one pass, holding an entry at a time, and stops at the first fault.
 * Throws a `UserError` for a file that is not an export at all.
 */
export async function verifyExport(source: Source, checks: AuditChecks = {}): Promise<ExportVerdict> {
  const verdict: ExportVerdict = { fault: null, entries: 0, head: GENESIS, filter: null };
  let header: ExportHeader | undefined;
  let declared: number | undefined;
  let line = 0;
  const conclude = (fault: AuditFault | null | undefined) => ({ ...verdict, fault: fault ? { ...fault, line } : null });
  const nextSeq = () => (verdict.filter === null ? verdict.head.seq + 1 : null);

  for await (const [number, value] of recordsOf(source)) {
    line = number;
    if (header === undefined) {
      header = readHeader(value);
      verdict.filter = header.filter;
      verdict.exportedAt = header.exportedAt;
      continue;
    }
    if (declared !== undefined)
      return conclude({ seq: null, message: `Line ${line} comes after the end of the export.` });
    if (value?.end !== undefined) declared = trailerSchema.safeParse(value).data?.entries;
    if (declared !== undefined) continue;
    if (!Number.isSafeInteger(value?.seq)) {
      const message = `Line ${line}, after entry ${verdict.head.seq}, was edited or cut off: it is not an entry.`;
      return conclude({ seq: nextSeq(), message });
    }
    // The cast is safe because the hash check that follows covers the rest of the entry's shape.
    const entry = value as unknown as AuditEntry;
    const fault = linkFault(verdict.head, entry, { gaps: verdict.filter !== null });
    if (fault !== null) return conclude(fault);
    const refusal = (await checks.entry?.(entry)) ?? null;
    if (refusal !== null) return conclude({ seq: entry.seq, message: `Entry ${entry.seq}: ${refusal}` });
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
