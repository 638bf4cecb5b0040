import type { Address } from "@/lib/ntt/address";
import { platformOf } from "@/lib/ntt/chains";
import { log } from "@/lib/runtime/log";
import type { Difference } from "./difference";
import { evmOrigins } from "./origin-evm";
import { solanaOrigins } from "./origin-solana";
import type { Span, Watched } from "./sighting";

/** The transaction that made a change, and whoever sent it. */
export interface Origin {
  id: string;
  sender: Address;
}

export type OriginFinder = (difference: Difference) => Promise<Origin | null>;

/** The search holds up an alert, so it is given this long. */
const SEARCH_MS = 20_000;

/** The origin of each difference, or null where the chain does not make it plain. It never guesses, and never throws. */
export async function findOrigins(watched: Watched, span: Span, found: Difference[]): Promise<(Origin | null)[]> {
  const deadline = Date.now() + SEARCH_MS;
  const { connection } = watched;
  const request = <T>(method: string, params?: readonly unknown[]): Promise<T> =>
    Date.now() < deadline ? connection.rpc.request<T>(method, params) : Promise.reject(new Error("Out of time."));
  const timed = { ...watched, connection: { ...connection, rpc: { request } } };
  const find = (platformOf(connection.chain) === "evm" ? evmOrigins : solanaOrigins)(timed, span);
  return Promise.all(
    found.map((difference) =>
      find(difference).catch((error: unknown) => {
        log.warn({ error, chain: connection.chain }, "Could not look for the transaction behind a change");
        return null;
      }),
    ),
  );
}
