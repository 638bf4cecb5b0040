import type { Sources } from "./verdict";
import type { Doubt, Found, Guarded } from "./guarded";

/** What each rule is given by its guard. */
export interface RuleContext extends Sources {
  guarded(): Guarded;
  /** The keys of the evidence that has tripped. */
  tripped: ReadonlySet<string>;
  judgesChanges(): boolean;
  /** Gives the host a moment to bring the proposed changes up to date. */
  refresh(): Promise<void>;
  report(found: Found): void;
  doubt(doubt: Doubt): void;
  /** How long something may go unchecked before it is reported. */
  doubtAfterMs: number;
}
