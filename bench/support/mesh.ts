import { mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { platformOf, type Chain, type PlatformName } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { editDeployment, parseOverrides } from "@/lib/ntt/file";
import { entriesOf } from "@/lib/ntt/state";
import { startCommand } from "@/test/support/console";
import { startRpcProxy, type Behaviour, type RpcProxy } from "@/sandbox/rpc-proxy";
import { note, type Bench } from "./row";

export const LATENCY_MS = 50;

/** A sandbox in a process of its own. Its `overrides.json` leads through a proxy for each endpoint. */
export interface Mesh {
  dir: string;
  file: string;
  overrides: Overrides;
  /** Each chain's first endpoint. */
  proxies: Map<Chain, RpcProxy>;
  /** Starts counting afresh. */
  reset(behaviour?: Behaviour): void;
  /** The highest count of any one endpoint: chains are read side by side. */
  most(count: "requests" | "roundTrips", platform?: PlatformName): number;
}

export async function startMesh(
  bench: Bench,
  { evm, solana, endpoints = 1 }: { evm: number; solana: boolean; endpoints?: number },
): Promise<Mesh> {
  note(`starting ${evm} EVM chains${solana ? " and Solana" : ""}`);
  const dir = mkdtempSync(join(bench.dir, "mesh-"));
  const sandbox = await startCommand(["sandbox", "--dir", dir, "--evm", `${evm}`, ...(solana ? [] : ["--no-solana"])]);
  bench.defer(sandbox.stop);

  const overridesFile = join(dir, "overrides.json");
  const direct = readFileSync(overridesFile, "utf8");
  const all: [Chain, RpcProxy][] = [];
  for (const [chain, { rpc }] of entriesOf(parseOverrides(direct))) {
    for (let count = 0; count < endpoints; count++) {
      const proxy = await startRpcProxy(rpc[0] ?? "", { latencyMs: LATENCY_MS });
      bench.defer(proxy.stop);
      all.push([chain, proxy]);
    }
  }
  const proxies = new Map(all.filter((_, i) => i % endpoints === 0));
  const edits = [...proxies].map(([chain, { url }]) => {
    const urls = all.flatMap(([other, proxy]) => (other === chain ? proxy.url : []));
    return { path: ["chains", chain, "rpc"], value: endpoints === 1 ? url : urls };
  });
  const proxied = editDeployment(direct, edits);
  writeFileSync(overridesFile, proxied);

  return {
    dir,
    file: join(dir, "deployment.json"),
    overrides: parseOverrides(proxied),
    proxies,
    reset: (behaviour) => all.forEach(([, proxy]) => proxy.reset({ latencyMs: LATENCY_MS, ...behaviour })),
    most(count, platform) {
      const chosen = all.filter(([chain]) => platform === undefined || platformOf(chain) === platform);
      return Math.max(0, ...chosen.map(([, { stats }]) => stats[count]));
    },
  };
}
