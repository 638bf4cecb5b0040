import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createApplication, type Application } from "@/app/_lib/application";
import { recordsIn } from "@/app/_lib/records";
import type { Records } from "@/app/_pause/contract";
import { createPauseHost, type PauseHost } from "@/app/_pause/host";
import type { Db } from "@/lib/db";
import { parseSenders } from "@/lib/platforms/pause/senders";
import { proxyOf } from "@/lib/runtime/remote";
import { Shutdown } from "@/lib/runtime/shutdown";

export interface TestPause {
  app: Application;
  host: PauseHost;
  /** Holds its spool. */
  dataDir: string;
  /** What it finds in the database's place. */
  outage: (() => Promise<Db>) | null;
  /** Replaces the host and the application with empty ones, as if their processes had been killed and started again. */
  restart(): void;
}

const pauses = new WeakMap<Db, TestPause>();

function create(db: Db): TestPause {
  const dataDir = join(tmpdir(), `ntt-console-spool-${randomUUID()}`);
  const { close } = db;
  db.close = () => {
    pause.host.guards.stop();
    return close().finally(() => rmSync(dataDir, { recursive: true, force: true, maxRetries: 3 }));
  };
  const start = () => {
    const senders = parseSenders(process.env);
    const records = proxyOf<Records>(async (method, args) => {
      if (host !== pause.host) throw new Error("Killed.");
      const current = { ...app, db: await (pause.outage?.() ?? db) };
      return Reflect.apply(recordsIn(current)[method], undefined, args);
    });
    const host: PauseHost = createPauseHost(records, {
      dataDir,
      senders,
      shutdown: new Shutdown(),
    });
    const app: Application = createApplication({ db, pause: host.link, senders });
    return { host, app };
  };
  const pause: TestPause = {
    ...{ dataDir, ...start(), outage: null },
    restart() {
      pause.host.guards.stop();
      pause.host.service.runs.abandon();
      Object.assign(pause, start());
    },
  };
  return pause;
}

/** What the two processes of a console hold, built in this one for a database. */
export function testPause(db: Db): TestPause {
  const pause = pauses.get(db) ?? create(db);
  pauses.set(db, pause);
  return pause;
}

export const testApp = (db: Db): Application => testPause(db).app;
