import { storeTrip } from "@/lib/incidents/trips";
import { shareTripwires } from "@/lib/tripwire/jobs";
import type { TripwireRecords } from "../_pause/contract";
import type { Application } from "./application";

/** The database, as the tripwire in the pause process uses it. */
export const tripwireRecordsIn = ({ db, pause }: Application): TripwireRecords => ({
  refreshTripwires: () => shareTripwires(db, pause),
  writeTrip: async ({ token, trip }) => void (await db.$transaction((tx) => storeTrip(tx, token, trip))),
});
