import { randomUUID } from "node:crypto";
import type { Actor } from "@/lib/audit/entry";
import type { Address } from "@/lib/ntt/address";
import { log } from "@/lib/runtime/log";
import { ChainDriver, type DriverOptions } from "./chain-driver";
import { isGoverned, keyOf, type Post } from "./snapshot";
import type { Order, Run } from "./run";
import { catchUp, isOpen, settle, type PostRun } from "./run-steps";

const chainKeyOf = ({ network, chain }: Post): string => `${network}/${chain}`;

/** The emergency pauses that this process is running. It touches no database and no disk. */
export class Runs {
  readonly #options: DriverOptions;
  readonly #runs = new Map<string, PostRun>();
  readonly #drivers = new Map<string, ChainDriver>();
  /** The orders that have been taken on, so that none is taken on twice. */
  readonly #known = new Set<string>();
  #lastPressAt = 0;

  constructor(options: DriverOptions) {
    this.#options = options;
  }

  /** The latest run of each pause target, by `keyOf`. */
  latest(): Map<string, Run> {
    return new Map([...this.#runs].map(([key, { post: _post, ...run }]) => [key, run]));
  }

  /** The managers that are being paused on a pause target's chain. */
  pressedOn(post: Post): Address[] {
    return this.#on(post)
      .filter(isOpen)
      .map((run) => run.post.manager);
  }

  /** Starts pausing on every chain at once, the locking chains first in line. It waits for nothing. */
  press(all: Post[], actor: Actor): void {
    const posts = all.filter(isGoverned);
    // No two presses share a time, so that the database lists them in the order in which they came.
    this.#lastPressAt = Math.max(Date.now(), this.#lastPressAt + 1);
    const [pressId, now] = [randomUUID(), new Date(this.#lastPressAt)];
    for (const post of posts) this.#open(post, { pressId, actor, pressedAt: now.getTime(), adopted: false });
    this.#driveAll(posts);
    const known = this.#options.standby()?.posts.filter(isGoverned) ?? [];
    for (const [token, { name }] of new Map(posts.map((post) => [post.token, post]))) {
      const chains = posts.filter((post) => post.token === token).map(({ chain }) => chain);
      const whole = known.every((post) => post.token !== token || chains.includes(post.chain));
      const happening = { version: 1, at: now.toISOString(), actor, token, name } as const;
      this.#options.record({ ...happening, type: "pressed", pressId, chains, whole }, { adopted: false });
      log.warn({ token, chains, actor }, "The emergency pause was pressed");
    }
  }

  /** Stops trying. A transaction that has been sent may still land. */
  stop(actor: Actor): void {
    const runs = [...this.#runs.values()].filter(isOpen);
    for (const run of runs) settle(run, { outcome: "stopped", actor }, this.#options.record);
    this.#driveAll(runs.map(({ post }) => post));
  }

  /** Drops all work and records nothing, as the end of the process would. */
  abandon(): void {
    for (const run of this.#runs.values()) run.outcome ??= "stopped";
    for (const driver of this.#drivers.values()) driver.drive([]);
  }

  /** Tells a chain's driver of a transaction that a wallet sent. */
  async followTransaction(post: Post, transactionId: string): Promise<void> {
    const press = await this.#drivers.get(chainKeyOf(post))?.press;
    for (const run of this.#on(post).filter(isOpen)) {
      const together = run.post.safePauses.length > 0 && post.safePauses.length > 0;
      if (run.post.manager === post.manager || together) press?.follow(run.post.manager, transactionId);
    }
  }

  /** Takes over pauses started by other processes, or by this one before a restart, and picks up their outcomes. */
  adopt(orders: Order[]): void {
    const moved: Post[] = [];
    for (const order of orders) {
      const { pressId, actor, pressedAt, outcome } = order;
      const post = this.#options.standby()?.posts.find((candidate) => keyOf(candidate) === keyOf(order));
      if (post === undefined) continue;
      const present = this.#runs.get(keyOf(post));
      const isNew = !this.#known.has(`${pressId}/${keyOf(post)}`);
      if (isNew && present?.adopted && present.outcome === outcome && present.at === order.endedAt) {
        // Presses that ended together were one run, which is the first presser's.
        this.#known.add(`${pressId}/${keyOf(post)}`);
        present.pressIds = [...present.pressIds, pressId];
        present.pressedAt = Math.max(present.pressedAt, pressedAt);
        if (present.following) present.following.pressIds = [...present.following.pressIds, pressId];
        continue;
      }
      // Adopt a finished order only if no later run is known.
      if (isNew && (outcome === null || !present || (present.outcome && present.pressedAt < pressedAt))) {
        this.#open(post, { pressId, actor, pressedAt, adopted: true });
        moved.push(post);
      }
      const run = this.#runs.get(keyOf(post));
      if (run?.pressIds.at(-1) === pressId && catchUp(run, order)) moved.push(post);
    }
    this.#driveAll(moved);
  }

  #on(post: Post): PostRun[] {
    return [...this.#runs.values()].filter((run) => chainKeyOf(run.post) === chainKeyOf(post));
  }

  #open(post: Post, order: { pressId: string; actor: Actor; pressedAt: number; adopted: boolean }): void {
    const { pressId, ...rest } = order;
    const latest = this.#runs.get(keyOf(post));
    const earlier = latest?.post.manager === post.manager ? latest : undefined;
    this.#known.add(`${pressId}/${keyOf(post)}`);
    if (earlier?.outcome === null) {
      earlier.pressIds = [...earlier.pressIds, pressId];
      earlier.pressedAt = Math.max(earlier.pressedAt, order.pressedAt);
      earlier.adopted &&= order.adopted;
      return;
    }
    const fresh = { sawRunning: false, progress: { phase: "sending" }, at: Date.now(), outcome: null } as const;
    // A second press that finds the chain paused depends on the first one's transaction, so keep following it.
    const following = earlier?.following ?? null;
    this.#runs.set(keyOf(post), { post, pressIds: [pressId], following, undoneAt: null, ...rest, ...fresh });
  }

  /** Starts each chain's work afresh, the locking chains first. */
  #driveAll(posts: Post[]): void {
    const ordered = [...posts].sort((a, b) => Number(b.locking) - Number(a.locking));
    for (const post of new Map(ordered.map((each) => [chainKeyOf(each), each])).values()) {
      const driver = this.#drivers.get(chainKeyOf(post)) ?? new ChainDriver(post, this.#options);
      this.#drivers.set(chainKeyOf(post), driver);
      driver.drive(this.#on(post));
    }
  }
}
