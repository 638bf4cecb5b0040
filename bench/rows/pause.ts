import { readFileSync } from "node:fs";
import { join } from "node:path";
import { parseEnv } from "node:util";
import type { Chain } from "@/lib/ntt/chains";
import { LATENCY_MS, startMesh } from "../support/mesh";
import { runCli } from "../support/process";
import { ms, trips, type Row } from "../support/row";

export const BROADCASTS = ["eth_sendRawTransaction", "sendTransaction"];

export const pauseRow: Row = async (bench) => {
  const mesh = await startMesh(bench, { evm: 8, solana: true });
  const broadcasts = new Map<Chain, { roundTrips: number; at: number }>();
  let start = Infinity;
  for (const [chain, proxy] of mesh.proxies) {
    const intercept = ({ method }: { method: string }): undefined => {
      // The proxy shows a request once it has delayed it.
      start = Math.min(start, performance.now() - LATENCY_MS);
      if (!BROADCASTS.includes(method) || broadcasts.has(chain)) return;
      broadcasts.set(chain, { roundTrips: proxy.stats.roundTrips, at: performance.now() });
    };
    proxy.reset({ latencyMs: LATENCY_MS, intercept });
  }

  const env = parseEnv(readFileSync(join(mesh.dir, "sandbox.env"), "utf8")) as Record<string, string>;
  // It exits 0 only once it has read every chain back as paused.
  await runCli(["pause", mesh.file, "--kit", join(mesh.dir, "pause-kit.json"), "--yes"], { env });
  const roundTrips = Math.max(...[...broadcasts.values()].map((one) => one.roundTrips));
  const last = Math.max(...[...broadcasts.values()].map(({ at }) => at));
  return {
    figure: `${broadcasts.size} chains broadcast within ${trips(roundTrips)}; ${ms(last - start)} from the first request`,
    met: broadcasts.size === mesh.proxies.size && roundTrips <= 2,
  };
};
