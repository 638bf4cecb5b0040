import type { Alert } from "@/lib/alerts/alert";
import type { Chain } from "@/lib/ntt/chains";
import { actionOf } from "@/lib/ntt/tripwire/settings";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import type { PauseService } from "@/lib/pause/service";
import { keyOf } from "@/lib/pause/snapshot";
import { log } from "@/lib/runtime/log";
import { tripAlert, type Named } from "./alerts";
import type { Found, Guarded } from "./guarded";
import { Recent } from "./recent";

/** A flood of forgeries must not flood the pager, nor restart a pause that is on its way. */
const ALERTS = { most: 5, withinMs: 5 * 60_000 };
const PRESS_COVERS_MS = 60_000;

export type Respondent = Named & Pick<Guarded, "settings" | "closedIncidents">;

export interface ResponderOptions {
  /** Null where there is nothing to pause with. */
  service: PauseService | null;
  /** Neither may wait for anything. */
  record(token: string, trip: Trip): void;
  alert(alert: Alert): void;
}

/** Acts on evidence, once: it records the trip, pauses if its rule says so, and alerts. */
export class Responder {
  readonly #options: ResponderOptions;
  readonly #taken = new Recent<string, true>();
  readonly #alertedAt = new Map<string, number[]>();
  readonly #pressedAt = new Map<string, number>();

  constructor(options: ResponderOptions) {
    this.#options = options;
  }

  take(guarded: Respondent, found: Found): void {
    const { token, settings, closedIncidents = 0 } = guarded;
    const { evidence, isFresh } = found;
    if (this.#taken.has(`${token} ${evidence.key}`)) return;
    this.#taken.set(`${token} ${evidence.key}`, true);
    const isSetToPause = actionOf(settings, evidence.rule) === "pause";
    const trip = { ...evidence, at: new Date().toISOString(), pauses: isSetToPause && isFresh };
    this.#options.record(token, trip);
    if (trip.pauses) this.#press(token, found);

    const why = isFresh ? "this rule is set to alert" : "it happened too long ago, or before the tripwire was watching";
    const outcome = trip.pauses
      ? this.#pauseOutcome(token)
      : `Nothing was paused: ${why}. Pause now if it is not yours.`;
    // Closing an incident resolves its alerts, so the next trip must alert however many came before.
    const topic = `${token} ${closedIncidents} ${trip.rule} ${trip.pauses}`;
    const recent = (this.#alertedAt.get(topic) ?? []).filter((at) => Date.now() - at < ALERTS.withinMs);
    if (recent.length >= ALERTS.most) return;
    this.#alertedAt.set(topic, [...recent, Date.now()]);
    const more =
      recent.length === ALERTS.most - 1 ? ["For a few minutes, more of these are recorded with no alert."] : [];
    this.#options.alert(tripAlert(guarded, trip, [outcome, ...more]));
  }

  /** Sends the alert of a made-up trip, as a drill. It pauses nothing, and opens no incident. */
  drill(guarded: Respondent, { chain, notes }: { chain: Chain; notes: string[] }): Alert {
    const at = new Date().toISOString();
    const pauses = guarded.settings.mode === "pause";
    const unknown = { from: null, transactionId: null, amount: null, recipient: null, transfer: null };
    const message = "This trip is made up. No transaction was sent.";
    const key = `drill ${at}`;
    const trip: Trip = {
      key,
      rule: "unbacked-delivery",
      chain,
      message,
      block: 0,
      blockTime: at,
      at,
      pauses,
      ...unknown,
    };
    const would = pauses ? "A real one would pause every armed chain." : "A real one would alert, and pause nothing.";
    const alert: Alert = { ...tripAlert(guarded, trip, [would, ...notes]), condition: undefined, drill: true };
    this.#options.alert(alert);
    return alert;
  }

  /** Whoever is paged must not be told that a chain is being paused when nothing can pause it. */
  #pauseOutcome(token: string): string {
    const left = this.#options.service?.needingAPerson(token) ?? null;
    if (left === null) return "The pause has been pressed. Check that each chain is paused.";
    if (left.length === 0) return "The armed pauses are being sent on every chain. Check that each one lands.";
    return `Pause ${left.join(", ")} by hand now: no armed pause is ready to be sent there. Any others are being sent.`;
  }

  #press(token: string, { evidence: { chain }, seenAt }: Found): void {
    const { service } = this.#options;
    const run = service?.runs.latest().get(keyOf({ token, chain }));
    const isRecent = Date.now() - (this.#pressedAt.get(token) ?? 0) < PRESS_COVERS_MS;
    if (isRecent && run && (run.outcome === null || seenAt <= run.at)) return;
    this.#pressedAt.set(token, Date.now());
    service
      ?.press({ tokens: [token], also: service.inTheWayOf(token), actor: { type: "system" } })
      .catch((error: unknown) => log.error({ error, token }, "The tripwire could not pause"));
  }
}
