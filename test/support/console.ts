import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { childFlags } from "./node-flags";

/** TEST_CLI names an installed command to test in place of the checkout's. */
export const bin = process.env.TEST_CLI || fileURLToPath(new URL("../../bin/ntt-console.js", import.meta.url));

/** Starts a long-running command of the built CLI, and waits for its `ready` line. */
export async function startCommand(args: string[], env: Record<string, string | undefined> = {}) {
  const child = spawn(process.execPath, [...childFlags, bin, ...args], {
    env: { ...process.env, NODE_ENV: "production", ...env },
  });
  const exited = once(child, "exit").then(([code]) => code as number | null);
  let output = "";
  const ready = await new Promise<string>((resolve, reject) => {
    const take = (chunk: Buffer) => {
      output += chunk;
      const line = /^ready.*\n/m.exec(output);
      if (line) resolve(line[0].trim());
    };
    child.stdout.on("data", take);
    child.stderr.on("data", take);
    void exited.then((code) => reject(new Error(`ntt-console ${args[0]} exited with ${code}:\n${output}`)));
  });
  const stop = (signal: NodeJS.Signals = "SIGTERM") => (child.kill(signal), exited);
  return { child, ready, output: () => output, stop };
}

/** The built console on a free port. Without `dataDir` its database is new, and goes when it stops. */
export async function startConsole({
  dataDir,
  env,
}: { dataDir?: string; env?: Record<string, string | undefined> } = {}) {
  const dir = dataDir ?? mkdtempSync(join(tmpdir(), "ntt-console-test-"));
  const command = await startCommand(["serve", "--port", "0", "--data-dir", dir], {
    NTT_CONSOLE_POLL_SECONDS: "1",
    ...env,
  });
  return {
    ...command,
    url: /http:\S+/.exec(command.ready)![0],
    setupLink: /http:\S+\?setup=\S+/.exec(command.output())?.[0] as string,
    async stop(signal?: NodeJS.Signals) {
      const code = await command.stop(signal);
      if (dataDir === undefined) rmSync(dir, { recursive: true, force: true });
      return code;
    },
  };
}

/** `ntt-console demo` on a free port. `dir` holds its deployment.json and overrides.json. */
export async function startDemo() {
  const command = await startCommand(["demo", "--port", "0"]);
  return {
    ...command,
    url: /http:\S+/.exec(command.ready)![0],
    dir: /Files for the CLI are in (.+)/.exec(command.output())![1]!,
  };
}
