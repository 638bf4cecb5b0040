import { appendAudit, type Actor } from "@/lib/audit";
import type { Db, Tx } from "@/lib/db";
import type { NetworkChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { demoInfo, isLoopback } from "@/lib/runtime/demo";
import { publicDefaultsAllowed } from "@/lib/runtime/public-defaults";
import { seal, unseal } from "@/lib/runtime/secrets";
import { settings } from "@/lib/runtime/settings";
import { burstOf } from "./quota";

/** A chain's Safe Transaction Service settings, without their secrets. */
export interface ServiceSummary extends NetworkChain {
  hosted: boolean;
  monthlyRequests: number;
  answeredAt: Date | null;
  error: string | null;
  restUntil: Date | null;
}

/** With no URL, the service is Safe's own. */
export interface ServiceAccess {
  url?: string;
  apiKey?: string;
}

export async function listServices(db: Db, place?: NetworkChain): Promise<ServiceSummary[]> {
  const rows = await db.safeService.findMany({
    where: place && { network: place.network, chain: place.chain },
    omit: { sealed: true, credit: true, askedAt: true },
    orderBy: [{ network: "asc" }, { chain: "asc" }],
  });
  return rows as ServiceSummary[];
}

/** Refuses what this console may not contact. The key in the environment is Safe's, so it goes to no other host. */
function usableAccess({ url, apiKey }: ServiceAccess): ServiceAccess {
  const refuse = (path: string, message: string): never => {
    throw new UserError([{ path, message }]);
  };
  if (demoInfo() && !isLoopback(url ?? "")) refuse("url", "The demo reaches local services alone.");
  if (url !== undefined) return { url, apiKey };
  if (!publicDefaultsAllowed()) {
    refuse("url", "NTT_CONSOLE_PUBLIC_RPC is off, so no default address is used. Give the service's address.");
  }
  const key = apiKey ?? settings().safeApiKey;
  return key ? { apiKey: key } : refuse("apiKey", "Safe's own service needs a key. Get one at developer.safe.global.");
}

/** In the clear. It must not leave the server. */
export function openAccess(sealed: string): ServiceAccess {
  return usableAccess(JSON.parse(unseal(sealed)) as ServiceAccess);
}

/** Clears what was stored from a chain's previous service, since it does not apply to the new one. */
async function forget(tx: Tx, where: NetworkChain): Promise<void> {
  await tx.multisigQueue.deleteMany({ where });
  await tx.safeDelivery.deleteMany({ where });
}

interface NewService extends NetworkChain, ServiceAccess {
  monthlyRequests: number;
  actor: Actor;
}

export async function setService(db: Db, input: NewService): Promise<void> {
  const { network, chain, apiKey, monthlyRequests, actor } = input;
  const url = input.url?.replace(/\/+$/, "");
  usableAccess({ url, apiKey });
  const hosted = url === undefined;
  const data = { sealed: seal(JSON.stringify({ url, apiKey })), hosted, monthlyRequests };
  await db.$transaction(async (tx) => {
    await tx.safeService.upsert({
      where: { network_chain: { network, chain } },
      create: { network, chain, ...data, credit: burstOf(monthlyRequests), askedAt: new Date(0) },
      update: { ...data, error: null, restUntil: null, answeredAt: null },
    });
    await forget(tx, { network, chain });
    const summary = `Set the Safe Transaction Service for ${chain} on ${network}`;
    await appendAudit(tx, { actor, kind: "safe-service.set", chain, summary, details: { hosted, monthlyRequests } });
  });
}

export async function removeService(db: Db, { network, chain, actor }: NetworkChain & { actor: Actor }): Promise<void> {
  await db.$transaction(async (tx) => {
    const { count } = await tx.safeService.deleteMany({ where: { network, chain } });
    if (count === 0) throw new UserError(`No Safe service is set for ${chain} on ${network}.`, "not-found");
    await forget(tx, { network, chain });
    const summary = `Turned off the Safe Transaction Service for ${chain} on ${network}`;
    await appendAudit(tx, { actor, kind: "safe-service.removed", chain, summary });
  });
}
