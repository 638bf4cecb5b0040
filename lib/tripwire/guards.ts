import type { Chain, Network } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { Guard, type GuardOptions } from "./guard";
import type { Guarded, Progress } from "./guarded";

/** The tokens to guard, as they stood at one time. It holds RPC URLs, which are secrets. */
export interface Watchlist {
  /** By `steadyNow`. */
  loadedAt: number;
  tokens: Guarded[];
  overrides: Partial<Record<Network, Overrides>>;
}

export interface ChainProgress {
  token: string;
  chain: Chain;
  manager: string;
  progress: Progress;
}

/** Keeps one guard for each token of a list. */
export class Guards {
  readonly byToken = new Map<string, Guard>();
  readonly #options: GuardOptions;
  #loadedAt = -Infinity;

  constructor(options: GuardOptions) {
    this.#options = options;
  }

  /** A list never replaces a later one. */
  async update({ loadedAt, tokens, overrides }: Watchlist): Promise<void> {
    if (loadedAt < this.#loadedAt) return;
    this.#loadedAt = loadedAt;
    for (const [slug, guard] of this.byToken) {
      if (tokens.some(({ token }) => token === slug)) continue;
      guard.stop();
      this.byToken.delete(slug);
    }
    const updates = tokens.map((guarded) => {
      const guard = this.byToken.get(guarded.token) ?? new Guard(guarded, this.#options);
      this.byToken.set(guarded.token, guard);
      return guard.update(guarded, overrides[guarded.network] ?? {});
    });
    await Promise.all(updates);
  }

  takeStock(): void {
    for (const guard of this.byToken.values()) guard.takeStock();
  }

  progress(): ChainProgress[] {
    return [...this.byToken].flatMap(([token, { posts }]) =>
      [...posts].map(([chain, post]) => ({
        token,
        chain,
        manager: post.guard.state.manager,
        progress: post.progress(),
      })),
    );
  }

  stop(): void {
    void this.update({ loadedAt: Infinity, tokens: [], overrides: {} });
  }
}
