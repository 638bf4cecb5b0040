import { setTimeout as sleep } from "node:timers/promises";
import { join } from "node:path";
import { mkdtempSync } from "node:fs";
import { openDb } from "@/lib/db";
import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { startSandbox } from "@/sandbox";
import { keepMining } from "@/sandbox/blocks";
import { seedDemo } from "@/sandbox/demo";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { forgeVaa } from "@/sandbox/forge";
import { startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";
import { startConsole } from "@/test/support/console";
import { LATENCY_MS } from "../support/mesh";
import { median, note, seconds, whole, type Bench, type Row } from "../support/row";
import { withSenderKeys } from "../support/sender-keys";
import { BROADCASTS } from "./pause";

const TARGET_MS = 3_000;
const RUNS = 5;
const SECONDS = { settling: 20, counted: 30, giveUp: 30 };

interface Run {
  ms: number;
  callsADay: Record<string, number>;
}

async function countCalls(proxies: Map<Chain, RpcProxy>): Promise<Run["callsADay"]> {
  for (const proxy of proxies.values()) proxy.reset({ latencyMs: LATENCY_MS });
  await sleep(SECONDS.counted * 1000);
  const most: Run["callsADay"] = {};
  for (const [chain, { stats }] of proxies) {
    const platform = `${platformOf(chain)}`;
    most[platform] = Math.max(most[platform] ?? 0, (stats.requests / SECONDS.counted) * 86_400);
  }
  return most;
}

/** A new sandbox and console each time, since a pause uses up its signatures. */
async function attack(bench: Bench, run: number): Promise<Run> {
  const stops: (() => Promise<unknown>)[] = [];
  try {
    const sandbox = await startSandbox({ evm: 8 });
    stops.push(sandbox.stop);
    const [overrides, proxies]: [Overrides, Map<Chain, RpcProxy>] = [{}, new Map()];
    for (const { chain, rpcUrl, coreBridge } of sandbox.chains) {
      const proxy = await startRpcProxy(rpcUrl, { latencyMs: LATENCY_MS });
      stops.push(proxy.stop);
      proxies.set(chain, proxy);
      overrides[chain] = { rpc: [proxy.url], coreBridge };
    }
    const dir = mkdtempSync(join(bench.dir, "tripwire-"));
    const db = await openDb({ dataDir: join(dir, "data") });
    await seedDemo(db, { sandbox: { ...sandbox, overrides }, dir, tripwire: "pause" }).finally(() => db.close());
    stops.push(keepMining(sandbox.evm, 1).stop);
    const server = await startConsole({ dataDir: join(dir, "data"), env: { NTT_CONSOLE_POLL_SECONDS: "15" } });
    stops.push(() => server.stop("SIGKILL"));
    await sleep(SECONDS.settling * 1000);
    const callsADay = run === 0 ? await countCalls(proxies) : {};

    const broadcasts = new Map<Chain, number>();
    for (const [chain, proxy] of proxies) {
      const intercept = ({ method }: { method: string }): undefined => {
        if (BROADCASTS.includes(method) && !broadcasts.has(chain)) broadcasts.set(chain, performance.now());
      };
      proxy.reset({ latencyMs: LATENCY_MS, intercept });
    }
    const [from, to] = sandbox.evm as [EvmSandboxChain, EvmSandboxChain];
    const vaa = await forgeVaa({ from, to, whole: 400n });
    // Each run falls in another part of the second, since the source's next timestamp is waited for.
    await sleep(1000 - (Date.now() % 1000) + (run * 1000) / RUNS);
    const forgedAt = performance.now();
    await to.redeem(vaa);
    while (broadcasts.size < proxies.size) {
      if (performance.now() - forgedAt > SECONDS.giveUp * 1000) throw new Error(`No pause.\n${server.output()}`);
      await sleep(20);
    }
    return { ms: Math.max(...broadcasts.values()) - forgedAt, callsADay };
  } finally {
    for (const stop of stops.reverse()) await stop();
  }
}

export const tripwireRow: Row = async (bench) => {
  withSenderKeys(bench);
  const runs: Run[] = [];
  for (let run = 0; run < RUNS; run++) {
    runs.push(await attack(bench, run));
    note(`run ${run + 1}: ${seconds(runs[run]?.ms ?? NaN)}`);
  }
  const times = runs.map(({ ms }) => ms);
  const { evm = NaN, solana = NaN } = runs[0]?.callsADay ?? {};
  const thousands = (calls: number): string => whole(Math.round(calls / 1000) * 1000);
  return {
    figure: `${seconds(Math.max(...times))} at worst, ${seconds(median(times))} as a median; ${thousands(evm)} calls a day on each EVM chain and ${thousands(solana)} on Solana`,
    met: Math.max(...times) <= TARGET_MS,
  };
};
