import { mkdtempSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Chain } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { startSandbox } from "@/sandbox";
import { startRpcProxy } from "@/sandbox/rpc-proxy";
import { hangDatabase, seedArmedConsole } from "@/test/support/armed-console";
import { signInRemotely, type RemoteApi } from "@/test/support/remote";
import { LATENCY_MS } from "../support/mesh";
import { median, ms, note, type Row } from "../support/row";
import { BROADCASTS } from "./pause";

const MOST_MS = 500;
const CLIENTS = 16;

/** Keeps the app's thread at work on the dearest request that needs no database, and gives how long each waited. */
function keepBusy(api: RemoteApi): { stop(): Promise<number[]> } {
  const waits: number[] = [];
  let stopped = false;
  const clients = Array.from({ length: CLIENTS }, async () => {
    while (!stopped) {
      const start = performance.now();
      await api.get("/emergency");
      waits.push(performance.now() - start);
    }
  });
  return { stop: () => ((stopped = true), Promise.all(clients).then(() => waits)) };
}

export const isolationRow: Row = async (bench) => {
  note("starting 8 EVM chains and Solana");
  const sandbox = await startSandbox({ evm: 8 });
  bench.defer(sandbox.stop);
  const broadcasts = new Map<Chain, number>();
  const overrides: Overrides = {};
  for (const { chain, rpcUrl, coreBridge } of sandbox.chains) {
    const intercept = ({ method }: { method: string }): undefined => {
      if (BROADCASTS.includes(method) && !broadcasts.has(chain)) broadcasts.set(chain, performance.now());
    };
    const proxy = await startRpcProxy(rpcUrl, { latencyMs: LATENCY_MS, intercept });
    bench.defer(proxy.stop);
    overrides[chain] = { rpc: [proxy.url], coreBridge };
  }
  const { dataDir, start } = await seedArmedConsole(sandbox, {
    dir: mkdtempSync(join(bench.dir, "armed-")),
    overrides,
  });
  const server = await start({ NTT_CONSOLE_POLL_SECONDS: "15" });
  bench.defer(() => server.stop("SIGKILL"));
  const responder = await signInRemotely(server.url);
  await responder.get("/emergency");
  await sleep(5000);

  const hang = await hangDatabase(dataDir);
  const load = keepBusy(responder);
  await sleep(2000);
  const pressedAt = performance.now();
  await responder.ok("POST", "/api/emergency/press", { tokens: ["demo"] });
  while (broadcasts.size < sandbox.chains.length && performance.now() - pressedAt < 5000) await sleep(50);
  const waits = await load.stop();
  const wasHung = (await responder.call("GET", "/api/health")).status === 503;
  hang.release();
  if (!wasHung) throw new Error("The database did not stay hung.");

  const last = Math.max(...broadcasts.values()) - pressedAt;
  return {
    figure: `${broadcasts.size} chains broadcast ${ms(last)} after the press, while a page took ${ms(median(waits))}`,
    met: broadcasts.size === sandbox.chains.length && last <= MOST_MS,
  };
};
