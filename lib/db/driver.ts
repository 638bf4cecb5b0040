import type { SqlDriverAdapterFactory } from "@prisma/client/runtime/client";
import type { SqlSession } from "./migrate";

/** Prisma's adapters send and read times with no offset, so a session in any other zone stores the wrong instant. */
export const IN_UTC = "SET TIME ZONE 'UTC'";

/** What the embedded database and a server both provide. */
export interface Driver {
  adapter: SqlDriverAdapterFactory;
  transaction(work: (session: SqlSession) => Promise<void>): Promise<void>;
  close(): Promise<void>;
}
