import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { join } from "node:path";
import { appendAudit } from "@/lib/audit";
import { openDb, type Db } from "@/lib/db";
import { requestLiveBackup } from "@/lib/db/backup/live";
import type { Overrides } from "@/lib/ntt/deployment";
import { reloadSettings } from "@/lib/runtime/settings";
import type { Sandbox } from "@/sandbox";
import { sandboxEnv, seedDemo } from "@/sandbox/demo";
import { startConsole } from "./console";

const SECRET_KEY = "5e".repeat(32);

/** Makes a data folder in `dir` with the demo's members and armed token, and gives a way to start a console on it. */
export async function seedArmedConsole(
  sandbox: Sandbox,
  { dir, overrides, more }: { dir: string; overrides: Overrides; more?: (db: Db) => Promise<void> },
) {
  const dataDir = join(dir, "data");
  const env = { ...sandboxEnv, NTT_CONSOLE_SECRET_KEY: SECRET_KEY, NTT_CONSOLE_PUBLIC_RPC: "off" };
  const before = { ...process.env };
  Object.assign(process.env, env);
  reloadSettings();
  const db = await openDb({ dataDir });
  try {
    await seedDemo(db, { sandbox: { ...sandbox, overrides }, dir });
    await more?.(db);
    // More than a socket buffers, so that a backup which is not read stalls.
    const details = randomBytes(2 ** 20).toString("base64");
    await db.$transaction((tx) =>
      appendAudit(tx, { actor: { type: "system" }, kind: "test.padded", summary: "", details }),
    );
  } finally {
    await db.close();
    for (const name of Object.keys(env)) delete process.env[name];
    Object.assign(process.env, before);
    reloadSettings();
  }
  return { dataDir, start: (extra = {}) => startConsole({ dataDir, env: { ...env, DATABASE_URL: "", ...extra } }) };
}

/** Hangs a console's embedded database, for at most 15 seconds, by asking for a backup and not reading it. */
export async function hangDatabase(dataDir: string): Promise<{ release(): void }> {
  const socket = (await requestLiveBackup(dataDir))!;
  await once(socket, "readable");
  return { release: () => void socket.on("error", () => {}).destroy() };
}

/** The app process of a running console. */
export function appPidOf(consolePid: number): number {
  const lines = `${execFileSync("ps", ["-A", "-o", "ppid=,pid="])}`.split("\n");
  return lines.map((line) => line.trim().split(/\s+/).map(Number)).find(([parent]) => parent === consolePid)![1]!;
}
