import { join } from "node:path";
import { sessionCookieName } from "@/app/api/_http/cookie";
import { openDb } from "@/lib/db";
import { setEndpoints } from "@/lib/tokens/endpoints";
import { appPidOf } from "@/test/support/armed-console";
import { startConsole } from "@/test/support/console";
import type { Mesh } from "./mesh";
import { note, whole, type Bench } from "./row";
import { seed, type Size } from "./seed";

/** Two tokens, since with one the front page only redirects. */
export const ALMOST_EMPTY: Size = { tokens: 2, proposals: 2, entries: 0 };

export function fullSize({ scale }: Bench): Size {
  return { tokens: 20, proposals: Math.max(2, Math.round(5000 * scale)), entries: Math.round(1_000_000 * scale) };
}

/** The built console on an embedded database, and an admin's view of it. */
export interface ChainContext {
  /** Its two processes. */
  pids: number[];
  /** Throws unless the answer is 200. */
  get(path: string): Promise<Response>;
}

/** The session secret of each data folder: a database is seeded once, for all the rows that use its size. */
const seeded = new Map<string, string>();

async function prepare(dataDir: string, mesh: Mesh, size: Size): Promise<string> {
  const db = await openDb({ dataDir });
  try {
    const known = seeded.get(dataDir);
    if (known !== undefined) {
      const endpoints = { network: "Testnet", overrides: mesh.overrides, actor: { type: "system" } } as const;
      await db.$transaction((tx) => setEndpoints(tx, endpoints));
      return known;
    }
    note(`seeding ${size.tokens} tokens and ${whole(size.proposals)} proposals`);
    const secret = await seed(db, mesh, size);
    seeded.set(dataDir, secret);
    return secret;
  } finally {
    await db.close();
  }
}

export async function startSite(bench: Bench, mesh: Mesh, size: Size): Promise<ChainContext> {
  const dataDir = join(bench.dir, `data-${Object.values(size).join("-")}`);
  const headers = { cookie: `${sessionCookieName()}=${await prepare(dataDir, mesh, size)}` };
  // It polls once, at its start, so that pages are timed on their own.
  const env = { NTT_CONSOLE_POLL_SECONDS: "86400", NTT_CONSOLE_DRILL_SECONDS: "86400" };
  const server = await startConsole({ dataDir, env });
  bench.defer(() => server.stop("SIGKILL"));
  return {
    pids: [server.child.pid ?? NaN, appPidOf(server.child.pid ?? NaN)],
    async get(path) {
      const response = await fetch(`${server.url.replace(/\/$/, "")}${path}`, { headers, redirect: "manual" });
      if (response.status !== 200) throw new Error(`${path} answered ${response.status}.\n${server.output()}`);
      return response;
    },
  };
}
