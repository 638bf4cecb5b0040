import { actorName, type AuditEntry } from "@/lib/audit/entry";
import type { Chain } from "@/lib/ntt/chains";
import { RULES } from "@/lib/ntt/tripwire/settings";
import type { Trip } from "@/lib/ntt/tripwire/trip";

export interface Moment {
  /** ISO 8601. */
  at: string;
  /** Since the start. */
  seconds: number;
  text: string;
  by: string | null;
  chain: Chain | null;
  transactionId: string | null;
  proposal: number | null;
}

export interface Timeline {
  /** The time of the first bad block, or with no trip, of the incident's opening. */
  startedAt: string;
  /** When it last began again, with a trip or a press after an unpause. The pause is then timed from there. */
  restartedAt: string | null;
  moments: Moment[];
  /** When each chain was first read as paused after the latest start. Null if it has not been. */
  pausedAt: Record<string, string | null>;
  /** From the latest start to the last chain paused. Null while any has not been. */
  secondsToPause: number | null;
}

export interface Happenings {
  openedAt: string;
  chains: string[];
  /** Oldest first. */
  trips: Trip[];
  entries: AuditEntry[];
  /** The chains that a press found paused, which leaves no audit entry. */
  foundPaused: { chain: string; at: string }[];
}

type Event = Pick<Moment, "at" | "text"> & Partial<Omit<Moment, "seconds">>;

interface Turn {
  at: string;
  to: "paused" | "running" | "undone";
}

const byTime = (a: { at: string }, b: { at: string }): number => Date.parse(a.at) - Date.parse(b.at);

/** A chain's clock may run ahead of the console's, but no block comes after the trip that it caused. */
const blockTimeOf = ({ blockTime, at }: Trip): string =>
  new Date(Math.min(Date.parse(blockTime), Date.parse(at))).toISOString();

/** Trips by rule and chain, each group in the order given. */
export function likeTrips(trips: Trip[]): [Trip, ...Trip[]][] {
  const groups = new Map<string, [Trip, ...Trip[]]>();
  for (const trip of trips) {
    const key = `${trip.rule} ${trip.chain}`;
    if (!groups.get(key)?.push(trip)) groups.set(key, [trip]);
  }
  return [...groups.values()];
}

/** The first trip of each rule on each chain, and one line for all that followed it. */
function tripEvents(trips: Trip[]): Event[] {
  return likeTrips(trips).flatMap(([first, ...later]) => {
    const { at, chain, rule, message, pauses } = first;
    const events: Event[] = [
      { at, chain, text: `The tripwire tripped${pauses ? ", and pressed the pause" : ""}. ${message}` },
    ];
    const last = later.at(-1);
    const count = later.length === 1 ? "One more trip" : `The last of ${later.length} more trips`;
    if (last) events.push({ at: last.at, chain, text: `${count} on ${chain}: ${RULES[rule].title.toLowerCase()}` });
    return events;
  });
}

function turnsOn(chain: string, { entries, foundPaused }: Happenings): Turn[] {
  const logged = entries.flatMap(({ at, kind, changes, ...entry }): Turn[] => {
    if (kind === "emergency.undone") return entry.chain === chain ? [{ at, to: "undone" }] : [];
    const change = changes.findLast((each) => each.kind === "paused" && each.chain === chain);
    return change && kind !== "proposal.created" ? [{ at, to: change.after ? "paused" : "running" }] : [];
  });
  const found = foundPaused.flatMap((item): Turn[] => (item.chain === chain ? [{ at: item.at, to: "paused" }] : []));
  return [...logged, ...found].sort(byTime);
}

/** The first pause that was on at or after the start, and that no reorganisation undid. */
function firstPause(turns: Turn[], startedAt: string): string | null {
  let since: string | null = null;
  for (const { at, to } of turns) {
    if (to === "running" && since !== null && at > startedAt) break;
    since = to === "paused" ? (since ?? at) : null;
  }
  return since;
}

/** One emergency within an incident. */
interface Round {
  startedAt: string;
  trips: Trip[];
}

/** The first round starts with the incident, and another with each trip or press that follows an unpause. */
function roundsOf(happenings: Happenings): [Round, ...Round[]] {
  const { openedAt, chains, trips, entries } = happenings;
  const unpauses = chains.flatMap((chain) => turnsOn(chain, happenings)).filter(({ to }) => to === "running");
  const alarms = [...trips, ...entries.filter(({ kind }) => kind === "emergency.pressed")].sort(byTime);
  let round: Round = { startedAt: openedAt, trips: [] };
  const rounds: [Round, ...Round[]] = [round];
  for (const alarm of alarms) {
    const { startedAt } = round;
    if (unpauses.some(({ at }) => at > startedAt && at < alarm.at))
      rounds.push((round = { startedAt: alarm.at, trips: [] }));
    if ("rule" in alarm) round.trips.push(alarm);
  }
  return rounds;
}

function firstBadBlock({ trips }: Round): Event | undefined {
  const blocks = trips.map((trip) => {
    const { chain, block, transactionId } = trip;
    return { at: blockTimeOf(trip), chain, transactionId, text: `The first bad block: ${block} on ${chain}` };
  });
  return blocks.sort(byTime)[0];
}

const secondsBetween = (from: string, to: string): number => Math.round((Date.parse(to) - Date.parse(from)) / 100) / 10;

export function timelineOf(happenings: Happenings): Timeline {
  const { chains, entries, foundPaused } = happenings;
  const rounds = roundsOf(happenings);
  const startOf = (round: Round): string => firstBadBlock(round)?.at ?? round.startedAt;
  const [first, ...later] = rounds;
  const [startedAt, again] = [startOf(first), later.at(-1)];
  // A bad block can be older than the unpause, and a pause that has been lifted since does not answer it.
  const pausedAt = Object.fromEntries(
    chains.map((chain) => [chain, firstPause(turnsOn(chain, happenings), again?.startedAt ?? startedAt)]),
  );

  const events = rounds.flatMap((round) => [firstBadBlock(round) ?? [], tripEvents(round.trips)].flat());
  events.push(
    ...entries.map(({ at, summary, actor, chain, transactionId, proposal }) => ({
      ...{ at, transactionId, proposal, text: summary },
      chain: chain as Chain | null,
      by: actor.type === "chain" ? null : actorName(actor),
    })),
    ...foundPaused
      .filter(({ chain, at }) => pausedAt[chain] === at)
      .map(({ chain, at }) => ({ at, chain: chain as Chain, text: `Found ${chain} paused` })),
  );
  const blank = { by: null, chain: null, transactionId: null, proposal: null };
  const times = Object.values(pausedAt);
  const isWhole = times.length > 0 && times.every((at) => at !== null);
  return {
    startedAt,
    restartedAt: again ? startOf(again) : null,
    moments: events.sort(byTime).map((event) => ({ ...blank, ...event, seconds: secondsBetween(startedAt, event.at) })),
    pausedAt,
    secondsToPause: isWhole ? Math.max(0, ...times.map((at) => secondsBetween(startOf(again ?? first), at))) : null,
  };
}
