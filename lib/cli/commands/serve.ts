import { existsSync } from "node:fs";
import { UserError } from "@/lib/ntt/problem";
import { parseSettings } from "@/lib/runtime/settings";

interface ServeOptions {
  host?: string;
  port?: string;
  dataDir?: string;
}

/** Runs the built console, until a signal ends it. */
export async function serve({ host, port, dataDir }: ServeOptions): Promise<void> {
  const flags = { NTT_CONSOLE_HOST: host, NTT_CONSOLE_PORT: port, NTT_CONSOLE_DATA_DIR: dataDir };
  for (const [name, value] of Object.entries(flags)) if (value !== undefined) process.env[name] = value;
  // Next changes the working directory, so paths must be made absolute first.
  process.env.NTT_CONSOLE_DATA_DIR = parseSettings(process.env).dataDir;
  if (!existsSync(new URL("../server/server.js", import.meta.url)))
    throw new UserError("The console is not built. Run `npm run build` in its checkout.");

  const entry = new URL("./pause-process.js", import.meta.url);
  await ((await import(entry.href)) as { runConsole(): Promise<void> }).runConsole();
}
