import type { Address } from "@/lib/ntt/address";
import { governed, pauserFor, type Press } from "@/lib/platforms/pause/pauser";
import type { Senders } from "@/lib/platforms/pause/senders";
import type { EndpointMemories } from "@/lib/rpc/memories";
import { log } from "@/lib/runtime/log";
import type { Shutdown } from "@/lib/runtime/shutdown";
import { onChain } from "./drill";
import type { PauseTarget, PauseSnapshot } from "./snapshot";
import { pauseChain } from "./press";
import { advance, isOpen, isUnconfirmed, stopFollowing, undo, type TargetRun, type Recorder } from "./run-steps";

export interface DriverOptions {
  senders: Promise<Senders>;
  shutdown: Shutdown;
  memories: EndpointMemories;
  /** The latest that is known, so that a pause armed or an endpoint added since the press is used. */
  snapshot(): PauseSnapshot | null;
  record: Recorder;
}

/** Sends and follows the pauses of one chain. There is one for each chain, as its tokens share a sender. */
export class ChainDriver {
  readonly #place: Pick<PauseTarget, "network" | "chain">;
  readonly #options: DriverOptions;
  #stopper = new AbortController();
  #releaseShutdown: (() => void) | null = null;
  /** What is remembered of the transactions that were sent, while there is work. */
  press: Promise<Press> | null = null;

  constructor({ network, chain }: PauseTarget, options: DriverOptions) {
    this.#place = { network, chain };
    this.#options = options;
  }

  /** Starts afresh, with whichever of the chain's runs are open or followed. */
  drive(all: TargetRun[]): void {
    this.#stopper.abort();
    const { signal } = (this.#stopper = new AbortController());
    // Where no transaction is known, a fresh start has nothing to follow.
    for (const run of all)
      if (!isOpen(run) && run.following?.transactionId === null && !isUnconfirmed(run))
        stopFollowing(run, { confirmed: false }, this.#options.record);
    const runs = all.filter((run) => isOpen(run) || run.following !== null);
    this.#holdShutdownFor(runs);
    if (runs.length === 0) return void (this.press = null);

    const { chain } = this.#place;
    this.press ??= pauserFor(chain).then((pauser) => pauser.press({}));
    void Promise.all([this.press, this.#options.senders])
      .then(([press, senders]) => (signal.aborted ? undefined : this.#work({ press, senders }, runs, signal)))
      .catch((error: unknown) => log.error({ error, chain }, "An emergency pause could not be started"))
      .finally(() => signal.aborted || this.drive([]));
  }

  /** A shutdown waits for a pause to go out, but not for it to be final: the next process follows it. */
  #holdShutdownFor(runs: TargetRun[]): void {
    if (!runs.some(isOpen)) {
      this.#releaseShutdown?.();
      this.#releaseShutdown = null;
    } else if (this.#releaseShutdown === null) {
      void this.#options.shutdown.hold(new Promise<void>((resolve) => (this.#releaseShutdown = resolve)));
    }
  }

  #work({ press, senders }: { press: Press; senders: Senders }, runs: TargetRun[], signal: AbortSignal): Promise<void> {
    const { network, chain } = this.#place;
    const { memories, snapshot, record } = this.#options;
    const sending = runs.filter(isOpen);
    const step = (manager: Address, move: (run: TargetRun) => void): void => {
      for (const run of runs) if (!signal.aborted && run.target.manager === manager) move(run);
      if (!signal.aborted) this.#holdShutdownFor(runs);
    };
    press.renew();
    return pauseChain({
      ...{ network, chain, press, memories, signal },
      wanted: sending.map(({ target }) => target.manager),
      following: runs.flatMap(({ target: { manager }, outcome, following }) =>
        outcome !== null && following?.transactionId ? [{ manager, transactionId: following.transactionId }] : [],
      ),
      unconfirmed: runs.filter(isUnconfirmed).map(({ target }) => target.manager),
      // A second press takes over, and must not delay the first.
      stillWanted: () => sending.length > 0 && sending.every(isOpen),
      sender: senders[governed(chain)],
      setup: () => {
        const latest = onChain(snapshot()?.targets ?? [], this.#place);
        // A token that is removed or re-pointed during a press is still paused as it was pressed.
        const gone = runs
          .map(({ target }) => target)
          .filter((target) => !latest.some((p) => p.manager === target.manager));
        return { targets: [...latest, ...gone], overrides: snapshot()?.overrides[network] ?? {} };
      },
      onProgress: (manager, progress) =>
        step(manager, (run) => {
          if (isUnconfirmed(run) && progress.phase === "paused") run.progress = progress;
          if (!isOpen(run)) return;
          advance(run, progress, record);
          const restsOnEarlier =
            progress.phase === "paused" && progress.transactionId === null && run.following?.transactionId;
          if (run.outcome === "expired" || restsOnEarlier) this.drive(runs);
        }),
      onUndone: (manager, { transactionId }) => step(manager, (run) => undo(run, transactionId, record)),
      onFinal: (manager, finality) => step(manager, (run) => stopFollowing(run, finality, record)),
    });
  }
}
