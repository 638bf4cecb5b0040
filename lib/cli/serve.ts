import { existsSync } from "node:fs";
import { createServer } from "node:net";
import { fileURLToPath } from "node:url";
import { setFlagsFromString } from "node:v8";
import { UserError } from "@/lib/ntt/problem";
import { parseSettings } from "@/lib/runtime/settings";

export interface ServeOptions {
  host?: string;
  port?: string;
  dataDir?: string;
}

/** The port that can be listened on: the one asked for, or a free one for 0. */
export function claimPort(host: string, port: number): Promise<number> {
  return new Promise((resolve, reject) => {
    const probe = createServer();
    probe.once("error", ({ code }: NodeJS.ErrnoException) => {
      const why =
        code === "EADDRINUSE"
          ? "is in use. Choose another with --port"
          : `cannot be used (${code}). Check --host and --port`;
      reject(new UserError(`${host}:${port} ${why}.`));
    });
    probe.listen(port, host, () => {
      const address = probe.address();
      probe.close(() => resolve(typeof address === "object" && address !== null ? address.port : port));
    });
  });
}

/** Runs the built console in this process, until a signal ends it. */
export async function serve({ host, port, dataDir }: ServeOptions): Promise<never> {
  const flags = { NTT_CONSOLE_HOST: host, NTT_CONSOLE_PORT: port, NTT_CONSOLE_DATA_DIR: dataDir };
  for (const [name, value] of Object.entries(flags)) if (value !== undefined) process.env[name] = value;
  const settings = parseSettings(process.env);
  const server = new URL("../server/server.js", import.meta.url);
  if (!existsSync(fileURLToPath(server)))
    throw new UserError("The console is not built. Run `npm run build` in its checkout.");

  const claimed = `${await claimPort(settings.host, settings.port)}`;
  Object.assign(process.env, {
    // Next changes the working directory, so paths must be whole by then.
    NTT_CONSOLE_DATA_DIR: settings.dataDir,
    NTT_CONSOLE_PORT: claimed,
    HOSTNAME: settings.host,
    PORT: claimed,
    NEXT_TELEMETRY_DISABLED: "1",
    // The console closes its database before it exits.
    NEXT_MANUAL_SIG_HANDLE: "true",
  });
  // By default V8 lets garbage grow to four times the live heap, and a long export makes that much.
  setFlagsFromString("--heap-growing-percent=50");
  await import(server.href);
  return new Promise(() => {});
}
