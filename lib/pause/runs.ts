import { randomUUID } from "node:crypto";
import type { Actor } from "@/lib/audit/entry";
import type { Address } from "@/lib/ntt/address";
import type { NetworkChain } from "@/lib/ntt/chains";
import { log } from "@/lib/runtime/log";
import { ChainDriver, type DriverOptions } from "./chain-driver";
import { isOver } from "./ending";
import { isGoverned, keyOf, type PauseTarget } from "./snapshot";
import { isPaused, type Order, type Run } from "./run";
import { catchUp, dismiss, isOpen, settle, stopFollowing, type TargetRun } from "./run-steps";

const chainKeyOf = ({ network, chain }: NetworkChain): string => `${network}/${chain}`;

/** The emergency pauses that this process is running. It touches no database and no disk. */
export class Runs {
  readonly #options: DriverOptions;
  readonly #runs = new Map<string, TargetRun>();
  readonly #drivers = new Map<string, ChainDriver>();
  /** The orders that have been taken on, so that none is taken on twice. */
  readonly #known = new Set<string>();
  #lastPressAt = 0;

  constructor(options: DriverOptions) {
    this.#options = options;
  }

  /** The latest run of each pause target, by `keyOf`. */
  latest(): Map<string, Run> {
    return new Map([...this.#runs].map(([key, { target: _post, ...run }]) => [key, run]));
  }

  /** The managers that are being paused on a pause target's chain. */
  pressedOn(target: PauseTarget): Address[] {
    return this.#on(target)
      .filter(isOpen)
      .map((run) => run.target.manager);
  }

  /** Starts pausing on every chain at once, the locking chains first in line. It waits for nothing. */
  press(all: PauseTarget[], actor: Actor): void {
    const targets = all.filter(isGoverned);
    // No two presses share a time, so that the database lists them in the order in which they came.
    this.#lastPressAt = Math.max(Date.now(), this.#lastPressAt + 1);
    const [pressId, now] = [randomUUID(), new Date(this.#lastPressAt)];
    for (const target of targets) this.#open(target, { pressId, actor, pressedAt: now.getTime(), adopted: false });
    this.#driveAll(targets);
    const known = this.#options.snapshot()?.targets.filter(isGoverned) ?? [];
    for (const [token, { name }] of new Map(targets.map((target) => [target.token, target]))) {
      const chains = targets.filter((target) => target.token === token).map(({ chain }) => chain);
      const whole = known.every((target) => target.token !== token || chains.includes(target.chain));
      const happening = { version: 1, at: now.toISOString(), actor, token, name } as const;
      this.#options.record({ ...happening, type: "pressed", pressId, chains, whole }, { adopted: false });
      log.warn({ token, chains, actor }, "The emergency pause was pressed");
    }
  }

  /** Stops trying. A transaction that has been sent may still land. */
  stop(actor: Actor): void {
    const runs = [...this.#runs.values()].filter(isOpen);
    for (const run of runs) settle(run, { outcome: "stopped", actor }, this.#options.record);
    this.#driveAll(runs.map(({ target }) => target));
  }

  /** Takes the presses that were stopped, or have expired, off the page. */
  dismiss(actor: Actor): void {
    for (const run of this.#runs.values()) {
      const target = this.#targetOf(run.target);
      if (target && !isOver(run, target)) dismiss(run, actor, this.#options.record);
    }
  }

  /** Drops all work and records nothing, as the end of the process would. */
  abandon(): void {
    for (const run of this.#runs.values()) run.outcome ??= "stopped";
    for (const driver of this.#drivers.values()) driver.drive([]);
  }

  /** Tells a chain's driver of a transaction that a wallet sent. */
  async followTransaction(target: PauseTarget, transactionId: string): Promise<void> {
    const press = await this.#drivers.get(chainKeyOf(target))?.press;
    for (const run of this.#sentWith(target)) press?.follow(run.target.manager, transactionId);
  }

  /** Notes that a wallet has been given a pause to send. The chain may show it before the wallet names its transaction. */
  expectTransaction(target: PauseTarget): void {
    for (const run of this.#sentWith(target)) run.sentAt = Date.now();
  }

  /** Takes over pauses started by other processes, or by this one before a restart, and picks up their outcomes. */
  adopt(orders: Order[]): void {
    const moved: PauseTarget[] = [];
    for (const order of orders) {
      const { pressId, actor, pressedAt, outcome } = order;
      const target = this.#targetOf(order);
      if (target === undefined) continue;
      const present = this.#runs.get(keyOf(target));
      const isNew = !this.#known.has(`${pressId}/${keyOf(target)}`);
      if (isNew && present?.adopted && present.outcome === outcome && present.at === order.endedAt) {
        // Presses that ended together were one run, which is the first presser's.
        this.#known.add(`${pressId}/${keyOf(target)}`);
        present.pressIds = [...present.pressIds, pressId];
        present.pressedAt = Math.max(present.pressedAt, pressedAt);
        if (present.following) present.following.pressIds = [...present.following.pressIds, pressId];
        continue;
      }
      // Adopt a finished order only if no later run is known.
      if (isNew && (outcome === null || !present || (present.outcome && present.pressedAt < pressedAt))) {
        this.#open(target, { pressId, actor, pressedAt, adopted: true });
        moved.push(target);
      }
      const run = this.#runs.get(keyOf(target));
      if (run?.pressIds.at(-1) === pressId && catchUp(run, order)) moved.push(target);
    }
    this.#driveAll(moved);
  }

  #targetOf(place: { token: string; chain: string }): PauseTarget | undefined {
    return this.#options.snapshot()?.targets.find((candidate) => keyOf(candidate) === keyOf(place));
  }

  /** The open runs that a wallet's transaction for this target may pause. */
  #sentWith({ manager, safePauses, ...place }: PauseTarget): TargetRun[] {
    return this.#on(place)
      .filter(isOpen)
      .filter(({ target }) => target.manager === manager || (target.safePauses.length > 0 && safePauses.length > 0));
  }

  #on(target: NetworkChain): TargetRun[] {
    return [...this.#runs.values()].filter((run) => chainKeyOf(run.target) === chainKeyOf(target));
  }

  #open(target: PauseTarget, order: { pressId: string; actor: Actor; pressedAt: number; adopted: boolean }): void {
    const { pressId, ...rest } = order;
    const latest = this.#runs.get(keyOf(target));
    const earlier = latest?.target.manager === target.manager ? latest : undefined;
    this.#known.add(`${pressId}/${keyOf(target)}`);
    if (earlier?.outcome === null) {
      earlier.pressIds = [...earlier.pressIds, pressId];
      earlier.pressedAt = Math.max(earlier.pressedAt, order.pressedAt);
      earlier.adopted &&= order.adopted;
      return;
    }
    const fresh = { sawRunning: false, progress: { phase: "sending" }, at: Date.now(), outcome: null } as const;
    // A second press that finds the chain paused depends on the first one's transaction, unless that pause was lifted.
    if (earlier && isPaused(earlier.outcome) && isOver(earlier, target)) {
      stopFollowing(earlier, { confirmed: false }, this.#options.record);
    }
    const following = earlier?.following ?? null;
    this.#runs.set(keyOf(target), {
      target,
      pressIds: [pressId],
      following,
      sentAt: null,
      undoneAt: null,
      dismissed: false,
      ...rest,
      ...fresh,
    });
  }

  /** Starts each chain's work afresh, the locking chains first. */
  #driveAll(targets: PauseTarget[]): void {
    const ordered = [...targets].sort((a, b) => Number(b.locking) - Number(a.locking));
    for (const target of new Map(ordered.map((each) => [chainKeyOf(each), each])).values()) {
      const driver = this.#drivers.get(chainKeyOf(target)) ?? new ChainDriver(target, this.#options);
      this.#drivers.set(chainKeyOf(target), driver);
      driver.drive(this.#on(target));
    }
  }
}
