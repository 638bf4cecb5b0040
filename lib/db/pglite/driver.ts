import type { IsolationLevel, SqlDriverAdapter, SqlQueryable, Transaction } from "@prisma/driver-adapter-utils";
import type { Driver } from "@/lib/db/driver";
import { UserError } from "@/lib/ntt/problem";
import type { Engine, Request } from "./protocol";

export interface EngineSource {
  /** The engine that is running now. It is never called again before its last call has settled. */
  current(): Promise<Engine>;
  close(): Promise<void>;
}

type Ask = <T = void>(request: Request) => Promise<T>;

/** Exclusive use of the one connection. It is tied to one engine, so no transaction continues after a restart. */
interface Turn {
  ask: Ask;
  /** Makes a last request, then releases the connection to the next caller. */
  finish: Ask;
}

const IDENTITY = { provider: "postgres", adapterName: "pglite" } as const;
const ROLLBACK: Request = { op: "exec", sql: "ROLLBACK" };

function turnOn(engine: Engine, release: () => void): Turn {
  let finished = false;
  const ask = async <T>(request: Request): Promise<T> => {
    if (finished) throw new Error("Transaction is closed");
    const reply = await engine(request);
    if ("result" in reply) return reply.result as T;
    const { fault } = reply;
    throw fault.name === "UserError" ? new UserError(fault.message, "unavailable") : Object.assign(new Error(), fault);
  };
  const finish = <T>(request: Request): Promise<T> => {
    const answer = ask<T>(request);
    finished = true;
    return answer.finally(release);
  };
  return { ask, finish };
}

function queryable(ask: Ask): SqlQueryable {
  return {
    ...IDENTITY,
    queryRaw: (query) => ask({ op: "queryRaw", query }),
    executeRaw: (query) => ask({ op: "executeRaw", query }),
  };
}

/** Shares PGlite's one connection: each statement or transaction waits for those that came before it. */
export function driverOf(source: EngineSource): Driver {
  let line: Promise<void> = Promise.resolve();

  async function takeTurn(): Promise<Turn> {
    const ahead = line;
    let release = (): void => {};
    line = new Promise((resolve) => (release = resolve));
    await ahead;
    try {
      return turnOn(await source.current(), release);
    } catch (error) {
      release();
      throw error;
    }
  }

  async function begin(isolation?: IsolationLevel): Promise<{ ask: Ask } & Pick<Transaction, "commit" | "rollback">> {
    const { ask, finish } = await takeTurn();
    const rollback = (): Promise<void> => finish(ROLLBACK).catch(() => {});
    try {
      await ask({ op: "exec", sql: isolation ? `BEGIN ISOLATION LEVEL ${isolation}` : "BEGIN" });
    } catch (error) {
      await rollback();
      throw error;
    }
    return { ask, rollback, commit: () => finish({ op: "commit" }) };
  }

  const askAlone: Ask = async (request) => (await takeTurn()).finish(request);
  const adapter: SqlDriverAdapter = {
    ...queryable(askAlone),
    executeScript: (sql) => askAlone({ op: "exec", sql }),
    getConnectionInfo: () => ({ supportsRelationJoins: true }),
    async startTransaction(isolation) {
      const { ask, ...ending } = await begin(isolation);
      // With this option, Prisma leaves COMMIT and ROLLBACK to the adapter.
      return { ...queryable(ask), ...ending, options: { usePhantomQuery: true } };
    },
    dispose: async () => {},
  };

  return {
    adapter: { ...IDENTITY, connect: async () => adapter },
    async transaction(work) {
      const { ask, commit, rollback } = await begin();
      try {
        await work({
          exec: (sql) => ask({ op: "exec", sql }),
          query: (sql, values) => ask({ op: "query", sql, values }),
        });
      } catch (error) {
        await rollback();
        throw error;
      }
      await commit();
    },
    close: () => source.close(),
  };
}
