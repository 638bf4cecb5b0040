import { actorName } from "@/lib/audit/entry";
import type { Db } from "@/lib/db";
import { formatAmount } from "@/lib/ntt/amount";
import { platformOf, type Chain, type Network, type PeerChain } from "@/lib/ntt/chains";
import { stateOf } from "@/lib/ntt/state";
import type { Stage } from "@/lib/ntt/transfers/transfer";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import { getToken, type TokenConfig } from "@/lib/tokens/config";
import { loadObservation } from "@/lib/tokens/readings";
import { symbolOf } from "@/lib/tokens/symbol";
import { standingUnbacked } from "@/lib/tokens/unbacked";
import { listQueued } from "@/lib/transfers/list";
import { entriesDuring, ownEntries } from "./entries";
import type { Incident } from "./store";
import { timelineOf, type Timeline } from "./timeline";
import { tripOf } from "./trips";

/** Of the held transfers that are not unbacked. */
const MOST_HELD = 1_000;

export interface HeldTransfer {
  id: string | null;
  from: PeerChain | null;
  to: PeerChain | null;
  /** In tokens. */
  amount: string | null;
  recipient: string | null;
  /** Null for an unbacked one that the scan of transfers has yet to see. */
  stage: Stage | null;
  /** ISO 8601. */
  releaseAt: string | null;
  unbacked: boolean;
}

/** All that an incident's page, its JSON and its Markdown say. `chains` and `held` are as they stand now. */
export interface IncidentReport extends Incident {
  name: string;
  network: Network;
  symbol: string | null;
  /** Oldest first. */
  evidence: Trip[];
  timeline: Timeline;
  chains: { chain: Chain; state: "paused" | "running" | "unknown" | "not-managed" }[];
  /** Unbacked ones first. `unscanned` are the chains that may hold more. */
  held: { total: number; transfers: HeldTransfer[]; unscanned: Chain[] };
  notes: { at: string; by: string; text: string; closing: boolean }[];
}

async function heldNow(db: Db, token: TokenConfig): Promise<IncidentReport["held"]> {
  const [standing, queued] = await Promise.all([standingUnbacked(db, token.slug), listQueued(db, token, MOST_HELD)]);
  const iso = (time?: number | null): string | null => (time ? new Date(time * 1000).toISOString() : null);
  const releases = new Map(queued.transfers.map(({ id, releaseAt }) => [id, releaseAt]));
  const unbacked = standing
    .filter(({ held }) => held)
    .map(({ transfer: id, from, chain: to, amount, recipient, stage }): HeldTransfer => ({
      ...{ id, from, to, amount, recipient, stage, unbacked: true },
      releaseAt: iso(releases.get(id ?? "")),
    }));
  const others = queued.transfers
    .filter((transfer) => transfer.unbacked === null)
    .map(({ id, from, to, amount, recipient, stage, releaseAt }): HeldTransfer => ({
      ...{ id, from, to, recipient, stage, unbacked: false },
      amount: amount && formatAmount(amount),
      releaseAt: iso(releaseAt),
    }));
  return {
    total: queued.total + unbacked.filter(({ stage }) => stage === null).length,
    transfers: [...unbacked, ...others],
    unscanned: queued.chains.flatMap(({ chain, status, gap }) => (status === "current" && gap === null ? [] : chain)),
  };
}

export async function reportOn(db: Db, incident: Incident): Promise<IncidentReport> {
  const { id, openedAt } = incident;
  const token = await getToken(db, incident.token);
  const own = await ownEntries(db, incident);
  const [rows, entries, { readings, last }, held] = await Promise.all([
    db.trip.findMany({ where: { incidentId: id }, orderBy: [{ at: "asc" }, { key: "asc" }] }),
    entriesDuring(db, incident, own),
    loadObservation(db, token),
    heldNow(db, token),
  ]);
  const pressIds = entries.flatMap(({ details }) => (Object(details) as { pressId?: string }).pressId ?? []);
  const orders = await db.pauseOrder.findMany({
    where: { tokenSlug: token.slug, pressId: { in: pressIds }, outcome: "found-paused" },
  });
  const evidence = rows.map(tripOf);
  const names = token.deployment.chains.map(({ chain }) => chain);
  const timeline = timelineOf({
    ...{ openedAt, trips: evidence },
    chains: names.filter((chain) => platformOf(chain) !== null),
    entries: [...entries, ...own.filter(({ kind }) => kind === "incident.closed")],
    foundPaused: orders.flatMap(({ chain, endedAt }) => (endedAt ? { chain, at: endedAt.toISOString() } : [])),
  });

  function stateOn(chain: Chain): IncidentReport["chains"][number]["state"] {
    if (platformOf(chain) === null) return "not-managed";
    const state = stateOf(readings, chain);
    if (state === null) return "unknown";
    // A press reads its chain back sooner than the next poll does.
    const pausedAt = Date.parse(timeline.pausedAt[chain] ?? "");
    return state.paused || pausedAt > (last[chain]?.readAt.getTime() ?? 0) ? "paused" : "running";
  }

  return {
    ...{ ...incident, trips: evidence.length, name: token.name, network: token.network, evidence, timeline, held },
    symbol: symbolOf({ last }),
    chains: names.map((chain) => ({ chain, state: stateOn(chain) })),
    notes: own.flatMap(({ at, actor, kind, details }) => {
      const { text } = Object(details) as { text?: string };
      return text === undefined ? [] : { at, by: actorName(actor), text, closing: kind === "incident.closed" };
    }),
  };
}
