import { isFor } from "@/lib/alerts/kinds";
import { appendAudit, type Actor } from "@/lib/audit";
import { tripOf } from "@/lib/incidents/trips";
import type { Chain } from "@/lib/ntt/chains";
import { distinctUrls } from "@/lib/ntt/rpc-entries";
import { mayPause, type TripwireSettings } from "@/lib/ntt/tripwire/settings";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import type { ArmedPauses } from "@/lib/pause/armed-pauses";
import { runDrills } from "@/lib/pause/drills";
import { isGoverned } from "@/lib/pause/snapshot";
import { deliveriesFor } from "@/lib/platforms";
import type { TokenConfig } from "@/lib/tokens/config";
import { gapsIn, type Gap } from "./gaps";
import type { TripwireLink } from "./jobs";
import { blockMsOf, callsADay, type CallsADay } from "./pace";
import { loadSettings } from "./settings-store";
import { loadProgress } from "./store";

const LATEST_TRIPS = 10;
/** A delivery that is judged within this time is not worth showing. */
const BRIEF_MS = 5_000;

export interface TripwireChain {
  chain: Chain;
  endpoints: number;
  /** How many of them announce their blocks, while the tripwire follows every block. */
  subscribed: number;
  /** What following every block would cost each endpoint. */
  callsADay: CallsADay;
  /** Null until it has been checked, and while the tripwire is off. Times are in ISO 8601. */
  checkedAt: string | null;
  error: string | null;
  /** The deliveries that are not yet known to be backed. */
  waiting: { transactionId: string; from: string | null; since: string; reason: string | null }[];
}

export interface TripwireView extends TripwireSettings {
  followsEveryBlock: boolean;
  chains: TripwireChain[];
  /** What would weaken an automatic pause, whatever the mode is now. */
  gaps: Gap[];
  /** The latest, newest first. */
  trips: (Trip & { incident: number })[];
}

export async function tripwireView(pauses: ArmedPauses, { slug, network }: TokenConfig): Promise<TripwireView> {
  const { db } = pauses;
  const [snapshot, settings, saved, trips] = await Promise.all([
    pauses.refresh(),
    loadSettings(db, slug),
    loadProgress(db, slug),
    db.trip.findMany({ where: { tokenSlug: slug }, orderBy: { at: "desc" }, take: LATEST_TRIPS }),
  ]);
  // A chain with no URL of its own uses the Wormhole SDK's one.
  const endpointsOf = (chain: Chain): number =>
    distinctUrls(snapshot.overrides[network]?.[chain]?.rpc ?? []).length || 1;
  const own = snapshot.targets.filter(({ token }) => token === slug);
  const chains = own.filter(isGoverned).map(async ({ chain, manager }): Promise<TripwireChain> => {
    const row = settings.mode === "off" ? undefined : saved.find((it) => it.chain === chain && it.manager === manager);
    const { sweptAt = 0, error = null, subscribed = 0, waiting = [] } = row?.progress ?? {};
    return {
      ...{ chain, endpoints: endpointsOf(chain), subscribed, error },
      callsADay: callsADay((await deliveriesFor(chain)).cost, blockMsOf(chain)),
      checkedAt: sweptAt === 0 ? null : new Date(sweptAt).toISOString(),
      waiting: waiting
        .filter(({ since }) => Date.now() - since > BRIEF_MS)
        .map(({ transaction, since, ...rest }) => ({
          ...rest,
          transactionId: transaction,
          since: new Date(since).toISOString(),
        })),
    };
  });
  return {
    ...settings,
    followsEveryBlock: mayPause(settings),
    chains: await Promise.all(chains),
    gaps: own.flatMap((target) => gapsIn(target, { targets: snapshot.targets, endpoints: endpointsOf(target.chain) })),
    trips: trips.map((row) => ({ ...tripOf(row), incident: row.incidentId })),
  };
}

export interface TripwireDrill {
  /** The names of the channels that were sent its alert. */
  channels: string[];
  gaps: Gap[];
}

/** Simulates the token's armed pauses, and sends the alert of a made-up trip the way that a real one goes. */
export async function drillTripwire(
  pauses: ArmedPauses,
  token: TokenConfig,
  { link, actor }: { link: TripwireLink; actor: Actor },
): Promise<TripwireDrill> {
  const { db } = pauses;
  const { slug, name, deployment } = token;
  await runDrills(pauses, (target) => target.token === slug);
  const { mode, rules, inflow, gaps } = await tripwireView(pauses, token);
  const about = { chain: deployment.chains[0]?.chain ?? "Ethereum", notes: gaps.map(({ message }) => message) };
  const alert = await link.drillTripwire({ token: slug, name, settings: { mode, rules, inflow } }, about);
  const channels = (await db.alertChannel.findMany()).filter((channel) => isFor(channel, alert)).map((it) => it.name);
  const summary = `Drilled the tripwire of ${name}, and alerted ${channels.join(", ") || "no channel"}`;
  const details = { channels, gaps: gaps.map(({ chain, code }) => ({ chain, code })) };
  await db.$transaction((tx) => appendAudit(tx, { actor, kind: "tripwire.drilled", token: slug, summary, details }));
  return { channels, gaps };
}
