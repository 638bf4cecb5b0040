import { lock, type Tx } from "@/lib/db";
import type { Hex } from "@/lib/ntt/address";
import type { Change } from "@/lib/ntt/changes/change";
import { changeToJson, describeChange } from "@/lib/ntt/changes/describe";
import { ENTRY_VERSION, GENESIS, hashEntry, type Actor, type AuditEntry, type AuditHead } from "./entry";
import { entryOf, rowOf } from "./row";

export interface AuditInput {
  actor: Actor;
  /** Dotted, with the subject first: "leg.executed". */
  kind: string;
  summary: string;
  /** The token's slug. */
  token?: string | null;
  /** Left out, it is the chain of `changes` where they have only one. */
  chain?: string | null;
  proposal?: number | null;
  changes?: readonly Change[];
  /** The token's symbol, for the sentences that describe `changes`. */
  symbol?: string | null;
  transactionId?: string | null;
  /** JSON, with each `bigint` written as a string. It is exported and can never be removed, so it holds no secret. */
  details?: unknown;
  /** When it happened, if that was earlier than now. */
  at?: Date;
}

/** PostgreSQL text cannot hold NUL or a lone surrogate, and the hashed value must equal the stored one. */
function storable<T>(value: T): T {
  const text = JSON.stringify(value, (_key, item: unknown) => {
    if (typeof item === "bigint") return `${item}`;
    return typeof item === "string" ? item.replaceAll("\0", "\ufffd").replace(/\p{Surrogate}/gu, "\ufffd") : item;
  });
  return JSON.parse(text) as T;
}

export async function auditHead(db: Tx): Promise<AuditHead> {
  const head = await db.auditEntry.findFirst({ orderBy: { seq: "desc" }, select: { seq: true, hash: true } });
  return head === null ? GENESIS : { seq: head.seq, hash: head.hash as Hex };
}

/** Appends an entry in the transaction that makes the change. It holds the log's lock until then, so call it last. */
export async function appendAudit(tx: Tx, input: AuditInput): Promise<AuditEntry> {
  const { actor, kind, summary, changes = [], symbol } = input;
  if (!/^[a-z][\w-]*(\.[\w-]+)+$/.test(kind))
    throw new Error(`"${kind}" is not a dotted kind, such as "leg.executed".`);
  const chains = [...new Set(changes.map(({ chain }) => chain))];
  await lock(tx, "audit");
  const head = await auditHead(tx);
  const draft = storable<AuditEntry>({
    version: ENTRY_VERSION,
    seq: head.seq + 1,
    at: (input.at ?? new Date()).toISOString(),
    actor,
    kind,
    summary,
    token: input.token ?? null,
    chain: input.chain ?? ((chains.length === 1 && chains[0]) || null),
    proposal: input.proposal ?? null,
    transactionId: input.transactionId ?? null,
    changes: changes.map((change) => ({
      ...changeToJson(change),
      sentence: describeChange(change, { symbol }).sentence,
    })),
    details: (input.details ?? null) as AuditEntry["details"],
    previousHash: head.hash,
    hash: GENESIS.hash,
  });
  // Hashed as it will be read back, whatever else the caller's actor object carries.
  const row = rowOf(draft);
  return entryOf(await tx.auditEntry.create({ data: { ...row, hash: hashEntry(entryOf(row)) } }));
}
