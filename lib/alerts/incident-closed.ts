import { actorName, type Actor } from "@/lib/audit/entry";
import type { Db } from "@/lib/db";
import { closeIncident, type Incident } from "@/lib/incidents/store";
import { getToken } from "@/lib/tokens/config";
import { standingUnbacked } from "@/lib/tokens/unbacked";
import { allClear } from "./alert";
import { raiseAlert } from "./queue";

/** Closes an incident, with the all-clear for the tripwire's alerts if no other open one has trips. */
export function closeWithAllClear(
  db: Db,
  closing: { id: number; text: string; actor: Actor; trips?: number },
): Promise<Incident> {
  return db.$transaction(async (tx) => {
    const { incident, endsTrips } = await closeIncident(tx, closing);
    if (!endsTrips) return incident;
    const { id, token } = incident;
    const lines = [`${actorName(closing.actor)}: ${closing.text}`];
    if ((await standingUnbacked(tx, token)).length > 0) lines.push("An unbacked transfer could still be released.");
    const about = { key: `incident ${id}`, condition: `tripwire ${token}`, path: `/incidents/${id}`, token };
    const title = `Incident ${id} of ${(await getToken(tx, token)).name} is closed`;
    await raiseAlert(tx, allClear({ ...about, causes: ["tripwire", "critical-finding"] }, { title, lines }));
    return incident;
  });
}
