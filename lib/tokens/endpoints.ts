import { appendAudit, type Actor } from "@/lib/audit";
import { lock, type Db, type Tx } from "@/lib/db";
import type { Network, NetworkChain } from "@/lib/ntt/chains";
import type { ChainOverride, Overrides } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import { fromRpcEntries, rpcEntries, type RpcEntry } from "@/lib/ntt/rpc-entries";
import { entriesOf } from "@/lib/ntt/state";
import { connect } from "@/lib/rpc/connect";
import type { Connection } from "@/lib/rpc/connection";
import { demoInfo, isLoopback } from "@/lib/runtime/demo";
import { authenticationTag, seal, unseal } from "@/lib/runtime/secrets";

/** A chain that has endpoints of its own. */
export interface EndpointSummary extends NetworkChain {
  rpcCount: number;
  coreBridge: string | null;
  updatedAt: Date;
}

export async function listEndpoints(db: Db): Promise<EndpointSummary[]> {
  const rows = await db.endpoint.findMany({
    omit: { sealedRpc: true },
    orderBy: [{ network: "asc" }, { chain: "asc" }],
  });
  return rows as EndpointSummary[];
}

/** Names an endpoint without giving away its URL or headers. */
export function endpointId({ network, chain }: NetworkChain, { url, httpHeaders }: RpcEntry): string {
  return authenticationTag(JSON.stringify(["endpoint", network, chain, url, httpHeaders])).slice(0, 16);
}

/** A network's RPC URLs and headers, in the clear. They must not leave the server. */
export async function overridesFor(db: Db | Tx, network: Network): Promise<Overrides> {
  const rows = await db.endpoint.findMany({ where: { network } });
  return Object.fromEntries(
    rows.map((row): [string, ChainOverride] => {
      // Earlier releases stored bare URLs.
      const entries = JSON.parse(unseal(row.sealedRpc)) as (string | RpcEntry)[];
      return [row.chain, { ...fromRpcEntries(entries), coreBridge: row.coreBridge ?? undefined }];
    }),
  );
}

export async function connectionFor(db: Db, { network, chain }: NetworkChain): Promise<Connection> {
  return connect({ network, chain, overrides: await overridesFor(db, network), memories: db.endpointMemories });
}

/** The demo's keys are public, so it may reach nothing but its own chains. */
export function requireReachable(overrides: Overrides): void {
  const [chain] = entriesOf(overrides).find(([, { rpc }]) => !rpc.every(isLoopback)) ?? [];
  if (chain === undefined || demoInfo() === null) return;
  const message = "The demo reaches local chains alone. Run `ntt-console serve` for a real deployment.";
  throw new UserError([{ path: `chains.${chain}.rpc`, message }]);
}

export const lockEndpoints = (tx: Tx, { network }: Pick<NetworkChain, "network">): Promise<void> =>
  lock(tx, `endpoints:${network}`);

/** Stores a chain's endpoints; hold `lockEndpoints` first. Returns the trusted ones' names, for the audit log. */
export async function storeEndpoints(
  tx: Tx,
  { network, chain }: NetworkChain,
  override: ChainOverride,
): Promise<string[]> {
  const { coreBridge = null } = override;
  const entries = rpcEntries(override);
  const data = { sealedRpc: seal(JSON.stringify(entries)), rpcCount: entries.length, coreBridge };
  await tx.endpoint.deleteMany({ where: { network, chain } });
  if (entries.length > 0 || coreBridge !== null) await tx.endpoint.create({ data: { network, chain, ...data } });
  // The new endpoint may be a few blocks behind the old one, or on a chain that was restarted.
  await tx.chainReading.updateMany({ where: { chain, token: { network } }, data: { floor: 0 } });
  return entries.flatMap(({ trusted }, i) => (trusted ? `RPC ${i + 1}` : []));
}

/** Replaces the endpoints of each chain in `overrides`. */
export async function setEndpoints(
  tx: Tx,
  { network, overrides, actor }: { network: Network; overrides: Overrides; actor: Actor },
): Promise<void> {
  requireReachable(overrides);
  await lockEndpoints(tx, { network });
  for (const [chain, override] of entriesOf(overrides)) {
    const { rpc, coreBridge = null } = override;
    const trusted = await storeEndpoints(tx, { network, chain }, override);
    const summary = `Set ${rpc.length} RPC ${rpc.length === 1 ? "endpoint" : "endpoints"} for ${chain} on ${network}`;
    await appendAudit(tx, { actor, kind: "endpoint.set", chain, summary, details: { coreBridge, trusted } });
  }
}

export async function removeEndpoints(
  db: Db,
  { network, chain, actor }: NetworkChain & { actor: Actor },
): Promise<void> {
  await db.$transaction(async (tx) => {
    await lockEndpoints(tx, { network });
    const count = await tx.endpoint.count({ where: { network, chain } });
    if (count === 0) throw new UserError(`No RPC URL is set for ${chain} on ${network}.`, "not-found");
    await storeEndpoints(tx, { network, chain }, { rpc: [] });
    const summary = `Removed the RPC endpoints of ${chain} on ${network}`;
    await appendAudit(tx, { actor, kind: "endpoint.removed", chain, summary });
  });
}
