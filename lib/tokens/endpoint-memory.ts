import { withLock, type Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import type { NetworkChain } from "@/lib/ntt/chains";
import { isUserError } from "@/lib/ntt/problem";
import { entriesOf } from "@/lib/ntt/state";
import { adoptLimits, type Endpoint, type EndpointMemory } from "@/lib/rpc/endpoint";
import type { Limits } from "@/lib/rpc/limits";
import { connectionFor, endpointId } from "./endpoints";

export type StoredHealth = Pick<EndpointMemory, "failures" | "lastFault" | "answeredAt" | "head">;

export interface ChainEndpoints extends NetworkChain {
  endpoints: (Endpoint & { id: string })[];
}

export const HOUR_MS = 3_600_000;
const KEPT_MS = 48 * HOUR_MS;

/** The endpoints of every chain that has its own, or has a token and so falls back on the public one. */
export async function endpointsInUse(db: Db): Promise<ChainEndpoints[]> {
  const places = await db.$queryRaw<NetworkChain[]>`
    SELECT "network", "chain" FROM "Endpoint"
    UNION SELECT "network", "chain" FROM "ChainReading" JOIN "Token" ON "slug" = "tokenSlug" WHERE "removedAt" IS NULL
    ORDER BY 1, 2`;
  return Promise.all(
    places.map(async (place) => {
      const { endpoints } = await connectionFor(db, place).catch((error: unknown) => {
        if (!isUserError(error)) throw error;
        return { endpoints: [] };
      });
      return { ...place, endpoints: endpoints.map((endpoint) => ({ ...endpoint, id: endpointId(place, endpoint) })) };
    }),
  );
}

/** Loads the provider limits that any process has stored into this one, and returns every endpoint. */
export async function recallLimits(db: Db): Promise<ChainEndpoints["endpoints"]> {
  const endpoints = (await endpointsInUse(db)).flatMap((chain) => chain.endpoints);
  const stored = new Map((await db.endpointHealth.findMany()).map(({ id, limits }) => [id, limits]));
  for (const endpoint of endpoints) adoptLimits(endpoint, JSON.parse(stored.get(endpoint.id) ?? "{}") as Limits);
  return endpoints;
}

async function store(db: Db, endpoint: Endpoint & { id: string }, calls: number): Promise<void> {
  const { id, memory } = endpoint;
  await withLock(db, `endpoint:${id}`, async (tx) => {
    const row = await tx.endpointHealth.findUnique({ where: { id } });
    adoptLimits(endpoint, JSON.parse(row?.limits ?? "{}") as Limits);
    // Only the process that polls compares the endpoints often.
    const { head = null } = JSON.parse(row?.health ?? "{}") as Partial<StoredHealth>;
    const { failures, lastFault, answeredAt } = memory;
    const isNewer = (memory.head?.at ?? 0) > (head?.at ?? 0);
    const health: StoredHealth = { failures, lastFault, answeredAt, head: isNewer ? memory.head : head };
    const limits = Object.fromEntries(entriesOf(memory.limits).filter(([, { until }]) => until > Date.now()));
    const data = { limits: JSON.stringify(limits), health: JSON.stringify(health), usedAt: new Date() };
    await tx.endpointHealth.upsert({ where: { id }, create: { id, ...data }, update: data });

    const hour = new Date(Date.now() - (Date.now() % HOUR_MS));
    const where = { id_hour: { id, hour } };
    await tx.endpointCalls.upsert({ where, create: { id, hour, calls }, update: { calls: { increment: calls } } });
  });
}

/** Shares what this process has learnt of each endpoint, and how often it has called it, through the database. */
export function endpointMemoryJob(): Job {
  const stored = new WeakMap<EndpointMemory, Pick<EndpointMemory, "calls" | "failures" | "answeredAt">>();
  return {
    name: "rpc-memory",
    everyProcess: true,
    everySeconds: () => 10,
    async run(db) {
      for (const endpoint of await recallLimits(db)) {
        const { calls, failures, answeredAt } = endpoint.memory;
        const last = stored.get(endpoint.memory) ?? { calls: 0, failures: 0, answeredAt: 0 };
        if (calls === last.calls && failures === last.failures && answeredAt === last.answeredAt) continue;
        await store(db, endpoint, calls - last.calls);
        stored.set(endpoint.memory, { calls, failures, answeredAt });
      }
    },
  };
}

export async function pruneEndpointMemory(db: Db): Promise<void> {
  const old = { lt: new Date(Date.now() - KEPT_MS) };
  await db.endpointCalls.deleteMany({ where: { hour: old } });
  await db.endpointHealth.deleteMany({ where: { usedAt: old } });
}
