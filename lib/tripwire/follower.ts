import type { Hex } from "@/lib/ntt/address";
import type { Cursor, DeliveryReader, Excess, Managed, Sweep } from "@/lib/platforms/deliveries";
import { reasonOf } from "./cases";
import { Recent } from "./recent";

/** A provider's nodes can differ by a block or two, and then its logs and its amounts do not add up for a moment. */
const EXCESS_FIRM_MS = 3_000;
/** With no transaction to show for it, the list of transactions may only be late. */
const UNTRACED_FIRM_MS = 10_000;
/** A node that has stopped following its chain goes on answering, and would hide every later block. */
const STUCK_MS = 5 * 60_000;

export interface Swept extends Pick<Sweep, "arrivals" | "settingsAt" | "skipped" | "unread"> {
  /** Those that this endpoint has gone on showing. */
  excesses: Excess[];
  hasMoved: boolean;
  /** Whether to sweep again soon, with or without a new block. */
  isUnfinished: boolean;
}

/** Reads one chain's blocks in order, through one endpoint. Every endpoint has its own, so none can hide a block. */
export class Follower {
  cursor: Cursor;
  /** The block in which this endpoint showed each message id being sent. */
  readonly sends = new Recent<Hex, number>();
  /** When a sweep last showed the chain as it is, and why the latest did not. */
  sweptAt = 0;
  error: string | null = null;
  isUnfinished = false;
  isSubscribed = false;
  #excessSince: number | null = null;
  #sweeping: Promise<Swept | null> | null = null;

  constructor(
    readonly reader: DeliveryReader,
    cursor: Cursor,
  ) {
    this.cursor = cursor;
  }

  /** Null where the endpoint fails. A call during a sweep shares that sweep. */
  sweep(managed: Managed): Promise<Swept | null> {
    return (this.#sweeping ??= this.#sweep(managed)
      .catch((error: unknown) => {
        this.error = reasonOf(error);
        return null;
      })
      .finally(() => (this.#sweeping = null)));
  }

  /** Moves on to a block up to which nothing is known to have happened. It was the newest at `readAt`. */
  passQuiet(cursor: Cursor, readAt: number): void {
    if (this.#sweeping !== null || this.isUnfinished) return;
    if (cursor.block > this.cursor.block) this.cursor = cursor;
    this.#answered(readAt);
  }

  #answered(at: number): void {
    const { time } = this.cursor;
    if (this.isUnfinished || at - time * 1000 < STUCK_MS) [this.sweptAt, this.error] = [Date.now(), null];
    else
      this.error = `Its newest block is over ${STUCK_MS / 60_000} minutes old: the RPC is stuck, or the chain makes no blocks.`;
  }

  async #sweep(managed: Managed): Promise<Swept> {
    const before = this.cursor;
    const { cursor, sends = [], excesses = [], isBehind = false, ...news } = await this.reader.sweep(managed, before);
    for (const { messageId, block } of sends) this.sends.set(messageId, block);
    this.#excessSince = excesses.length === 0 ? null : (this.#excessSince ?? Date.now());
    // The same blocks are read again until the excess goes away, or has lasted.
    const firmMs = excesses.some(({ transaction }) => transaction === null) ? UNTRACED_FIRM_MS : EXCESS_FIRM_MS;
    const isHeld = this.#excessSince !== null && Date.now() - this.#excessSince < firmMs;
    if (!isHeld) [this.cursor, this.#excessSince] = [cursor, null];
    this.isUnfinished = isBehind || isHeld;
    this.#answered(Date.now());
    const hasMoved = cursor.block !== before.block;
    return { ...news, excesses: isHeld ? [] : excesses, hasMoved, isUnfinished: this.isUnfinished };
  }
}
