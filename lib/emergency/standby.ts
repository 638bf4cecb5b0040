import { setTimeout as sleep } from "node:timers/promises";
import type { Signature } from "@/lib/authorities/payload";
import type { Db } from "@/lib/db";
import type { Hex } from "@/lib/ntt/address";
import { platformOf, type Chain, type Network } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/change";
import type { Overrides } from "@/lib/ntt/deployment";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import { heldNonces } from "@/lib/proposals/insert-legs";
import { isActive } from "@/lib/proposals/status";
import type { LegStatus } from "@/lib/proposals/types";
import { log } from "@/lib/runtime/log";
import { unseal } from "@/lib/runtime/secrets";
import { settings } from "@/lib/runtime/settings";
import { singleton } from "@/lib/runtime/singleton";
import { listTokens } from "@/lib/tokens/config";
import { overridesFor } from "@/lib/tokens/endpoints";
import { loadObservations } from "@/lib/tokens/readings";
import { storedDrill, type StoredDrill } from "./readiness";
import { quickestHolder } from "./routes";
import { parseSenders, type Senders } from "./senders";
import { ownerSignersOf, type SafePause, type Target } from "./target";

/** A token on a chain. It holds secrets, so it must not reach a page. */
export interface Post extends Target {
  token: string;
  locking: boolean;
  /** The last reading, however old. `current` says whether the latest attempt to read worked. */
  state: ChainState | null;
  readAt: number;
  current: boolean;
  drill: StoredDrill | null;
  /** An open proposal that pauses it. */
  proposal: number | null;
  /** The proposals whose nonce an expedited one would take. */
  displaces: number[];
}

/** All that a press needs, kept in memory so that it needs no database. */
export interface Standby {
  loadedAt: number;
  posts: Post[];
  overrides: Partial<Record<Network, Overrides>>;
}

/** How long the database is given, where memory can answer in its place. */
const PATIENCE_MS = 500;
/** A database that is only busy refreshes memory more often than this. */
const STALE_MS = 10_000;

const memory = () => singleton("emergency-standby", (): { standby: Standby | null } => ({ standby: null }));

export const senders = (): Senders => singleton("emergency-senders", () => parseSenders(settings()));

export const signaturesIn = (sealed: string): Signature[] => JSON.parse(unseal(sealed)) as Signature[];

async function loadSafePauses(db: Db): Promise<{ network: string; chain: string; pause: SafePause }[]> {
  const rows = await db.armedPause.findMany({ orderBy: [{ nonce: "asc" }, { manager: "asc" }] });
  return rows.flatMap(({ network, chain, safeTxHash, sealedSignatures, ...terms }) => {
    try {
      const pause = { ...(terms as typeof terms & { safe: Hex; manager: Hex; via: Hex | null }) };
      return [{ network, chain, pause: { ...pause, signatures: signaturesIn(sealedSignatures) } }];
    } catch (error) {
      // The drill then finds this chain unarmed, and the others can still be paused.
      log.error({ error, chain, safeTxHash }, "An armed pause cannot be decrypted");
      return [];
    }
  });
}

async function loadOpenPauses(db: Db): Promise<{ token: string; chain: string; proposal: number }[]> {
  const legs = await db.leg.findMany({
    where: { watched: true, changes: { contains: '"paused"' } },
    select: { chain: true, status: true, changes: true, proposal: { select: { id: true, tokenSlug: true } } },
    orderBy: { id: "desc" },
  });
  return legs.flatMap(({ chain, status, changes, proposal }) => {
    const pauses = fromStoredJson<Change[]>(changes).every(({ kind, after }) => kind === "paused" && after);
    return pauses && isActive({ status: status as LegStatus })
      ? [{ token: proposal.tokenSlug, chain, proposal: proposal.id }]
      : [];
  });
}

export async function displacedBy(db: Db, state: ChainState): Promise<number[]> {
  const safe = quickestHolder(state)?.signer;
  if (safe?.kind !== "safe") return [];
  const held = await heldNonces(db, { network: state.network, chain: state.chain, address: safe.address });
  return [...new Set(held.filter(({ nonce }) => nonce === safe.nonce).map(({ proposal }) => proposal))];
}

async function load(db: Db): Promise<Standby> {
  const loadedAt = performance.now();
  const [tokens, armed, drills, proposals, busy] = await Promise.all([
    listTokens(db),
    loadSafePauses(db),
    db.pauseDrill.findMany(),
    loadOpenPauses(db),
    db.leg.groupBy({ by: ["address"], where: { watched: true } }),
  ]);
  // Most multisigs have nothing open, so nothing to displace and no query to make.
  const isBusy = (state: ChainState): boolean =>
    busy.some(({ address }) => address === quickestHolder(state)?.signer?.address);
  const overrides: Standby["overrides"] = {};
  const posts: Post[] = [];
  for (const { token, readings, last } of await loadObservations(db, tokens)) {
    const { slug, name, network } = token;
    overrides[network] ??= await overridesFor(db, network);
    for (const { chain, manager, mode, owner } of token.deployment.chains) {
      const state = last[chain]?.state ?? null;
      const row = drills.find((item) => item.tokenSlug === slug && item.chain === chain && item.manager === manager);
      const drill = row ? storedDrill(row) : null;
      const own = armed.filter((item) => item.network === network && item.chain === chain);
      posts.push({
        ...{ token: slug, name, network, chain, manager, state, drill },
        locking: (state?.mode ?? mode) === "locking",
        owner: state?.owner ?? owner ?? null,
        ownerSigners: state ? ownerSignersOf(state) : [],
        safePauses: own.map(({ pause }) => pause).filter((pause) => pause.manager === manager),
        squadsPauses: drill?.squadsPauses ?? [],
        readAt: last[chain]?.readAt.getTime() ?? 0,
        current: readings[chain]?.read === "ok",
        proposal: proposals.find((item) => item.token === slug && item.chain === chain)?.proposal ?? null,
        displaces: state && drill?.verdict !== "ready" && isBusy(state) ? await displacedBy(db, state) : [],
      });
    }
  }
  return { loadedAt, posts, overrides };
}

/** Reads the database into memory. A slow load never replaces one that began after it. */
export async function refreshStandby(db: Db): Promise<Standby> {
  const loaded = await load(db);
  const { standby } = memory();
  return (memory().standby = standby !== null && standby.loadedAt > loaded.loadedAt ? standby : loaded);
}

export const rememberedStandby = (): Standby | null => memory().standby;

/** What is in memory, after the database has had a moment to bring it up to date. `fresh` is false in an outage. */
export async function standbyDespiteOutage(
  getDb: () => Promise<Db>,
  { maxAgeMs = 0 } = {},
): Promise<{ standby: Standby; fresh: boolean }> {
  const recent = rememberedStandby();
  if (recent !== null && performance.now() - recent.loadedAt < maxAgeMs) return { standby: recent, fresh: true };
  const refreshed = (async () => refreshStandby(await getDb()))().catch(() => null);
  const patience = rememberedStandby() === null ? 20 * PATIENCE_MS : PATIENCE_MS;
  const fresh = await Promise.race([refreshed, sleep(patience, null, { ref: false })]);
  const standby = fresh ?? rememberedStandby();
  if (standby !== null) return { standby, fresh: fresh !== null || performance.now() - standby.loadedAt < STALE_MS };
  const message = "The database is not answering, and nothing is in memory. Run `ntt-console pause` with a pause kit.";
  throw new UserError(message, "unavailable");
}

export const isGoverned = ({ chain }: Post): boolean => platformOf(chain) !== null;

export function postOf({ posts }: Standby, { token, chain }: { token: string; chain: Chain | string }): Post {
  const post = posts.find((candidate) => candidate.token === token && candidate.chain === chain);
  if (post === undefined) throw new UserError(`There is no token "${token}" on ${chain} here.`, "not-found");
  return post;
}

/** "WCT on Base". */
export const nameOf = ({ name, chain }: Pick<Post, "name" | "chain">): string => `${name} on ${chain}`;
