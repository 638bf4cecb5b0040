import { squadsQueueJob } from "@/lib/owners/squads/queue";
import { openDb } from "@/lib/db";
import { drillJob } from "@/lib/pause/drills";
import type { Overrides } from "@/lib/ntt/deployment";
import { stateOf } from "@/lib/ntt/state";
import { settings } from "@/lib/runtime/settings";
import { startSandbox } from "@/sandbox";
import { armSandbox } from "@/sandbox/arm";
import { storeArmed } from "@/sandbox/demo";
import { FREE_PLAN, startRpcProxy, type Behaviour } from "@/sandbox/rpc-proxy";
import { createToken } from "@/lib/tokens/config";
import { loadObservation, refreshObservation } from "@/lib/tokens/readings";
import { transferScanJob } from "@/lib/transfers/jobs";
import { tripwireJobs } from "@/lib/tripwire/jobs";
import { RESCAN_MS, scanChain } from "@/lib/monitor/scan";
import { testPause } from "@/test/support/pause";
import { watcherClock } from "@/test/support/watcher-clock";
import { note, whole, type Bench, type Row } from "../support/row";
import { withSenderKeys } from "../support/sender-keys";

const TARGET = 20_000;
const DAY_SECONDS = 86_400;
/** Limits are learnt and history is read in the first. The second is the longest period of any job but the peer scan. */
const SECONDS = { settling: 300, counted: 1_800 };

/** The calls a day that an armed, idle token costs on an EVM chain and on Solana. */
async function callsPerDay(bench: Bench, behaviour: Behaviour): Promise<number[]> {
  const [sandbox, db] = await Promise.all([startSandbox({ evm: 1 }), openDb({ memory: true })]);
  bench.defer(sandbox.stop);
  bench.defer(db.close);
  const { armedPauses, pause } = testPause(db).app;
  const overrides: Overrides = {};
  const links = await Promise.all(
    sandbox.chains.map(async ({ chain, rpcUrl, coreBridge }) => {
      const proxy = await startRpcProxy(rpcUrl, behaviour);
      bench.defer(proxy.stop);
      overrides[chain] = { rpc: [proxy.url], coreBridge };
      return { chain, proxy };
    }),
  );
  const token = await createToken(db, { name: "DEMO", text: sandbox.deployment, overrides, actor: { type: "system" } });
  const armed = await armSandbox(sandbox);
  await refreshObservation(db, token);
  await storeArmed(armedPauses, token.slug, armed);

  const drills = { ...drillJob(armedPauses), everySeconds: () => settings().pollSeconds };
  const clock = watcherClock(db, {
    sandbox,
    jobs: [transferScanJob(), squadsQueueJob(), drills, ...tripwireJobs(pause)],
  });
  try {
    await clock.run(SECONDS.settling);
    for (const { proxy } of links) proxy.reset(behaviour);
    await clock.run(SECONDS.counted);
    const { readings } = await loadObservation(db, token);
    const failed = await db.transferScan.findFirst({ where: { error: { not: null } } });
    if (failed) throw new Error(`Transfers on ${failed.chain} were not read: ${failed.error}`);

    const figures = links.map(async ({ chain, proxy }) => {
      const state = stateOf(readings, chain);
      if (state === null) throw new Error(`The polls did not read ${chain}.`);
      const { requests, methods } = proxy.stats;
      note(`${chain}: ${[...new Set(methods)].map((m) => `${methods.filter((x) => x === m).length} ${m}`).join(", ")}`);
      proxy.reset(behaviour);
      await scanChain(db, token, state);
      return (requests / SECONDS.counted + proxy.stats.requests / (RESCAN_MS / 1000)) * DAY_SECONDS;
    });
    return await Promise.all(figures);
  } finally {
    clock.stop();
  }
}

export const idleRow: Row = async (bench) => {
  withSenderKeys(bench);
  const usual = await callsPerDay(bench, {});
  // On a clock that skips the waits, a limit on the rate would throttle what a real day does not.
  const free = await callsPerDay(bench, { ...FREE_PLAN, callsPerSecond: undefined });
  const pair = ([evm = NaN, solana = NaN]: number[]): string => `${whole(evm)} on EVM and ${whole(solana)} on Solana`;
  return { figure: `${pair(usual)}; under every free-plan limit, ${pair(free)}`, met: usual.every((n) => n < TARGET) };
};
