import { callerOf, signIn, type ContractVerifier } from "@/lib/auth";
import { signedByContract } from "@/lib/auth/contract-wallet";
import { writeSessionEntry } from "@/lib/auth/sessions";
import type { Db } from "@/lib/db";
import { loadOrders, writeEntry } from "@/lib/emergency/journal";
import { refreshStandby } from "@/lib/emergency/standby";
import { nativeChainId } from "@/lib/ntt/chains";
import { connectionFor, isMultisigSigner, listEndpoints } from "@/lib/tokens";
import { writeDelivery } from "@/lib/watch/alerts/deliver";
import type { Records, SpoolEntry } from "../_pause/contract";
import { shared } from "./pause-link";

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
export function recordsIn(getDb: () => Promise<Db>): Records {
  return {
    refreshStandby: async () => void (await refreshStandby(await getDb())),
    orders: async () => loadOrders(await getDb()),
    write: async (entry) => write(await getDb(), entry),
    identify: async (credentials) => callerOf(await getDb(), credentials),
    async signIn(request, secret) {
      const db = await getDb();
      const checks = { verifyContract: contractVerifier(db), isMultisigSigner: isMultisigSigner.bind(null, db) };
      return shared(db, signIn(db, { ...request, ...checks, secret }));
    },
  };
}
