import { appendAudit } from "@/lib/audit";
import type { Tx } from "@/lib/db";
import { RULES } from "@/lib/ntt/tripwire/settings";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import { incidentFor, lockIncidents } from "./open";

export const tripOf = ({ data }: { data: string }): Trip => JSON.parse(data) as Trip;

/** Stores a trip in its incident, with its audit entry. False, and nothing changes, if its evidence has tripped before. */
export async function storeTrip(tx: Tx, token: string, trip: Trip): Promise<boolean> {
  const { key, rule, chain, transactionId, transfer: arrivalId, message } = trip;
  await lockIncidents(tx);
  if ((await tx.trip.count({ where: { tokenSlug: token, key } })) > 0) return false;
  const at = new Date(trip.at);
  const { title } = RULES[rule];
  const incidentId = await incidentFor(tx, { token, title, at });
  // A trip says more than the pause that may have opened the incident, and an unbacked delivery more than any other.
  const named = rule === "unbacked-delivery" ? {} : { trips: { none: {} } };
  await tx.incident.updateMany({ where: { id: incidentId, ...named }, data: { title } });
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
