import type { Hex } from "@/lib/ntt/address";
import type { AuditFault } from "./chain-check";
import { GENESIS, type AuditHead } from "./entry";
import type { Anchor } from "./find-anchors";

const HASH_BYTES = 32;
const PAGE_ENTRIES = 32_768;

/** Every entry's hash (32 bytes each), kept so that anchors found later can be checked without a second read. */
export interface HashList {
  add(head: AuditHead): void;
  at(seq: number): Hex | null;
}

export function hashList(): HashList {
  const pages: Buffer[] = [];
  let last = 0;
  const slot = (seq: number): Buffer => {
    const page = (pages[Math.floor(seq / PAGE_ENTRIES)] ??= Buffer.alloc(PAGE_ENTRIES * HASH_BYTES));
    const start = (seq % PAGE_ENTRIES) * HASH_BYTES;
    return page.subarray(start, start + HASH_BYTES);
  };
  return {
    add({ seq, hash }) {
      slot(seq).write(hash.slice(2), "hex");
      last = seq;
    },
    at: (seq) => (seq > last ? null : `0x${slot(seq).toString("hex")}`),
  };
}

export interface AnchorVerdict {
  fault: AuditFault | null;
  /** The anchors that match the log, and the last entry that they cover. */
  matched: Anchor[];
  through: number;
  /** Anchors past the end of the export that were sent after its stated export time. */
  newer: Anchor[];
}

export const describeAnchor = ({ chain, transactionId, sender }: Anchor): string =>
  `${chain} transaction ${transactionId}, sent by ${sender},`;

/** Checks a whole log, whose hash chain is already verified, against the heads that were anchored on chain. */
export function checkAnchors(
  anchors: Anchor[],
  { hashes, head, exportedAt }: { hashes: HashList; head: AuditHead; exportedAt: number },
): AnchorVerdict {
  const ordered = anchors.filter(({ seq }) => seq > GENESIS.seq).sort((a, b) => a.seq - b.seq);
  const newer = ordered.filter(({ seq, time }) => seq > head.seq && time > exportedAt);
  const matched = ordered.filter(({ seq, hash }) => hashes.at(seq) === hash);
  const verdict = { matched, newer, through: matched.at(-1)?.seq ?? 0 };
  const bad = ordered.find((anchor) => !matched.includes(anchor) && !newer.includes(anchor));
  if (bad === undefined) return { ...verdict, fault: null };

  const anchor = `${describeAnchor(bad)} anchors`;
  if (bad.seq <= verdict.through) {
    // A later hash covers every entry before it, so the log is not what changed.
    const message =
      `${anchor} another entry ${bad.seq}, while the log meets an anchor at entry ${verdict.through}. Two logs have ` +
      "been anchored in one multisig. If you know why, leave that transaction out with --ignore-anchor.";
    return { ...verdict, fault: { seq: bad.seq, message } };
  }
  const first = verdict.through + 1;
  if (bad.seq > head.seq) {
    const message = `Entries were removed, from entry ${first} on: ${anchor} entry ${bad.seq}, but the export ends at ${head.seq}.`;
    return { ...verdict, fault: { seq: first, message } };
  }
  const where = first === bad.seq ? `at entry ${first}` : `between entries ${first} and ${bad.seq}`;
  const message = `The log was rewritten ${where}: ${anchor} entry ${bad.seq} with the hash ${bad.hash}, not ${hashes.at(bad.seq)}.`;
  return { ...verdict, fault: { seq: first, message } };
}
