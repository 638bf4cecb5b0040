import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { openDb } from "@/lib/db";
import type { Worker } from "@/lib/db/job";
import { claimPort } from "@/lib/runtime/port";
import { sandboxRequire } from "@/sandbox/packages";
import { describeSandbox, untilSignal } from "../local-chains";
import type { ExitCode } from "../output/report";

const HOST = "127.0.0.1";
/** The tripwire judges a delivery only once its source has a later block. */
const BLOCK_SECONDS = 2;

/** Overrides this shell's settings, so that the demo cannot touch a real console. */
function isolate(dir: string): void {
  for (const name of Object.keys(process.env)) {
    const harmless = /^NTT_CONSOLE_(SOLANA_PROGRAMS|LOG_LEVEL)$/.test(name);
    if (name === "DATABASE_URL" || (name.startsWith("NTT_CONSOLE_") && !harmless)) delete process.env[name];
  }
  Object.assign(process.env, {
    NTT_CONSOLE_DATA_DIR: join(dir, "data"),
    NTT_CONSOLE_PUBLIC_RPC: "off",
    NTT_CONSOLE_POLL_SECONDS: "2",
  });
}

/** Runs a sandbox and a console on it, in a temporary folder that goes when they stop. */
export async function demo(options: { port?: string }): Promise<ExitCode> {
  const signalled = untilSignal();
  const port = options.port ?? `${await claimPort(HOST, 3000).catch(() => 0)}`;
  const dir = await mkdtemp(join(tmpdir(), "ntt-console-demo-"));
  isolate(dir);
  console.error("Starting local chains…");
  sandboxRequire();
  const { startDemoSandbox, seedDemo, demoInfoOf, sandboxEnv } = await import("@/sandbox/demo");
  Object.assign(process.env, sandboxEnv);
  const sandbox = await startDemoSandbox(dir);
  const running: Worker[] = [];
  try {
    console.log(describeSandbox(sandbox));
    running.push(await (await import("@/sandbox/traffic")).startTraffic(sandbox));
    const attacks = await (await import("@/sandbox/attack")).serveAttacks(sandbox);
    running.push(attacks, (await import("@/sandbox/blocks")).keepMining(sandbox.evm, BLOCK_SECONDS));
    const db = await openDb({ dataDir: join(dir, "data") });
    await seedDemo(db, { sandbox, dir, tripwire: "pause" }).finally(() => db.close());
    console.log(`Files for the CLI are in ${dir}`);

    const demoFile = join(dir, "demo.json");
    await writeFile(demoFile, JSON.stringify({ ...demoInfoOf(sandbox), attackUrl: attacks.url }));
    // A process of its own, as in production: the server never loads the sandbox.
    const server = spawn(
      process.execPath,
      [...process.execArgv, process.argv[1] ?? "", "serve", "--host", HOST, "--port", port],
      {
        stdio: "inherit",
        env: { ...process.env, NTT_CONSOLE_DEMO: demoFile },
      },
    );
    void signalled.then(() => server.kill("SIGTERM"));
    const [code] = (await once(server, "exit")) as [number | null];
    return code === 0 ? 0 : 2;
  } finally {
    await Promise.all(running.map((worker) => worker.stop()));
    await sandbox.stop();
    await rm(dir, { recursive: true, force: true });
  }
}
