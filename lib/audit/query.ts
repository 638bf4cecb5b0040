import type { Tx } from "@/lib/db";
import type { AuditEntry as Row } from "@/lib/db/generated/client";
import { checksumAddress } from "@/lib/ntt/address";
import type { AuditEntry } from "./entry";
import type { AuditFilter } from "./filter";
import { loadHoldings } from "./holdings";
import { entryOf } from "./row";

/** SQL that ends in an operator, and the value that follows it. One with no value is left out. */
type Condition = [sql: string, value: string | number | Date | undefined];

/** One way for an entry to match a filter. It has no OR, so an index gives its entries in order. */
export interface Way {
  /** Joined by `seq`. */
  tables: string[];
  conditions: Condition[];
}

async function actorConditions(db: Tx, actor: string | undefined): Promise<Condition[][]> {
  if (actor === undefined) return [[]];
  if (["member", "api-token", "chain", "system"].includes(actor)) return [[['"actorType" =', actor]]];
  if (/^0x[0-9a-f]{40}$/i.test(actor)) return [[['"actorAddress" =', checksumAddress(actor)]]];
  if (/^\w{32,44}$/.test(actor)) return [[['"actorAddress" =', actor]]];
  // What a member does on chain is logged under their wallet.
  const wallets = (await loadHoldings(db))
    .filter(({ memberId }) => memberId === actor)
    .map(({ address, after, through }): Condition[] => [
      ['"actorAddress" =', address],
      ["seq >", after],
      ["seq <=", through],
    ]);
  return [[['"actorId" =', actor]], ...wallets];
}

/** An entry matches a filter if it matches in any of these ways. */
export async function waysOf(db: Tx, { token, chain, actor, kind, proposal, from, to }: AuditFilter): Promise<Way[]> {
  const common: Condition[] = [
    ["token =", token],
    ["proposal =", proposal],
    [kind?.includes(".") ? "kind =" : '"AuditEntry".area =', kind],
    ["at >=", from],
    ["at <=", to],
  ];
  const chains: Way[] = [{ tables: ['"AuditEntry"'], conditions: [["chain =", chain]] }];
  if (chain !== undefined) {
    const conditions: Condition[] = [
      ['"AuditChain".chain =', chain],
      ['"AuditChain".area =', kind?.split(".")[0]],
    ];
    chains.push({ tables: ['"AuditEntry"', '"AuditChain"'], conditions });
  }
  return (await actorConditions(db, actor)).flatMap((who) =>
    chains.map(({ tables, conditions }) => ({ tables, conditions: [...common, ...who, ...conditions] })),
  );
}

interface Stretch {
  after?: number;
  before?: number;
  through?: number;
  order: "ASC" | "DESC";
  limit: number;
}

/** The first entries of a stretch of the log that match. Each way gives its own first few, and those are merged. */
export async function selectEntries(db: Tx, ways: Way[], stretch: Stretch): Promise<AuditEntry[]> {
  const values: unknown[] = [stretch.limit];
  const first = `ORDER BY seq ${stretch.order} LIMIT $1`;
  const selects = ways.map(({ tables, conditions }) => {
    // The planner does not carry a bound across a join, and would walk the other table from its end.
    const bounds = tables.flatMap((table): Condition[] => [
      [`${table}.seq >`, stretch.after],
      [`${table}.seq <`, stretch.before],
      [`${table}.seq <=`, stretch.through],
    ]);
    const tests = [...conditions, ...bounds].flatMap(([sql, value]) =>
      value === undefined ? [] : `${sql} $${values.push(value)}`,
    );
    const source = tables.reduce((joined, table) => `${joined} JOIN ${table} USING (seq)`);
    return `(SELECT "AuditEntry".* FROM ${source} WHERE ${["true", ...tests].join(" AND ")} ${first})`;
  });
  const sql = `SELECT DISTINCT ON (seq) * FROM (${selects.join(" UNION ALL ")}) found ${first}`;
  return (await db.$queryRawUnsafe<Row[]>(sql, ...values)).map(entryOf);
}
