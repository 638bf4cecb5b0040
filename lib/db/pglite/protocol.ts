import type { SqlQuery } from "@prisma/driver-adapter-utils";

/** What can be asked of the embedded database. All of it can be copied to another thread. */
export type Request =
  | { op: "queryRaw" | "executeRaw"; query: SqlQuery }
  | { op: "query"; sql: string; values?: unknown[] }
  | { op: "exec"; sql: string }
  | { op: "commit" | "close" };

/** An error as plain data: a copied `Error` loses the name and fields by which Prisma knows it. */
export interface Fault {
  name: string;
  message: string;
  code?: string;
  cause?: unknown;
}

export type Reply = { result: unknown } | { fault: Fault };

/** One run of PostgreSQL, which answers requests in order. Once it has ended, it refuses them all. */
export type Engine = (request: Request) => Promise<Reply>;

export interface WorkerData {
  dataDir: string;
  /** Counts file reads and writes, to distinguish a long statement from a frozen one. */
  progress: Int32Array;
}

export function faultOf(error: unknown): Fault {
  const { name = "Error", message = String(error), code, cause } = Object(error) as Partial<Fault>;
  return { name, message, code, cause: name === "DriverAdapterError" ? cause : undefined };
}
