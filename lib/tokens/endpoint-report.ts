import { isIP } from "node:net";
import type { Db } from "@/lib/db";
import type { NetworkChain } from "@/lib/ntt/chains";
import { entriesOf } from "@/lib/ntt/state";
import type { LimitName, Limits } from "@/lib/rpc/limits";
import { isLoopback } from "@/lib/runtime/demo";
import { budgetOf, type Budget } from "./budget";
import { endpointsInUse, HOUR_MS, type StoredHealth } from "./endpoint-memory";
import { listEndpoints } from "./endpoints";

/** All that may be shown of an endpoint. */
export interface EndpointReport {
  id: string;
  name: string;
  /** The provider's domain, without the subdomains that can hold a key. Null for an IP address. */
  domain: string | null;
  trusted: boolean;
  hasHeaders: boolean;
  health: "unused" | "ok" | "failing" | "disagrees";
  /** Why it is failing, worded to follow its name. */
  fault: string | null;
  usedAt: Date | null;
  /** Behind the newest of the chain's other endpoints. Null where there was none to compare it with lately. */
  blocksBehind: number | null;
  limits: Partial<Record<LimitName, number>>;
  /** Calls of every kind in this hour and the 23 before it. */
  calls: number;
}

export interface ChainReport extends NetworkChain {
  /** Whether it has no endpoint of its own, and so uses the Wormhole SDK's where that is allowed. */
  isPublic: boolean;
  coreBridge: string | null;
  budget: Omit<Budget, keyof NetworkChain>;
  endpoints: EndpointReport[];
}

const COMPARED_MS = 10 * 60_000;

function domainOf(url: string): string | null {
  if (isLoopback(url)) return "localhost";
  const labels = (URL.canParse(url) ? new URL(url).hostname : "").split(".");
  return labels.length < 2 || isIP(labels.join(".")) ? null : labels.slice(-2).join(".");
}

function healthOf(
  stored: string | undefined,
  alone: boolean,
): Pick<EndpointReport, "health" | "fault" | "blocksBehind"> {
  if (stored === undefined) return { health: "unused", fault: null, blocksBehind: null };
  const { failures, lastFault, answeredAt, head } = JSON.parse(stored) as StoredHealth;
  if (failures > 0) return { health: "failing", fault: lastFault, blocksBehind: null };
  const compared = !alone && head !== null && Date.now() - head.at < COMPARED_MS ? head : null;
  const health = compared?.disagreed ? "disagrees" : answeredAt > 0 ? "ok" : "unused";
  return { health, fault: null, blocksBehind: compared?.blocksBehind ?? null };
}

/** Each chain's endpoints and budget, from the database alone. */
export async function reportEndpoints(db: Db): Promise<ChainReport[]> {
  const lastDay = { hour: { gt: new Date(Date.now() - 24 * HOUR_MS) } };
  const [chains, own, rows, sums] = await Promise.all([
    endpointsInUse(db),
    listEndpoints(db),
    db.endpointHealth.findMany(),
    db.endpointCalls.groupBy({ by: ["id"], where: lastDay, _sum: { calls: true } }),
  ]);
  const reports = chains.map(async ({ endpoints, ...place }): Promise<ChainReport> => {
    const { network, chain, ...budget } = await budgetOf(db, place);
    const { rpcCount = 0, coreBridge = null } = own.find((set) => set.network === network && set.chain === chain) ?? {};
    const report = (
      { id, url, trusted = false, httpHeaders }: (typeof endpoints)[number],
      i: number,
    ): EndpointReport => {
      const row = rows.find((candidate) => candidate.id === id);
      const limits = entriesOf(JSON.parse(row?.limits ?? "{}") as Limits).filter(([, { until }]) => until > Date.now());
      return {
        ...{ id, name: `RPC ${i + 1}`, domain: domainOf(url), trusted, hasHeaders: httpHeaders !== undefined },
        ...healthOf(row?.health, endpoints.length === 1),
        usedAt: row?.usedAt ?? null,
        limits: Object.fromEntries(limits.map(([name, { value }]) => [name, value])),
        calls: sums.find((sum) => sum.id === id)?._sum.calls ?? 0,
      };
    };
    return { network, chain, isPublic: rpcCount === 0, coreBridge, budget, endpoints: endpoints.map(report) };
  });
  return Promise.all(reports);
}
