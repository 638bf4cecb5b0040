import type { PGlite } from "@electric-sql/pglite";
import { PrismaPGlite } from "pglite-prisma-adapter";
import { diskRefusal, MB, type Disk } from "@/lib/db/disk";
import { IN_UTC } from "@/lib/db/driver";
import { DISK_FULL, READ_ONLY, sqlStateOf } from "@/lib/db/refusal";
import { faultOf, type Engine, type Reply, type Request } from "./protocol";

/** PostgreSQL's log grows 16 MB at a time, and it crashes if it cannot. So writes stop below this much free space. */
export const FLOOR_BYTES = 18 * MB;

/** Serves requests from a PGlite on this thread. With `measure`, it only reads while its disk cannot take writes. */
export async function engineOf(pglite: PGlite, measure?: () => Disk): Promise<Engine> {
  await pglite.exec(IN_UTC);
  const adapter = await new PrismaPGlite(pglite).connect();
  let readOnly = false;

  async function guard(disk: Disk): Promise<void> {
    const blocked = disk.state === "unwritable" || disk.freeBytes < FLOOR_BYTES;
    if (blocked !== readOnly) await pglite.exec(`SET default_transaction_read_only = ${blocked}`);
    readOnly = blocked;
  }

  async function perform(request: Request): Promise<unknown> {
    if (request.op === "close") return pglite.close();
    if (measure && !pglite.isInTransaction()) await guard(measure());
    switch (request.op) {
      case "queryRaw":
      case "executeRaw":
        return adapter[request.op](request.query);
      case "query":
        return { rows: (await pglite.query(request.sql, request.values)).rows };
      case "exec":
        return void (await pglite.exec(request.sql));
      case "commit": {
        // After a failed statement, PostgreSQL answers COMMIT by rolling back, with no error.
        const [outcome] = await pglite.exec("COMMIT");
        if (outcome?.command === "ROLLBACK") throw new Error("Transaction was rolled back instead of committed");
      }
    }
  }

  function explain(error: unknown): Reply {
    const fault = faultOf(error);
    const code = sqlStateOf(fault);
    if (!measure || !(code === DISK_FULL || (readOnly && code === READ_ONLY))) return { fault };
    return { fault: { name: "UserError", message: diskRefusal(measure()) } };
  }

  let last: Promise<unknown> = Promise.resolve();
  return (request) => {
    const reply = last.then(() => perform(request)).then((result) => ({ result }), explain);
    last = reply;
    return reply;
  };
}
