import type { Endpoint } from "@/lib/rpc/endpoint";
import { Arrivals } from "./arrivals";
import { endpointKey, type ChainGuard } from "./chain-guard";
import type { RuleContext } from "./context";
import { Control } from "./control";
import type { Swept } from "./follower";
import type { Doubt, Progress } from "./guarded";
import { Supply } from "./supply";

const MOST_WAITING = 1_000;

/** Every rule at work on one chain. Whoever drives it says when to sweep. */
export class Post {
  readonly arrivals: Arrivals;
  readonly control: Control;
  readonly #supply: Supply;
  readonly #context: RuleContext;
  /** Those that have been reported. */
  #doubts: Doubt[];
  /** The endpoints that have passed over blocks since the checkpoint last moved. */
  readonly #skipping = new Set<string>();

  constructor(
    readonly guard: ChainGuard,
    context: RuleContext,
  ) {
    this.#context = context;
    this.arrivals = new Arrivals(guard, context);
    this.control = new Control(guard, context);
    this.#supply = new Supply(guard, context);
    this.#doubts = guard.guarded.progress?.doubts ?? [];
  }

  /** Reads the new blocks through one endpoint, and hands what they show to the rules. Null if the endpoint fails. */
  async sweep(endpoint: Endpoint): Promise<Swept | null> {
    const { guard } = this;
    const follower = guard.followers.get(endpointKey(endpoint));
    const swept = await follower?.sweep(guard.through(endpoint));
    if (!follower || !swept || guard.signal.aborted) return null;
    for (const transaction of swept.arrivals ?? []) this.arrivals.examine(transaction, { lane: endpoint.name });
    for (const excess of swept.excesses) this.#supply.shown(excess, follower);
    if (swept.settingsAt !== undefined) this.control.readAfter(swept.settingsAt);
    if (swept.skipped) this.#skipped(endpoint, swept.skipped);
    if (swept.unread) this.#unread(endpoint, swept.unread);
    return swept;
  }

  #unread({ name }: Endpoint, transaction: string): void {
    const { chain } = this.guard;
    const title = `a transaction on ${chain} could not be read`;
    const reason = `${name} lists ${transaction}, but does not give it in a format that is known here. Look at it in an explorer.`;
    this.#context.doubt({ key: `unread ${chain}`, chain, since: Date.now(), title, reason, isFinal: true });
  }

  #skipped(endpoint: Endpoint, blocks: number): void {
    const { chain, followers, checkpoint } = this.guard;
    if (this.#skipping.add(endpointKey(endpoint)).size < followers.size) return;
    const reason = `No endpoint would give the ${blocks.toLocaleString("en")} blocks after ${checkpoint.block}. New blocks are checked.`;
    const title = `some blocks of ${chain} were passed over`;
    this.#context.doubt({ key: `gap ${chain}`, chain, since: Date.now(), title, reason, isFinal: true });
  }

  #doubtsNow(): Doubt[] {
    const { chain, error, sweptAt, createdAt } = this.guard;
    const isLong = (since: number): boolean => Date.now() - since > this.#context.doubtAfterMs;
    const doubts: Doubt[] = [];
    const [first, ...others] = this.arrivals.waiting().filter(({ since }) => isLong(since));
    if (first) {
      const count = others.length === 0 ? "a delivery" : `${others.length + 1} deliveries`;
      const title = `it is not yet known whether ${count} to ${chain} ${others.length === 0 ? "was" : "were"} sent`;
      const reason = `${first.reason ?? "It has yet to be read."} Its transaction is ${first.transaction}.`;
      doubts.push({ key: `deliveries ${chain}`, chain, since: first.since, title, reason });
    }
    const [key, since] = [`blocks ${chain}`, sweptAt || createdAt];
    if (error !== null && isLong(since))
      doubts.push({ key, chain, since, title: `${chain} is unguarded`, reason: error });
    // After a restart, a chain is still in doubt until it has been swept.
    else if (sweptAt === 0) doubts.push(...this.#doubts.filter((doubt) => doubt.key === key));
    return doubts;
  }

  /** Moves the checkpoint, and says which doubts have begun and ended since the last call. */
  takeStock(): { begun: Doubt[]; ended: Doubt[] } {
    const { checkpoint } = this.guard;
    if (this.#supply.isIdle) this.guard.moveCheckpoint();
    if (this.guard.checkpoint !== checkpoint) this.#skipping.clear();
    const [before, now] = [this.#doubts, this.#doubtsNow()];
    const without = (some: Doubt[], others: Doubt[]): Doubt[] =>
      some.filter(({ key }) => !others.some((other) => other.key === key));
    const [begun, ended] = [without(now, before), without(before, now)];
    this.#doubts = [...without(before, ended), ...begun];
    return { begun, ended };
  }

  progress(): Progress {
    const { start, checkpoint, sweptAt, error, followers } = this.guard;
    const subscribed = [...followers.values()].filter(({ isSubscribed }) => isSubscribed).length;
    const waiting = this.arrivals.waiting().slice(0, MOST_WAITING);
    return { start, checkpoint, waiting, doubts: this.#doubts, sweptAt, error, subscribed };
  }
}
