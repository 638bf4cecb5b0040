import type { Alert } from "@/lib/alerts/alert";
import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import type { Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { mayPause } from "@/lib/ntt/tripwire/settings";
import { within } from "@/lib/runtime/clock";
import { log } from "@/lib/runtime/log";
import { settings } from "@/lib/runtime/settings";
import { BUDGET_SPENT, budgetOf, spend } from "@/lib/tokens/budget";
import { doubtAlert } from "./alerts";
import type { ChainGuard } from "./chain-guard";
import type { GuardOptions } from "./guard";
import type { Found } from "./guarded";
import { Guards, type ChainProgress, type Watchlist } from "./guards";
import type { Respondent } from "./responder";
import { Review } from "./review";
import { Rounds } from "./rounds";
import { loadWatchlist, saveProgress } from "./store";

/** What the tripwire asks of the process that holds the pause. */
export interface TripwireLink {
  /** Hands over the tokens whose tripwire may pause, and returns how far it has checked them. */
  rememberTripwires(list: Watchlist): Promise<ChainProgress[]>;
  /** Acts on evidence that the app has found. */
  trip(guarded: Respondent, found: Found): Promise<void>;
  /** Sends the alert of a made-up trip, and returns it. */
  drillTripwire(guarded: Respondent, about: { chain: Chain; notes: string[] }): Promise<Alert>;
  alert(alert: Alert): Promise<void>;
}

/** A chain that hangs holds up the next round for this long. */
const PATIENCE_MS = 10_000;
const REVIEW_POLLS = 4;

/** Brings the guards that follow every block up to date, and saves their progress. */
export async function shareTripwires(db: Db, link: TripwireLink): Promise<void> {
  const list = await loadWatchlist(db, mayPause);
  await saveProgress(db, list, await link.rememberTripwires(list));
}

function budgetedGuards(db: Db, link: TripwireLink, options: Pick<GuardOptions, "resumes"> = {}): Guards {
  const logged = (error: unknown): void => log.error({ error }, "The tripwire could not reach the pause process");
  return new Guards({
    ...options,
    memories: db.endpointMemories,
    onFound: ({ token, name, settings, closedIncidents }, found) =>
      void link.trip({ token, name, settings, closedIncidents }, found).catch(logged),
    onDoubt: (guarded, doubt, change) => void link.alert(doubtAlert(guarded, doubt, change)).catch(logged),
    async paid<T>({ state }: ChainGuard, work: () => Promise<T>) {
      const results: T[] = [];
      const budget = await budgetOf(db, state);
      await spend(db, { budget, priority: "routine" }, async () => results.push(await work()));
      if (results.length === 0) throw new UserError(BUDGET_SPENT, "unavailable");
      return results[0] as T;
    },
  });
}

/** Guards the tokens that are in alert mode, within their chains' budgets. */
function alertModeJob(link: TripwireLink): Job {
  const rounds = new Rounds();
  let guards: Guards | undefined;
  return {
    name: "tripwire",
    everySeconds: () => Math.max(settings().pollSeconds / 5, 2),
    async run(db) {
      guards ??= budgetedGuards(db, link);
      const list = await loadWatchlist(db, (each) => !mayPause(each));
      await guards.update(list);
      await within(PATIENCE_MS, Promise.all([...guards.byToken.values()].map((guard) => rounds.run(db, guard))));
      guards.takeStock();
      await saveProgress(db, list, guards.progress());
    },
    stop() {
      guards?.stop();
      guards = undefined;
    },
  };
}

/** Looks back through stored transfers, in either mode. Its guards sweep nothing. */
function reviewJob(link: TripwireLink): Job {
  const review = new Review();
  let guards: Guards | undefined;
  return {
    name: "tripwire-review",
    everySeconds: () => REVIEW_POLLS * settings().pollSeconds,
    async run(db) {
      guards ??= budgetedGuards(db, link, { resumes: false });
      await guards.update(await loadWatchlist(db, () => true));
      for (const guard of guards.byToken.values()) await review.run(db, guard);
    },
    stop() {
      guards?.stop();
      guards = undefined;
    },
  };
}

export const tripwireJobs = (link: TripwireLink): Job[] => [
  { name: "tripwire-standby", everyProcess: true, everySeconds: () => 3, run: (db) => shareTripwires(db, link) },
  alertModeJob(link),
  reviewJob(link),
];
