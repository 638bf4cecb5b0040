import { callerOf, signIn, type ContractVerifier } from "@/lib/auth";
import { signedByContract } from "@/lib/auth/contract-wallet";
import { writeSessionEntry } from "@/lib/auth/sessions";
import type { Db } from "@/lib/db";
import { loadOrders, writeEntry } from "@/lib/pause/journal";
import { nativeChainId } from "@/lib/ntt/chains";
import { connectionFor, isMultisigSigner, listEndpoints } from "@/lib/tokens";
import { writeDelivery } from "@/lib/alerts/deliver";
import type { Records, SpoolEntry } from "../_pause/contract";
import type { Application } from "./application";
import { shared } from "./contacts";

/** Asks through the console's own RPC URLs alone, never one that the client names or a public default. */
export function contractVerifier(db: Db): ContractVerifier {
  return async ({ chainId, ...claim }) => {
    const endpoints = await listEndpoints(db);
    const place = endpoints.find(({ network, chain }) => nativeChainId(network, chain) === BigInt(chainId));
    return place !== undefined && signedByContract(await connectionFor(db, place), claim);
  };
}

function write(db: Db, entry: SpoolEntry): Promise<void> {
  if (entry.type === "delivery") return writeDelivery(db, entry);
  return "hash" in entry ? writeSessionEntry(db, entry) : writeEntry(db, entry);
}

/** The database, as the pause process uses it. */
export function recordsIn(app: Application): Records {
  const { db, rateLimiter } = app;
  return {
    refreshSnapshot: async () => void (await app.armedPauses.refresh()),
    orders: () => loadOrders(db),
    write: (entry) => write(db, entry),
    identify: (credentials) => callerOf(db, credentials),
    signIn(request, secret) {
      const checks = { verifyContract: contractVerifier(db), isMultisigSigner: isMultisigSigner.bind(null, db) };
      return shared(app, signIn(db, { ...request, ...checks, rateLimiter, secret }));
    },
  };
}
