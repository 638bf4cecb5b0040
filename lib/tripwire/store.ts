import type { Db, Tx } from "@/lib/db";
import { storeTrip } from "@/lib/incidents/trips";
import { sentenceOf, type Difference } from "@/lib/monitor/changes/difference";
import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { actionOf, type TripwireSettings } from "@/lib/ntt/tripwire/settings";
import type { Span } from "@/lib/platforms/history";
import { steadyNow } from "@/lib/runtime/clock";
import { listTokens } from "@/lib/tokens/config";
import { overridesFor } from "@/lib/tokens/endpoints";
import { loadObservations } from "@/lib/tokens/readings";
import { changesControl } from "./control";
import { unproposedChange } from "./evidence";
import type { Progress } from "./guarded";
import type { ChainProgress, Watchlist } from "./guards";
import { loadSettings, settingsOf } from "./settings-store";

/** Older evidence is too old to pause, and the database would still refuse to store it twice. */
const MOST_TRIPPED = 1_000;
/** A provider may show a leg's effect this long after the console saw it execute. */
const EXECUTED_MS = 30 * 60_000;
/** Progress that has nothing new but its time and its checkpoint is saved this often. */
const SAVE_MS = 15_000;

async function proposedFor(db: Db, tokenSlug: string): Promise<{ chain: string; changes: Change[] }[]> {
  const OR = [
    { watched: true, settledAt: null },
    { status: "executed", settledAt: { gte: new Date(Date.now() - EXECUTED_MS) } },
  ];
  const where = { purpose: "change", proposal: { tokenSlug }, OR };
  const legs = await db.leg.findMany({ where, select: { chain: true, changes: true } });
  return legs.map(({ chain, changes }) => ({ chain, changes: fromStoredJson(changes) }));
}

export async function loadProgress(db: Tx, token: string): Promise<ChainProgress[]> {
  const rows = await db.tripwireProgress.findMany({ where: { tokenSlug: token } });
  return rows.map(({ chain, manager, data }) => ({
    token,
    chain: chain as Chain,
    manager,
    progress: fromStoredJson(data),
  }));
}

/** The tokens whose tripwire is on and that `pick` chooses, with every chain of theirs that has been read. */
export async function loadWatchlist(db: Db, pick: (settings: TripwireSettings) => boolean): Promise<Watchlist> {
  const list: Watchlist = { loadedAt: steadyNow(), tokens: [], overrides: {} };
  const rows = await db.tripwire.findMany();
  const settingsFor = (slug: string): TripwireSettings => settingsOf(rows.find(({ tokenSlug }) => tokenSlug === slug));
  if (![null, ...rows].map(settingsOf).some(pick)) return list;
  const isPicked = ({ slug }: { slug: string }): boolean => settingsFor(slug).mode !== "off" && pick(settingsFor(slug));

  for (const { token, last } of await loadObservations(db, (await listTokens(db)).filter(isPicked))) {
    const { slug, name, network, deployment } = token;
    const settings = settingsFor(slug);
    const [trips, saved, legs] = await Promise.all([
      db.trip.findMany({
        where: { tokenSlug: slug },
        select: { key: true },
        orderBy: { at: "desc" },
        take: MOST_TRIPPED,
      }),
      loadProgress(db, slug),
      actionOf(settings, "unproposed-change") === "pause" ? proposedFor(db, slug) : [],
    ]);
    const chains = deployment.chains.flatMap((desired) => {
      const { chain, manager } = desired;
      const reading = last[chain];
      if (reading === undefined) return [];
      const proposed = legs.filter((leg) => leg.chain === chain).map(({ changes }) => changes);
      const progress = saved.find((row) => row.chain === chain && row.manager === manager)?.progress ?? null;
      return { desired, state: reading.state, readAt: reading.readAt.getTime(), proposed, progress };
    });
    list.overrides[network] ??= await overridesFor(db, network);
    const tripped = trips.map(({ key }) => key);
    const closed = { tokenSlug: slug, closedAt: { not: null } };
    const closedIncidents = trips.length === 0 ? 0 : await db.incident.count({ where: closed });
    list.tokens.push({ token: slug, name, network, settings, chains, tripped, closedIncidents });
  }
  return list;
}

const newsIn = (progress: Progress | null | undefined): string =>
  toStoredJson({ ...progress, sweptAt: 0, checkpoint: null });

/** Saves the progress that differs from what was in the list. */
export async function saveProgress(db: Db, { tokens }: Watchlist, all: ChainProgress[]): Promise<void> {
  for (const { token, chain, manager, progress } of all) {
    const given = tokens.find((each) => each.token === token)?.chains.find(({ state }) => state.chain === chain);
    const isSame = newsIn(given?.progress) === newsIn(progress);
    if (!given || (isSame && progress.sweptAt - (given.progress?.sweptAt ?? 0) < SAVE_MS)) continue;
    const data = { manager, data: toStoredJson(progress), savedAt: new Date() };
    const place = { tokenSlug: token, chain };
    await db.tripwireProgress.upsert({
      where: { tokenSlug_chain: place },
      create: { ...place, ...data },
      update: data,
    });
  }
}

/** Stores the trip that some unexplained changes call for, unless a guard has. Says whether they call for one. */
export async function tripOnChanges(
  tx: Tx,
  token: string,
  { before, after, changes, transactionId }: Span & { changes: Difference[]; transactionId: string | null },
): Promise<boolean> {
  const found = changes.filter((difference) => changesControl(difference, before));
  if (found.length === 0 || actionOf(await loadSettings(tx, token), "unproposed-change") === "off") return false;
  const earlier = await tx.trip.findMany({
    where: { tokenSlug: token, rule: "unproposed-change" },
    select: { data: true },
  });
  const sentences = found.map((difference) => sentenceOf(difference, after.token.symbol));
  const isIt = ({ data }: { data: string }): boolean => {
    const { chain, block, message } = JSON.parse(data) as { chain: string; block: number; message: string };
    return chain === after.chain && block > before.block && sentences.every((sentence) => message.includes(sentence));
  };
  if (earlier.some(isIt)) return true;
  const evidence = unproposedChange(after, sentences, transactionId);
  await storeTrip(tx, token, { ...evidence, at: new Date().toISOString(), pauses: false });
  return true;
}
