import type { Connection } from "./connection";
import { through, type OrdinaryOptions } from "./ordinary";

/**
 * A connection through only the endpoints that an admin marked as trusted, for any request that carries armed
 * signatures before the pause is triggered. Null where there is none.
 */
export function trustedOnly(connection: Connection, options?: OrdinaryOptions): Connection | null {
  const trusted = connection.endpoints.filter((endpoint) => endpoint.trusted);
  return trusted.length === 0 ? null : through(connection, trusted, options);
}
