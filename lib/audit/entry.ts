import { sha256 } from "@noble/hashes/sha2";
import { hex } from "@scure/base";
import type { Address, Hex } from "@/lib/ntt/address";
import type { ChangeJson } from "@/lib/ntt/changes/describe";

export type Actor =
  | { type: "member"; id: string; name: string; address: Address }
  | { type: "api-token"; id: string; name: string }
  | { type: "chain"; address?: Address }
  | { type: "system" };

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

export type AuditChange = ChangeJson & { sentence: string };

/** The version of the hashed form. A new field or another rule needs a new version, since old entries never change. */
export const ENTRY_VERSION = 1;

/** Plain JSON, and exactly what is hashed and exported. */
export interface AuditEntry {
  version: number;
  /** Counts from 1, with no gap. */
  seq: number;
  /** ISO 8601 in UTC, with milliseconds. */
  at: string;
  actor: Actor;
  kind: string;
  summary: string;
  token: string | null;
  chain: string | null;
  proposal: number | null;
  transactionId: string | null;
  changes: AuditChange[];
  details: Json;
  previousHash: Hex;
  hash: Hex;
}

/** The newest entry, whose hash covers every entry before it. */
export interface AuditHead {
  seq: number;
  hash: Hex;
}

/** The head of an empty log. */
export const GENESIS: AuditHead = { seq: 0, hash: `0x${"0".repeat(64)}` };

/** RFC 8785's form of a JSON value: keys in order, and no spaces. */
export function canonicalJson(value: unknown): string {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join(",")}]`;
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([key, item]) => `${JSON.stringify(key)}:${canonicalJson(item)}`).join(",")}}`;
}

/** SHA-256 of the canonical JSON of every field but `hash`. */
export function hashEntry(entry: Omit<AuditEntry, "hash"> & { hash?: Hex }): Hex {
  const { hash: _hash, ...hashed } = entry;
  return `0x${hex.encode(sha256(canonicalJson(hashed)))}`;
}

/** Who acted, in a word or two. */
export function actorName(actor: Actor): string {
  if (actor.type === "system") return "Console";
  return actor.type === "chain" ? (actor.address ?? "On chain") : actor.name;
}
