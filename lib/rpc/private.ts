import type { Connection } from "./connection";
import { through, type OrdinaryOptions } from "./ordinary";

/**
 * The policy for whatever carries armed signatures before a press: only the endpoints that an admin marked as trusted.
 * Null where there is none.
 */
export function trustedOnly(connection: Connection, options?: OrdinaryOptions): Connection | null {
  const trusted = connection.endpoints.filter((endpoint) => endpoint.trusted);
  return trusted.length === 0 ? null : through(connection, trusted, options);
}
