import { readDeployment } from "@/lib/deployment/read";
import type { Change } from "@/lib/ntt/changes/change";
import type { Chain } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { parseDeployment } from "@/lib/ntt/file";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { fromStoredJson, toStoredJson } from "@/lib/ntt/stored-json";
import { DEFAULT_SETTINGS, type TripwireSettings } from "@/lib/ntt/tripwire/settings";
import { EndpointMemories } from "@/lib/rpc/memories";
import { steadyNow } from "@/lib/runtime/clock";
import type { Doubt, Found } from "@/lib/tripwire/guarded";
import type { ChainProgress } from "@/lib/tripwire/guards";
import { LiveGuards } from "@/lib/tripwire/live";
import type { Sandbox } from "@/sandbox";

export interface RigOptions {
  overrides?: Overrides;
  settings?: Partial<TripwireSettings>;
  without?: Chain;
  doubtAfterMs?: number;
}

/** Guards that follow a sandbox as the pause process's do, and what a database would keep for them. */
export async function startGuards(sandbox: Sandbox, options: RigOptions = {}) {
  const whole = parseDeployment(sandbox.deployment);
  const deployment = { ...whole, chains: whole.chains.filter(({ chain }) => chain !== options.without) };
  const overrides = { ...sandbox.overrides };
  for (const [chain, given] of Object.entries(options.overrides ?? {}))
    overrides[chain] = { ...overrides[chain], ...given };
  const found: Found[] = [];
  const doubts: [Doubt, string][] = [];
  const proposed: Change[][] = [];
  let [saved, readings]: [ChainProgress[], Readings] = [[], {}];

  const create = () =>
    new LiveGuards({
      memories: new EndpointMemories(),
      judgesChanges: ["alert", "pause"],
      doubtAfterMs: options.doubtAfterMs,
      refresh: () => share(),
      onFound: (_guarded, each) => void found.push(each),
      onDoubt: (_guarded, doubt, change) => void doubts.push([doubt, change]),
    });
  let guards = create();

  function share() {
    const chains = deployment.chains.map((desired) => ({
      ...{ desired, state: stateOf(readings, desired.chain)!, readAt: Date.now(), proposed },
      progress: saved.find(({ chain }) => chain === desired.chain)?.progress ?? null,
    }));
    const tripped = found.map(({ evidence }) => evidence.key);
    const settings = { ...DEFAULT_SETTINGS, ...options.settings };
    const guarded = { token: "demo", name: "DEMO", network: deployment.network, settings, chains, tripped };
    return guards.update({ loadedAt: steadyNow(), tokens: [guarded], overrides: { Testnet: overrides } });
  }

  async function poll() {
    readings = await readDeployment(deployment, {
      overrides: sandbox.overrides,
      previous: readings,
      implementations: true,
    });
    await share();
  }

  await poll();
  const posts = () => [...guards.byToken.get("demo")!.posts.values()];
  return {
    ...{ found, doubts, proposed, poll, posts },
    evidence: () => found.map(({ evidence }) => evidence),
    waiting: () => guards.progress().flatMap(({ progress }) => progress.waiting),
    save: () => void (saved = fromStoredJson(toStoredJson(guards.progress()))),
    stop: () => guards.stop(),
    /** Starts again from what was last saved. */
    async restart() {
      guards.stop();
      guards = create();
      await share();
    },
    /** Whether every endpoint has been swept since a time, and nothing is left to decide. */
    isSettled: (since: number) =>
      posts().every(
        ({ guard, arrivals }) =>
          arrivals.isIdle && [...guard.followers.values()].every((it) => it.sweptAt > since && !it.isUnfinished),
      ),
  };
}

export type Rig = Awaited<ReturnType<typeof startGuards>>;
