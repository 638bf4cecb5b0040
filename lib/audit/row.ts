import type { AuditEntry as Row } from "@/lib/db/generated/client";
import type { Hex } from "@/lib/ntt/address";
import type { Actor, AuditEntry } from "./entry";

export function rowOf({ actor, at, changes, details, ...fields }: AuditEntry): Row {
  return {
    ...fields,
    at: new Date(at),
    area: fields.kind.replace(/\..*/, ""),
    actorType: actor.type,
    actorId: "id" in actor ? actor.id : null,
    actorName: "name" in actor ? actor.name : null,
    actorAddress: ("address" in actor && actor.address) || null,
    changes: JSON.stringify(changes),
    details: JSON.stringify(details),
  };
}

/** A column that is no longer JSON is passed on as text, so that verification can name its entry. */
function parseColumn<T>(text: string): T {
  try {
    return JSON.parse(text) as T;
  } catch {
    return text as T;
  }
}

/** Entries are rebuilt from the columns that filters read, so the hash covers those columns too. */
export function entryOf(row: Row): AuditEntry {
  const { version, seq, kind, summary, token, chain, proposal, transactionId } = row;
  const actor = { type: row.actorType, id: row.actorId, name: row.actorName, address: row.actorAddress };
  return {
    version,
    seq,
    at: row.at.toISOString(),
    actor: Object.fromEntries(Object.entries(actor).filter(([, value]) => value !== null)) as Actor,
    kind,
    summary,
    token,
    chain,
    proposal,
    transactionId,
    changes: parseColumn(row.changes),
    details: parseColumn(row.details),
    previousHash: row.previousHash as Hex,
    hash: row.hash as Hex,
  };
}
