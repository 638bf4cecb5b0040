import type { SqlDriverAdapterFactory } from "@prisma/client/runtime/client";
import type { SqlSession } from "./migrate";

/** What the embedded database and a server both provide. */
export interface Driver {
  adapter: SqlDriverAdapterFactory;
  transaction(work: (session: SqlSession) => Promise<void>): Promise<void>;
  close(): Promise<void>;
}
