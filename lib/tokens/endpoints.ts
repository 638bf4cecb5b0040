import { appendAudit, type Actor } from "@/lib/audit";
import type { Db, Tx } from "@/lib/db";
import type { Chain, Network } from "@/lib/ntt/chains";
import type { ChainOverride, Overrides } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import { fromRpcEntries, rpcEntries, type RpcEntry } from "@/lib/ntt/rpc-entries";
import { entriesOf } from "@/lib/ntt/state";
import { connect } from "@/lib/rpc/connect";
import type { Connection } from "@/lib/rpc/connection";
import { demoInfo, isLoopback } from "@/lib/runtime/demo";
import { seal, unseal } from "@/lib/runtime/secrets";

/** All that may be said of a chain's RPC addresses. */
export interface EndpointSummary {
  network: Network;
  chain: Chain;
  rpcCount: number;
  coreBridge: string | null;
  updatedAt: Date;
}

interface Place {
  network: Network;
  chain: Chain;
}

export async function listEndpoints(db: Db): Promise<EndpointSummary[]> {
  const rows = await db.endpoint.findMany({
    omit: { sealedRpc: true },
    orderBy: [{ network: "asc" }, { chain: "asc" }],
  });
  return rows as EndpointSummary[];
}

/** A network's RPC addresses, in the clear. They must not leave the server. */
export async function overridesFor(db: Db, network: Network): Promise<Overrides> {
  const rows = await db.endpoint.findMany({ where: { network } });
  return Object.fromEntries(
    rows.map((row): [string, ChainOverride] => [
      row.chain,
      {
        ...fromRpcEntries(JSON.parse(unseal(row.sealedRpc)) as (string | RpcEntry)[]),
        coreBridge: row.coreBridge ?? undefined,
      },
    ]),
  );
}

export async function connectionFor(db: Db, { network, chain }: Place): Promise<Connection> {
  return connect({ network, chain, overrides: await overridesFor(db, network) });
}

/** Another node may be a few blocks behind the last one, or on a chain that was started afresh. */
async function forgetBlockFloor(tx: Tx, { network, chain }: Place): Promise<void> {
  await tx.chainReading.updateMany({ where: { chain, token: { network } }, data: { floor: 0 } });
}

/** The demo's keys are public, so it may reach nothing but its own chains. */
export function requireReachable(overrides: Overrides): void {
  const [chain] = entriesOf(overrides).find(([, { rpc }]) => !rpc.every(isLoopback)) ?? [];
  if (chain === undefined || demoInfo() === null) return;
  const message = "The demo reaches local chains alone. Run `ntt-console serve` for a real deployment.";
  throw new UserError([{ path: `chains.${chain}.rpc`, message }]);
}

/** Replaces the RPC addresses of each chain in `overrides`. */
export async function setEndpoints(
  tx: Tx,
  { network, overrides, actor }: { network: Network; overrides: Overrides; actor: Actor },
): Promise<void> {
  requireReachable(overrides);
  for (const [chain, override] of entriesOf(overrides)) {
    const { rpc, coreBridge = null } = override;
    const data = { sealedRpc: seal(JSON.stringify(rpcEntries(override))), rpcCount: rpc.length, coreBridge };
    await tx.endpoint.upsert({
      where: { network_chain: { network, chain } },
      create: { network, chain, ...data },
      update: data,
    });
    await forgetBlockFloor(tx, { network, chain });
    const summary = `Set ${rpc.length} RPC ${rpc.length === 1 ? "address" : "addresses"} for ${chain} on ${network}`;
    await appendAudit(tx, { actor, kind: "endpoint.set", chain, summary, details: { coreBridge } });
  }
}

export async function removeEndpoint(db: Db, { network, chain, actor }: Place & { actor: Actor }): Promise<void> {
  await db.$transaction(async (tx) => {
    const { count } = await tx.endpoint.deleteMany({ where: { network, chain } });
    if (count === 0) throw new UserError(`No RPC address is set for ${chain} on ${network}.`, "not-found");
    await forgetBlockFloor(tx, { network, chain });
    const summary = `Removed the RPC addresses of ${chain} on ${network}`;
    await appendAudit(tx, { actor, kind: "endpoint.removed", chain, summary });
  });
}
