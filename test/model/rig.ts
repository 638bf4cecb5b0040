import { afterAll, beforeAll, vi } from "vitest";
import { shareContacts } from "@/app/_lib/contacts";
import { snapshotJob } from "@/app/_lib/jobs";
import type { Db } from "@/lib/db";
import { pollChain } from "@/lib/monitor/poll";
import { drillJob } from "@/lib/pause/drills";
import { reloadSettings, settings } from "@/lib/runtime/settings";
import { startSandbox, type Sandbox } from "@/sandbox";
import { sandboxEnv } from "@/sandbox/arm";
import { startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";
import { getToken } from "@/lib/tokens/config";
import { testDb } from "../support/db";
import { testPause } from "../support/pause";
import { driveConsole, snapshotChains } from "../support/proposals";
import { skippingClock } from "../support/skipping-clock";

let sandbox: Sandbox, restore: () => Promise<unknown>;

/** Sepolia with Safes and Solana with Squads, for all the runs of a file. */
export function useSandbox() {
  beforeAll(async () => {
    for (const [name, value] of Object.entries(sandboxEnv)) vi.stubEnv(name, value);
    vi.stubEnv("NTT_CONSOLE_LOG_LEVEL", "silent");
    reloadSettings();
    sandbox = await startSandbox({ evm: 1 });
    restore = await snapshotChains(sandbox);
  });
  afterAll(() => sandbox?.stop());
}

/** A new console on the chains as they first were. It reaches them through proxies, and polls only when told to. */
export async function startRig() {
  await restore();
  const db: Db = await testDb();
  const proxies: Record<string, RpcProxy> = {};
  const overrides = structuredClone(sandbox.overrides);
  for (const { chain, rpcUrl } of sandbox.chains) {
    proxies[chain] = await startRpcProxy(rpcUrl);
    overrides[chain]!.rpc = [proxies[chain].url];
  }
  const clock = skippingClock();
  const pause = testPause(db);
  const app = await driveConsole(db, sandbox, { overrides });

  async function runJobs() {
    await drillJob(pause.app.armedPauses).run(db);
    await snapshotJob(pause.app).run(db);
  }

  return {
    ...{ sandbox, db, proxies, clock, pause, slug: app.slug, admin: app.admin, edit: app.edit },
    runJobs,
    /** One turn of the poller, and then of the jobs. */
    async poll() {
      clock.skip(settings().pollSeconds * 1000);
      const token = await getToken(db, app.slug);
      await Promise.all(sandbox.chains.map(({ chain }) => pollChain(db, token, chain)));
      await runJobs();
    },
    async restart() {
      pause.restart();
      await shareContacts(pause.app);
      await snapshotJob(pause.app).run(db);
    },
    async stop() {
      pause.host.service.runs.abandon();
      await pause.host.flush();
      clock.stop();
      await Promise.all([db.close(), ...Object.values(proxies).map((proxy) => proxy.stop())]);
    },
  };
}

export type Rig = Awaited<ReturnType<typeof startRig>>;
