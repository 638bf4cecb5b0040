import { allClear, type Alert } from "@/lib/alerts/alert";
import { RULES } from "@/lib/ntt/tripwire/settings";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import type { Doubt, Guarded } from "./guarded";

export type Named = Pick<Guarded, "token" | "name">;

/** `outcome` says what was done about it. A token's trips are one incident at a pager. */
export function tripAlert(named: Named, trip: Trip, outcome: string[]): Alert {
  const { token, name } = named;
  const { key, rule, message, chain, transactionId, at } = trip;
  return {
    key: `trip ${token} ${key}`,
    condition: `tripwire ${token}`,
    causes: ["tripwire", "critical-finding"],
    title: `${name} on ${chain}: ${RULES[rule].title.toLowerCase()}`,
    lines: [message, ...outcome],
    // That page has the button, each chain's state and the way to the incident.
    ...{ path: "/emergency", token, chain, transactionId, at },
  };
}

export function doubtAlert(named: Named, doubt: Doubt, change: "begun" | "ended"): Alert {
  const { token, name } = named;
  const { key, chain, since, title, reason } = doubt;
  const alert: Alert = {
    key: `doubt ${token} ${key} ${since}`,
    causes: ["tripwire", "chain-unreadable"],
    severity: "warning",
    title: `${name}: ${title}`,
    lines: [reason, "The tripwire pauses nothing for this."],
    ...{ path: `/tokens/${token}/tripwire`, token, chain },
  };
  return change === "begun" ? alert : allClear(alert, { title: `${name}: the tripwire has caught up on ${chain}` });
}
