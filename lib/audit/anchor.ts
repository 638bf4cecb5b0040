import { base64urlnopad, hex } from "@scure/base";
import type { AuditHead } from "./entry";

/** The log's head as a short text, for transactions to carry on chain. It fits the 60 characters kept for a memo. */
export function anchorMemo({ seq, hash }: AuditHead): string {
  return `ntt:${seq}:${base64urlnopad.encode(hex.decode(hash.slice(2)))}`;
}
