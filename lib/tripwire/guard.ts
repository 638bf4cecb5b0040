import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { actionOf, type Action } from "@/lib/ntt/tripwire/settings";
import { deliveriesFor } from "@/lib/platforms";
import type { EndpointMemories } from "@/lib/rpc/memories";
import { ChainGuard } from "./chain-guard";
import type { RuleContext } from "./context";
import type { Doubt, Found, Guarded } from "./guarded";
import { Post } from "./post";

export const DOUBT_AFTER_MS = 5 * 60_000;

export interface GuardOptions {
  memories: EndpointMemories;
  /** Called once for each piece of evidence whose rule is on. */
  onFound(guarded: Guarded, found: Found): void;
  onDoubt(guarded: Guarded, doubt: Doubt, change: "begun" | "ended"): void;
  /** The actions of `unproposed-change` under which this guard judges changes. The server's watcher does the rest. */
  judgesChanges?: Action[];
  /** Asks for `update` to be called with the latest proposals. It must neither throw nor take long. */
  refresh?(): Promise<void>;
  /** Makes calls within a chain's budget, and throws where that is spent. */
  paid?<T>(guard: ChainGuard, work: () => Promise<T>): Promise<T>;
  doubtAfterMs?: number;
  /** False for a guard that leaves the deliveries in a chain's progress to another. */
  resumes?: boolean;
}

/** The tripwire of one token. It needs no database, and sends nothing: it tells its host what it finds. */
export class Guard {
  readonly posts = new Map<Chain, Post>();
  readonly #options: GuardOptions;
  readonly #tripped = new Set<string>();
  readonly #finalDoubts = new Set<string>();
  readonly #context: RuleContext;
  #isStopped = false;

  constructor(
    public guarded: Guarded,
    options: GuardOptions,
  ) {
    const { judgesChanges = [], refresh = async () => {}, paid = (_guard, work) => work() } = options;
    this.#options = options;
    this.#context = {
      ...{ refresh, paid, tripped: this.#tripped, doubtAfterMs: options.doubtAfterMs ?? DOUBT_AFTER_MS },
      guarded: () => this.guarded,
      guardOf: (chain) => this.posts.get(chain as Chain)?.guard,
      judgesChanges: () => judgesChanges.includes(actionOf(this.guarded.settings, "unproposed-change")),
      report: (found) => this.#report(found),
      doubt: (doubt) => {
        if (!this.#finalDoubts.has(doubt.key)) options.onDoubt(this.guarded, doubt, "begun");
        this.#finalDoubts.add(doubt.key);
      },
    };
  }

  /** Takes up the token's latest settings, readings and endpoints. */
  async update(guarded: Guarded, overrides: Overrides): Promise<void> {
    const chains = guarded.chains.filter(({ state }) => platformOf(state.chain) !== null);
    const loaded = await Promise.all(
      chains.map(async (given) => [given, await deliveriesFor(given.state.chain)] as const),
    );
    if (this.#isStopped) return;
    this.guarded = guarded;
    for (const key of guarded.tripped) this.#tripped.add(key);
    for (const [chain, { guard }] of this.posts) {
      if (chains.some(({ state }) => state.chain === chain && state.manager === guard.state.manager)) continue;
      guard.stop();
      this.posts.delete(chain);
    }
    for (const [given, deliveries] of loaded) {
      const { desired, proposed, progress, state } = given;
      const post = this.posts.get(state.chain) ?? this.#newPost(new ChainGuard(deliveries, given));
      post.guard.connect({ network: guarded.network, overrides, memories: this.#options.memories, timeoutMs: 5_000 });
      post.guard.guarded = { ...post.guard.guarded, desired, proposed, progress };
      post.control.observe(given);
    }
  }

  /** Moves the checkpoints, and reports the doubts that have begun or ended. A host calls it every few seconds. */
  takeStock(): void {
    for (const post of this.posts.values()) {
      const changes = post.takeStock();
      for (const change of ["begun", "ended"] as const) {
        for (const doubt of changes[change]) this.#options.onDoubt(this.guarded, doubt, change);
      }
    }
  }

  stop(): void {
    this.#isStopped = true;
    for (const { guard } of this.posts.values()) guard.stop();
  }

  #newPost(guard: ChainGuard): Post {
    const post = new Post(guard, this.#context);
    this.posts.set(guard.chain, post);
    const waiting = this.#options.resumes === false ? [] : (guard.guarded.progress?.waiting ?? []);
    for (const { transaction, since } of waiting) post.arrivals.examine(transaction, { since });
    return post;
  }

  #report(found: Found): void {
    const { key, rule } = found.evidence;
    if (this.#isStopped || this.#tripped.has(key) || actionOf(this.guarded.settings, rule) === "off") return;
    this.#tripped.add(key);
    this.#options.onFound(this.guarded, found);
  }
}
