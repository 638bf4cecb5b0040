import { base64urlnopad, hex } from "@scure/base";
import type { AuditHead } from "./entry";

/** The log's head as a short text, for transactions to carry on chain. It fits the 60 characters kept for a memo. */
export function anchorMemo({ seq, hash }: AuditHead): string {
  return `ntt:${seq}:${base64urlnopad.encode(hex.decode(hash.slice(2)))}`;
}

/** Every audit log head that is embedded in these transaction bytes. */
export function anchorsIn(bytes: Uint8Array): AuditHead[] {
  const memos = Buffer.from(bytes)
    .toString("latin1")
    .matchAll(/ntt:(\d{1,10}):([\w-]{43})/g);
  return [...memos].map(([, seq, hash = ""]) => ({
    seq: Number(seq),
    hash: `0x${Buffer.from(hash, "base64url").toString("hex")}`,
  }));
}
