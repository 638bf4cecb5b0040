import { ENTRY_VERSION, GENESIS, hashEntry, type AuditEntry, type AuditHead } from "./entry";

/** The first thing wrong with a log. `seq` is null where no one entry is at fault. */
export interface AuditFault {
  seq: number | null;
  message: string;
}

/** Checks beyond the hash chain, such as signatures and anchors. Each gives a message on failure, or else null. */
export interface AuditChecks {
  /** Called in order, for each entry whose hash and link hold. */
  entry?(entry: AuditEntry): string | null | Promise<string | null>;
  /** Called once every entry has passed. */
  end?(head: AuditHead): AuditFault | null | Promise<AuditFault | null>;
}

/** What is wrong with `entry` as the successor of `previous`. With `gaps`, entries may be missing between them. */
export function linkFault(previous: AuditHead, entry: AuditEntry, { gaps }: { gaps: boolean }): AuditFault | null {
  const { seq } = entry;
  const expected = previous.seq + 1;
  if (entry.version !== ENTRY_VERSION) {
    return { seq, message: `Entry ${seq} has version ${entry.version}: it was edited, or needs a newer ntt-console.` };
  }
  if (hashEntry(entry) !== entry.hash) {
    const at = gaps ? seq : expected;
    return { seq: at, message: `Entry ${at} was edited: its content does not match its hash.` };
  }
  if (seq < expected)
    return { seq, message: `Entry ${seq} is repeated or out of order: it follows entry ${previous.seq}.` };
  if (seq > expected) {
    if (gaps) return null;
    return { seq: expected, message: `Entry ${expected} is missing or out of order: entry ${seq} is in its place.` };
  }
  if (entry.previousHash === previous.hash) return null;
  if (previous.seq === GENESIS.seq) return { seq, message: "Entry 1 does not start a log: it follows another entry." };
  return { seq: previous.seq, message: `Entry ${previous.seq} or ${seq} was replaced: ${seq} follows another hash.` };
}
