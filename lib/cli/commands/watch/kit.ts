import type { Alert } from "@/lib/alerts/alert";
import { emergencyAlert } from "@/lib/alerts/emergency-alert";
import type { Chain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import { auditOf } from "@/lib/pause/journal-entry";
import { verdictOf, type StoredDrill } from "@/lib/pause/readiness";
import { PauseService } from "@/lib/pause/service";
import { nameOf, type PauseTarget } from "@/lib/pause/snapshot";
import { ownerSignersOf, type Target } from "@/lib/platforms/pause/target";
import { steadyNow } from "@/lib/runtime/clock";
import type { Shutdown } from "@/lib/runtime/shutdown";
import { wordsFor } from "../pause/chain";
import { drillKept } from "../pause/drill";
import type { PauseSetup } from "../pause/setup";
import type { Tell } from "./output";

interface KitOptions {
  /** The slug of the file's token. */
  token: string;
  shutdown: Shutdown;
  tell: Tell;
  alert(alert: Alert): void;
  stateOf(chain: Chain): { state: ChainState; readAt: number } | undefined;
}

/** A kit's armed pauses, held by the same service as a console's, and drilled so that a stale kit is noticed. */
export class KitPauses {
  readonly service: PauseService;
  readonly #drills = new Map<Target, StoredDrill>();
  /** What was last said of each run. */
  readonly #told = new Map<string, string>();

  constructor(
    readonly setup: PauseSetup,
    private readonly options: KitOptions,
  ) {
    this.service = new PauseService({
      senders: Promise.resolve(setup.senders),
      shutdown: options.shutdown,
      refresh: () => this.share(),
      record: (entry) => {
        const audit = auditOf(entry);
        const alert = audit && emergencyAlert(audit, entry.name);
        // Whoever is paged must be able to tell this press from a console's.
        const own = entry.type === "pressed" && { lines: [`ntt-console watch: ${audit?.summary}`] };
        if (alert) options.alert({ ...alert, ...own });
        this.tellProgress();
      },
    });
  }

  targets(): PauseTarget[] {
    const { own, targets, deployment } = this.setup;
    return targets.map((target) => {
      const reading = own.includes(target) ? this.options.stateOf(target.chain) : undefined;
      const { state = null, readAt = 0 } = reading ?? {};
      const mode = state?.mode ?? deployment.chains.find(({ manager }) => manager === target.manager)?.mode;
      return {
        ...target,
        ...(state && { owner: state.owner, ownerSigners: ownerSignersOf(state) }),
        token: own.includes(target) ? this.options.token : target.manager,
        ...{ state, readAt, locking: mode === "locking", drill: this.#drills.get(target) ?? null },
        ...{ readError: null, runningAt: state?.paused === false ? readAt : 0, unpausedAt: 0, run: null },
        ...{ proposal: null, standingUnpauses: [], pauseVotes: [], displaces: [] },
      };
    });
  }

  share(): Promise<void> {
    const { deployment, overrides } = this.setup;
    const snapshot = { loadedAt: steadyNow(), targets: this.targets(), overrides: { [deployment.network]: overrides } };
    return this.service.remember(snapshot);
  }

  /** Simulates one chain's pause. It alerts when one that worked no longer does, and when it works again. */
  async drill(chain: Chain): Promise<void> {
    const target = this.setup.own.find((each) => each.chain === chain);
    const state = this.options.stateOf(chain)?.state;
    if (target === undefined || state === undefined) return;
    const before = this.#drills.get(target)?.verdict;
    const drill = await drillKept(this.setup, target, state);
    if (before !== undefined && drill.obstacles.some(({ code }) => code === "unreachable")) return;
    const verdict = verdictOf(drill, before ?? "unarmed");
    const kept = { squadsPauses: target.squadsPauses, queued: [], basis: "" };
    this.#drills.set(target, { ...drill, ...kept, verdict, ranAt: Date.now() });
    await this.share();
    if (before === undefined || (before === "ready") === (verdict === "ready")) return;

    const why = drill.obstacles.map(({ message }) => message).join(" ");
    const [kind, summary] =
      verdict === "ready"
        ? ["emergency.ready", `The kit can pause ${nameOf(target)} again.`]
        : ["emergency.not-ready", `The kit cannot pause ${nameOf(target)}. ${why} Restart with a new kit.`];
    const entry = { actor: { type: "system" }, token: this.options.token, seq: Date.now() } as const;
    const alert = emergencyAlert({ ...entry, kind, summary, chain }, target.name);
    if (alert) this.options.alert({ ...alert, condition: `kit ${this.options.token} ${chain}` });
  }

  /** Prints each step of the pauses that has not been printed. */
  tellProgress(): void {
    const runs = this.service.runs.latest();
    for (const { token, chain, name } of runs.size === 0 ? [] : this.targets()) {
      const run = runs.get(`${token}/${chain}`);
      if (run === undefined) continue;
      const { progress, outcome, pressedAt } = run;
      const words = outcome === "expired" ? "not paused, and no longer tried" : wordsFor(progress);
      if (this.#told.get(`${token}/${chain}`) === `${pressedAt} ${words}`) continue;
      this.#told.set(`${token}/${chain}`, `${pressedAt} ${words}`);
      const transactionId = "transactionId" in progress ? progress.transactionId : null;
      this.options.tell("pause", `${nameOf({ name, chain })}: ${words}`, {
        name,
        chain,
        phase: progress.phase,
        transactionId,
      });
    }
  }
}
