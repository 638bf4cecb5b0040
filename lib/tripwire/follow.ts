import { setTimeout as sleep } from "node:timers/promises";
import type { Endpoint } from "@/lib/rpc/endpoint";
import { subscribe } from "@/lib/rpc/subscribe";
import { endpointKey } from "./chain-guard";
import type { Follower } from "./follower";
import { blockMsOf, PACE, pollMsOf } from "./pace";
import type { Post } from "./post";

/** The node that answers calls can be a little behind the one that sent a notice. */
const NOTICE_LEAD_MS = 2_000;

/** Sweeps one endpoint at each of its blocks, for as long as it is one of a guarded chain's. */
export async function follow(post: Post, endpoint: Endpoint, follower: Follower): Promise<void> {
  const { guard } = post;
  const key = endpointKey(endpoint);
  const stopper = new AbortController();
  const signal = AbortSignal.any([guard.signal, stopper.signal]);
  let noticedAt = 0;
  let wake = (): void => {};
  const notice = (): void => {
    noticedAt = Date.now();
    wake();
  };
  const onSubscribed = (isSubscribed: boolean): void => {
    follower.isSubscribed = isSubscribed;
    wake();
  };
  void subscribe(endpoint, guard.deliveries.subscription(guard.state), { onNotice: notice, onSubscribed, signal });
  const until = (time: number, stop = signal): Promise<unknown> =>
    sleep(Math.max(time - Date.now(), 0), null, { signal: stop }).catch(() => null);
  signal.addEventListener("abort", () => wake());

  while (!signal.aborted && guard.followers.get(key) === follower) {
    const startedAt = Date.now();
    // Its name, and so its errors, change with its place in the list.
    const swept = await post.sweep(guard.endpoints.find((each) => endpointKey(each) === key) ?? endpoint);
    if (swept?.hasMoved && guard.deliveries.cost.notifiesEachBlock && noticedAt <= startedAt) noticedAt = 0;
    await until(swept === null ? Date.now() + PACE.failed : startedAt + PACE.least);
    if (swept === null || swept.isUnfinished || Date.now() - noticedAt < NOTICE_LEAD_MS || signal.aborted) continue;
    const woken = new AbortController();
    wake = () => woken.abort();
    await until(startedAt + (follower.isSubscribed ? PACE.subscribed : pollMsOf(blockMsOf(guard.chain))), woken.signal);
  }
  stopper.abort();
}
