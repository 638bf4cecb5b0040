import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { connectPause } from "@/app/_lib/pause-link";
import { recordsIn } from "@/app/_lib/records";
import { createPauseHost, type PauseHost } from "@/app/_pause/host";
import type { Db } from "@/lib/db";
import { parseSenders } from "@/lib/platforms/pause/senders";

export interface TestPause {
  host: PauseHost;
  /** Holds its spool. */
  dataDir: string;
  /** What it finds in the database's place. */
  outage: (() => Promise<Db>) | null;
  /** Replaces the host with an empty one, as if its process had been killed and started again. */
  restart(): void;
}

const pauses = new WeakMap<Db, TestPause>();

function create(db: Db): TestPause {
  const dataDir = join(tmpdir(), `ntt-console-spool-${randomUUID()}`);
  const { close } = db;
  db.close = () => close().finally(() => rmSync(dataDir, { recursive: true, force: true, maxRetries: 3 }));
  const start = () => {
    const getDb = async () => (host === pause.host ? (pause.outage?.() ?? db) : Promise.reject(new Error("Killed.")));
    const host: PauseHost = createPauseHost(recordsIn(getDb), { dataDir, senders: parseSenders(process.env) });
    return host;
  };
  const pause: TestPause = {
    ...{ dataDir, host: start(), outage: null },
    restart() {
      pause.host.service.runs.abandon();
      pause.host = start();
      connectPause(pause.host.link);
    },
  };
  return pause;
}

/** What the pause process holds, built in this one for a database, and connected to the app's code. */
export function testPause(db: Db): TestPause {
  const pause = pauses.get(db) ?? create(db);
  pauses.set(db, pause);
  connectPause(pause.host.link);
  return pause;
}
