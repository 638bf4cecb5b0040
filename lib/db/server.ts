import { PrismaPg } from "@prisma/adapter-pg";
import pg from "pg";
import { messageOf, UserError } from "@/lib/ntt/problem";
import { log, redactUrls } from "@/lib/runtime/log";
import { IN_UTC, type Driver } from "./driver";

// A process that freezes must not keep the audit log's lock from the others.
const SESSION = `${IN_UTC}; SET idle_in_transaction_session_timeout = '2min'`;

export function openServer(url: string): Driver {
  const config = { connectionString: url, connectionTimeoutMillis: 30_000, keepAlive: true };
  const onConnect = (client: pg.ClientBase): Promise<unknown> => client.query(SESSION);
  const onError = (error: Error) => log.warn({ error }, "A database connection was lost");
  return {
    adapter: new PrismaPg({ ...config, onConnect }, { onPoolError: onError, onConnectionError: onError }),
    async transaction(work) {
      const client = new pg.Client(config).on("error", onError);
      await client.connect().catch((error: unknown) => {
        log.error({ error }, "Could not connect to the database");
        const reason = redactUrls(messageOf(error)) || "no answer";
        throw new UserError([{ path: "DATABASE_URL", message: `Could not connect (${reason}).` }], "unavailable");
      });
      try {
        await onConnect(client);
        await client.query("BEGIN");
        await work({ exec: (sql) => client.query(sql), query: (sql, values) => client.query(sql, values) });
        await client.query("COMMIT");
      } finally {
        await client.end();
      }
    },
    // The pool is the adapter's, and ends when Prisma disconnects.
    close: async () => {},
  };
}
