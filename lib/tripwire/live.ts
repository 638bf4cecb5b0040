import { log } from "@/lib/runtime/log";
import { endpointKey } from "./chain-guard";
import { follow } from "./follow";
import type { Follower } from "./follower";
import { Guards, type Watchlist } from "./guards";

const STOCK_MS = 1_000;

/** Guards that follow every block, through every endpoint. They go on with the last list that they were given. */
export class LiveGuards extends Guards {
  readonly #followed = new WeakSet<Follower>();
  #timer: NodeJS.Timeout | undefined;

  override async update(list: Watchlist): Promise<void> {
    await super.update(list);
    clearInterval(this.#timer);
    if (this.byToken.size === 0) return;
    this.#timer = setInterval(() => this.takeStock(), STOCK_MS).unref();
    for (const post of [...this.byToken.values()].flatMap(({ posts }) => [...posts.values()])) {
      for (const endpoint of post.guard.endpoints) {
        const follower = post.guard.followers.get(endpointKey(endpoint));
        if (follower === undefined || this.#followed.has(follower)) continue;
        this.#followed.add(follower);
        follow(post, endpoint, follower).catch((error: unknown) => {
          log.error({ error, chain: post.guard.chain }, "The tripwire stopped following an endpoint");
          this.#followed.delete(follower);
        });
      }
    }
    this.takeStock();
  }
}
