import { appendAudit, type Actor } from "@/lib/audit";
import { withLock, type Db, type Tx } from "@/lib/db";
import type { NetworkChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { demoInfo, isLoopback } from "@/lib/runtime/demo";
import { publicDefaultsAllowed } from "@/lib/runtime/public-defaults";
import { seal, unseal } from "@/lib/runtime/secrets";
import { settings } from "@/lib/runtime/settings";
import { burstOf, DEFAULT_MONTHLY_REQUESTS } from "./quota";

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

/** What is left out stays as it is. */
interface ServiceEdit extends NetworkChain {
  /** Whether the service is Safe's own. By default it is where a key is given with no address. */
  hosted?: boolean;
  url?: string;
  /** Null removes it. */
  apiKey?: string | null;
  monthlyRequests?: number;
  actor: Actor;
}

/** Nothing for settings that were sealed under another secret key, which must not stop new ones being given. */
function storedAccess(sealed: string | undefined): ServiceAccess | undefined {
  try {
    return sealed === undefined ? undefined : (JSON.parse(unseal(sealed)) as ServiceAccess);
  } catch {
    return undefined;
  }
}

function editedAccess(stored: ServiceAccess | undefined, edit: ServiceEdit): ServiceAccess {
  const hosted = edit.hosted ?? (edit.url === undefined && (!!edit.apiKey || stored?.url === undefined));
  const url = edit.url?.replace(/\/+$/, "") ?? (hosted ? undefined : stored?.url);
  if (hosted !== (url === undefined)) {
    const message = hosted ? "Safe's own service takes no address. Leave it out." : "Give the service's address.";
    throw new UserError([{ path: "url", message }]);
  }
  // A key is for one service, and never follows to another address.
  const apiKey = edit.apiKey === undefined && url === stored?.url ? stored?.apiKey : (edit.apiKey ?? undefined);
  usableAccess({ url, apiKey });
  return { url, apiKey };
}

export async function setService(db: Db, edit: ServiceEdit): Promise<void> {
  const { network, chain, actor } = edit;
  const where = { network_chain: { network, chain } };
  await withLock(db, `safe-service-settings:${network}:${chain}`, async (tx) => {
    const row = await tx.safeService.findUnique({ where });
    const stored = storedAccess(row?.sealed);
    const access = editedAccess(stored, edit);
    const monthlyRequests = edit.monthlyRequests ?? row?.monthlyRequests ?? DEFAULT_MONTHLY_REQUESTS;
    const hosted = access.url === undefined;
    const isAnother = stored === undefined || stored.url !== access.url || stored.apiKey !== access.apiKey;
    const data = { sealed: seal(JSON.stringify(access)), hosted, monthlyRequests };
    await tx.safeService.upsert({
      where,
      create: { network, chain, ...data, credit: burstOf(monthlyRequests), askedAt: new Date(0) },
      update: { ...data, error: null, restUntil: null, answeredAt: null },
    });
    if (isAnother) await forget(tx, { network, chain });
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
