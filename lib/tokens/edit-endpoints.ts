import { appendAudit, type Actor } from "@/lib/audit";
import type { Db, Tx } from "@/lib/db";
import type { NetworkChain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { fromRpcEntries, rpcEntries, sameEndpoint, type RpcEntry } from "@/lib/ntt/rpc-entries";
import { endpointId, lockEndpoints, overridesFor, storeEndpoints } from "./endpoints";

export const MOST_ENDPOINTS = 10;

type Edit = NetworkChain & { actor: Actor };

/** Edits a chain's endpoints. `change` returns the new list, and an audit summary to put before the chain's name. */
async function edit(
  db: Db,
  { actor, ...place }: Edit,
  change: (entries: RpcEntry[]) => { entries: RpcEntry[]; kind: string; summary: string },
): Promise<void> {
  const { network, chain } = place;
  await db.$transaction(async (tx) => {
    await lockEndpoints(tx, place);
    const stored = (await overridesFor(tx, network))[chain] ?? { rpc: [] };
    const { entries, kind, summary } = change(rpcEntries(stored));
    const { coreBridge } = stored;
    const trusted = await storeEndpoints(tx, place, { ...fromRpcEntries(entries), coreBridge });
    await appendAudit(tx, { actor, kind, chain, summary: `${summary} ${chain} on ${network}`, details: { trusted } });
  });
}

function find(place: NetworkChain, entries: RpcEntry[], id: string): { entry: RpcEntry; index: number } {
  const index = entries.findIndex((entry) => endpointId(place, entry) === id);
  const entry = entries[index];
  if (entry !== undefined) return { entry, index };
  throw new UserError(`${place.chain} has no such endpoint. It may have been changed: reload the list.`, "not-found");
}

/** One stored endpoint, in the clear. It must not leave the server. */
export async function getEndpoint(db: Db | Tx, { id, ...place }: NetworkChain & { id: string }): Promise<RpcEntry> {
  const stored = (await overridesFor(db, place.network))[place.chain] ?? { rpc: [] };
  return find(place, rpcEntries(stored), id).entry;
}

export function addEndpoint(db: Db, { entry, ...options }: Edit & { entry: RpcEntry }): Promise<void> {
  return edit(db, options, (entries) => {
    const twin = entries.findIndex(({ url }) => sameEndpoint(url, entry.url));
    const refusal = (message: string): UserError => new UserError([{ path: "url", message }], "conflict");
    if (twin >= 0) throw refusal(`This is already RPC ${twin + 1}. Edit that one, or give another URL.`);
    if (entries.length >= MOST_ENDPOINTS)
      throw refusal(`A chain has at most ${MOST_ENDPOINTS} endpoints. Remove one first.`);
    const summary = `Added RPC ${entries.length + 1}${entry.trusted ? ", as trusted," : ""} to`;
    return { entries: [...entries, entry], kind: "endpoint.set", summary };
  });
}

/** Changes what is given, and keeps the rest. */
export function updateEndpoint(
  db: Db,
  { id, httpHeaders, trusted, ...options }: Edit & Omit<RpcEntry, "url"> & { id: string },
): Promise<void> {
  return edit(db, options, (entries) => {
    const { entry, index } = find(options, entries, id);
    const next = { ...entry, httpHeaders: httpHeaders ?? entry.httpHeaders, trusted: trusted ?? entry.trusted };
    const summary = `Set RPC ${index + 1} as ${next.trusted ? "" : "not "}trusted${httpHeaders ? ", and changed its headers," : ""} for`;
    return { entries: entries.with(index, next), kind: "endpoint.set", summary };
  });
}

export function removeOneEndpoint(db: Db, { id, ...options }: Edit & { id: string }): Promise<void> {
  return edit(db, options, (entries) => {
    const { index } = find(options, entries, id);
    return { entries: entries.toSpliced(index, 1), kind: "endpoint.removed", summary: `Removed RPC ${index + 1} of` };
  });
}
