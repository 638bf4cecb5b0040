import { withActors } from "@/lib/owners";
import type { Db } from "@/lib/db";
import { readDeployment } from "@/lib/deployment/read";
import type { Address } from "@/lib/ntt/address";
import { chainOfId, platformOf, wormholeChainId, type Chain, type PeerChain } from "@/lib/ntt/chains";
import { shortfallAfter, type Earlier } from "@/lib/ntt/checks";
import type { DesiredChain } from "@/lib/ntt/deployment";
import { isPostdated } from "@/lib/ntt/same-state";
import { entriesOf, type ChainState, type Reading, type Readings } from "@/lib/ntt/state";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { settings } from "@/lib/runtime/settings";
import type { TokenConfig } from "./config";
import { overridesFor } from "./endpoints";

/** What the console last saw of a token's chains. */
export interface Observation extends Earlier {
  /** A chain whose last attempt failed, or whose reading is too old to trust, is `unreachable`. */
  readings: Readings;
  /** The last state that could be read, however old. Never present it as current. */
  last: Partial<Record<Chain, { state: ChainState; readAt: Date }>>;
}

type Row = Awaited<ReturnType<Db["chainReading"]["findMany"]>>[number];

/** How long a reading counts as current: a few missed polls. */
export function maxAgeMs(): number {
  return Math.max(120, 4 * settings().pollSeconds) * 1000;
}

/** Leaves out the token's own admin and any pending owner: neither controls this deployment. */
function signersOn({ controllers, owner, pauser }: ChainState): Address[] {
  return withActors(controllers, pauser === null ? [owner] : [owner, pauser]);
}

/** Ignores a row that was stored for another manager, before the config was corrected. */
function lastState(row: Row | undefined, desired: DesiredChain): ChainState | null {
  const state = row?.state ? fromStoredJson<ChainState>(row.state) : null;
  return state?.manager === desired.manager ? state : null;
}

function observe(token: TokenConfig, rows: Row[]): Observation {
  const observation: Observation = { readings: {}, last: {} };
  const found = token.deployment.chains.map((desired) => {
    const row = rows.find((candidate) => candidate.chain === desired.chain);
    return { chain: desired.chain, row, state: lastState(row, desired) };
  });
  const symbol = found.find(({ state }) => state?.token.symbol)?.state?.token.symbol ?? null;
  for (const { chain, row, state } of found) {
    // A Solana mint need not have a symbol, and it is the same token on every chain.
    if (state) state.token.symbol ??= symbol;
    if (state && row?.readAt) observation.last[chain] = { state, readAt: row.readAt };

    let reading: Reading;
    if (platformOf(chain) === null) reading = { read: "unsupported" };
    else if (row?.error) reading = { read: "unreachable", error: row.error };
    else if (!state || !row?.readAt) reading = { read: "unreachable", error: "It has not been read yet." };
    else if (Date.now() - row.readAt.getTime() <= maxAgeMs()) reading = { read: "ok", state };
    else reading = { read: "unreachable", error: "Its last reading is too old to trust." };
    observation.readings[chain] = reading;
    if (state && row?.shortfall) observation.shortfall = fromStoredJson(row.shortfall);
  }
  return observation;
}

/** From the database alone, so that pages wait for no RPC. */
export async function loadObservation(db: Db, token: TokenConfig): Promise<Observation> {
  return observe(token, await db.chainReading.findMany({ where: { tokenSlug: token.slug } }));
}

/** The same for many tokens, in one query. */
export async function loadObservations(
  db: Db,
  tokens: TokenConfig[],
): Promise<(Observation & { token: TokenConfig })[]> {
  const rows = await db.chainReading.findMany({ where: { tokenSlug: { in: tokens.map(({ slug }) => slug) } } });
  return tokens.map((token) => {
    const own = rows.filter(({ tokenSlug }) => tokenSlug === token.slug);
    return { token, ...observe(token, own) };
  });
}

interface Taken {
  slug: string;
  chain: Chain;
  reading: Reading;
  last?: ChainState;
  began: Date;
}

/** Stores a reading, unless a later block has been seen: time must not run backwards. */
async function store(db: Db, { slug, chain, reading, last, began }: Taken): Promise<void> {
  const key = { tokenSlug: slug, chain };
  if (reading.read === "unreachable") {
    await db.chainReading.updateMany({ where: key, data: { error: reading.error } });
  } else if (reading.read === "ok") {
    const { state } = reading;
    // A lower block with a later time is a reorganised or restarted chain, not a node that lags.
    const isLater = last !== undefined && (state.time > last.time || isPostdated(last, state));
    const replaces = isLater ? Math.max(last.block, state.block) : state.block;
    await db.chainReading.updateMany({
      where: { ...key, floor: { lte: replaces } },
      data: {
        state: toStoredJson(state),
        readAt: new Date(),
        floor: state.block,
        error: null,
        signers: signersOn(state),
        ...(!state.paused && { runningAt: began, ...(last?.paused && { unpausedAt: began }) }),
      },
    });
  }
}

/** Stores the shortfall that stands after these readings, so that it outlives an outage. */
async function withShortfall(
  db: Db,
  token: TokenConfig,
  { shortfall: before, ...rest }: Observation,
): Promise<Observation> {
  const shortfall = shortfallAfter(token.deployment, rest.readings, before);
  if (shortfall?.message !== before?.message) {
    const data = { shortfall: shortfall ? toStoredJson(shortfall) : null };
    await db.chainReading.updateMany({ where: { tokenSlug: token.slug }, data });
  }
  return { ...rest, ...(shortfall && { shortfall }) };
}

/** Reads a token's chains (or only some) now, and stores each as it answers. */
export async function refreshObservation(db: Db, token: TokenConfig, only?: Chain[]): Promise<Observation> {
  const { slug, network, deployment } = token;
  const chains = (token.removed ? [] : deployment.chains).filter(
    ({ chain }) => platformOf(chain) !== null && (only?.includes(chain) ?? true),
  );
  await db.chainReading.createMany({
    data: chains.map(({ chain }) => ({ tokenSlug: slug, chain })),
    skipDuplicates: true,
  });
  const [overrides, rows] = await Promise.all([
    overridesFor(db, network),
    db.chainReading.findMany({ where: { tokenSlug: slug } }),
  ]);
  const { last } = observe(token, rows);
  const previous = Object.fromEntries(entriesOf(last).map(([chain, { state }]) => [chain, { read: "ok", state }]));
  const extraPeers = Object.fromEntries(
    rows.map((row) => [row.chain, (row.extraPeers as PeerChain[]).map(wormholeChainId).map(chainOfId)]),
  );

  await Promise.all(
    chains.map(async (desired) => {
      const { chain } = desired;
      const options = { overrides, memories: db.endpointMemories, previous, extraPeers, implementations: true };
      const began = new Date();
      const readings = await readDeployment({ network, chains: [desired] }, options);
      const reading = readings[chain];
      if (reading) await store(db, { slug, chain, reading, last: last[chain]?.state, began });
    }),
  );
  return withShortfall(db, token, await loadObservation(db, token));
}
