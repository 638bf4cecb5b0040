import { setImmediate as nextTurn } from "node:timers/promises";
import { PGlite } from "@electric-sql/pglite";
import type { Disk } from "@/lib/db/disk";
import type { Driver } from "@/lib/db/driver";
import { driverOf } from "./driver";
import { engineOf } from "./engine";
import type { Engine } from "./protocol";

/** Drives a PGlite on the caller's thread, which is quicker to start than another thread. For tests and benchmarks. */
export async function driveHere(pglite: PGlite, measure?: () => Disk): Promise<Driver> {
  const direct = await engineOf(pglite, measure);
  // It answers in a later turn of the event loop, as every real database does.
  const engine: Engine = (request) => direct(request).then((reply) => nextTurn(reply));
  return driverOf({ current: async () => engine, close: async () => void (await engine({ op: "close" })) });
}

export async function openInMemory(snapshot: Blob | undefined): Promise<Driver> {
  return driveHere(await PGlite.create({ loadDataDir: snapshot }));
}
