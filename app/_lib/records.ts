import { callerOf, signIn } from "@/lib/auth";
import type { ProofChecks } from "@/lib/auth/proof";
import { writeSessionEntry } from "@/lib/auth/sessions";
import type { Db } from "@/lib/db";
import { storeTrip } from "@/lib/incidents/trips";
import { loadOrders, writeEntry } from "@/lib/pause/journal";
import { willSignOn } from "@/lib/proposals/signer-legs";
import { connectionFor, listEndpoints, signsOn } from "@/lib/tokens";
import { shareTripwires } from "@/lib/tripwire/jobs";
import { writeDelivery } from "@/lib/alerts/deliver";
import type { Records, SpoolEntry } from "../_pause/contract";
import type { Application } from "./application";
import { shared } from "./contacts";

/** Asks through the console's own RPC URLs alone, never one that the client names or a public default. */
export function proofChecks({ db, rateLimiter }: Application): ProofChecks {
  return {
    rateLimiter,
    chains: () => listEndpoints(db),
    connect: (place) => connectionFor(db, place),
    signsOn: async (address) => [...(await signsOn(db, address)), ...(await willSignOn(db, address))],
  };
}

async function write(db: Db, entry: SpoolEntry): Promise<void> {
  if (entry.type === "delivery") return writeDelivery(db, entry);
  if (entry.type === "trip") return void (await db.$transaction((tx) => storeTrip(tx, entry.token, entry.trip)));
  return "hash" in entry ? writeSessionEntry(db, entry) : writeEntry(db, entry);
}

/** The database, as the pause process uses it. */
export function recordsIn(app: Application): Records {
  const { db } = app;
  return {
    refreshSnapshot: async () => void (await app.armedPauses.refresh()),
    refreshTripwires: () => shareTripwires(db, app.pause),
    orders: () => loadOrders(db),
    write: (entry) => write(db, entry),
    identify: (credentials) => callerOf(db, credentials),
    signIn: (request, secret) => shared(app, signIn(db, { ...request, checks: proofChecks(app), secret })),
  };
}
