import { randomBytes } from "node:crypto";
import { addressOf } from "./accounts";
import type { ChainTime } from "./engine";

const SLOT_MILLISECONDS = 400;
const BLOCKHASH_LIFETIME = 150;
// Slots run ahead of block heights, as on a real cluster, so that a client that confuses them fails here too.
const SKIPPED_SLOTS = 1000;

/** The chain's time, slots and blockhashes. Slots follow the wall clock, and each transaction takes one more. */
export class Clock {
  /** How far the chain's time is ahead of the wall clock. */
  offsetSeconds = 0;
  private readonly startedAt = performance.now();
  private extraBlocks = 1;
  private latest = { blockhash: "", lastValidBlockHeight: 0 };
  private readonly lastValidHeights = new Map<string, number>();

  blockHeight(): number {
    return this.extraBlocks + Math.floor((performance.now() - this.startedAt) / SLOT_MILLISECONDS);
  }

  now(): ChainTime {
    return {
      slot: this.blockHeight() + SKIPPED_SLOTS,
      unixTimestamp: Math.floor(Date.now() / 1000) + this.offsetSeconds,
    };
  }

  timeOfSlot(slot: number): number {
    const now = this.now();
    return now.unixTimestamp - Math.floor(((now.slot - slot) * SLOT_MILLISECONDS) / 1000);
  }

  nextBlock(): void {
    this.extraBlocks += 1;
  }

  expireBlockhashes(): void {
    this.extraBlocks += BLOCKHASH_LIFETIME + 1;
  }

  latestBlockhash(): { blockhash: string; lastValidBlockHeight: number } {
    const lastValidBlockHeight = this.blockHeight() + BLOCKHASH_LIFETIME;
    if (this.latest.lastValidBlockHeight !== lastValidBlockHeight) {
      for (const old of this.lastValidHeights.keys()) if (!this.isValid(old)) this.lastValidHeights.delete(old);
      this.latest = { blockhash: addressOf(randomBytes(32)), lastValidBlockHeight };
      this.lastValidHeights.set(this.latest.blockhash, lastValidBlockHeight);
    }
    return this.latest;
  }

  isValid(blockhash: string): boolean {
    return this.blockHeight() <= (this.lastValidHeights.get(blockhash) ?? -1);
  }
}
