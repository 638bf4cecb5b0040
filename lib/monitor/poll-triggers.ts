import type { Db } from "@/lib/db";
import { PRESS_MS } from "@/lib/pause/run";
import type { WatchedChain } from "./changes/seen-change";

/**
 * The events that earn a chain one poll whatever its call budget: a pause that has landed or been undone, and a change
 * of its endpoints. They are read from the database, as any process may have caused them.
 */
export class PollTriggers {
  /** By token and chain: the latest events, and whether the poll that they earned was the last one. */
  readonly #served = new Map<string, { events: string; justNow: boolean }>();
  #eventsAt: (place: WatchedChain) => string = () => "";

  constructor(private readonly db: Db) {}

  async load(): Promise<void> {
    const recent = { gt: new Date(Date.now() - 2 * PRESS_MS) };
    const pauses = await this.db.pauseOrder.groupBy({
      by: ["tokenSlug", "chain"],
      where: { pressedAt: recent, OR: [{ endedAt: { not: null } }, { undoneAt: { not: null } }] },
      _max: { endedAt: true, undoneAt: true },
    });
    const endpoints = await this.db.auditEntry.groupBy({
      by: ["chain"],
      where: { kind: { in: ["endpoint.set", "endpoint.removed"] }, at: recent },
      _max: { seq: true },
    });
    this.#eventsAt = ({ tokenSlug, chain }) => {
      const pause = pauses.find((row) => row.tokenSlug === tokenSlug && row.chain === chain)?._max;
      const change = endpoints.find((row) => row.chain === chain)?._max;
      return pause || change ? JSON.stringify([pause, change]) : "";
    };
  }

  /** Whether the poll that is about to start is exempt from the budget. */
  async take(place: WatchedChain): Promise<boolean> {
    const [key, events] = [`${place.tokenSlug}/${place.chain}`, this.#eventsAt(place)];
    const served = this.#served.get(key);
    const isNew = events !== "" && events !== served?.events;
    this.#served.set(key, { events, justNow: isNew });
    if (isNew || !served?.justNow) return isNew;
    // A change is judged, and alerted, by the poll after the one that saw it.
    return (await this.db.seenChange.count({ where: { ...place, pending: { isEmpty: false } } })) > 0;
  }
}
