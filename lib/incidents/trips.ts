import { appendAudit } from "@/lib/audit";
import { lock, type Tx } from "@/lib/db";
import { RULES } from "@/lib/ntt/tripwire/settings";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import { incidentFor, incidentLock } from "./open";

export const tripOf = ({ data }: { data: string }): Trip => JSON.parse(data) as Trip;

/** Stores a trip in its incident, with its audit entry. False, and nothing changes, if its evidence has tripped before. */
export async function storeTrip(tx: Tx, token: string, trip: Trip): Promise<boolean> {
  const { key, rule, chain, transactionId, transfer: arrivalId, message } = trip;
  await lock(tx, incidentLock(token));
  if ((await tx.trip.count({ where: { tokenSlug: token, key } })) > 0) return false;
  const at = new Date(trip.at);
  const incidentId = await incidentFor(tx, { token, title: RULES[rule].title, at });
  await tx.trip.create({
    data: { tokenSlug: token, key, incidentId, rule, arrivalId, at, data: JSON.stringify(trip) },
  });
  await appendAudit(tx, {
    ...{ actor: { type: "system" }, kind: "tripwire.tripped", token, chain, transactionId, at },
    summary: `The tripwire tripped on ${rule}. ${message}`,
    details: { incident: incidentId, ...trip },
  });
  return true;
}
