import { createHash } from "node:crypto";
import type { Tx } from "@/lib/db";
import { UserError } from "@/lib/ntt/problem";
import { totalText, unbackedLine, type StandingUnbacked } from "@/lib/ntt/tripwire/unbacked";
import { standingUnbacked } from "@/lib/tokens/unbacked";

// An acknowledgement is part of its proposal's reason, so the audit log has it, and signers read it wherever they sign.

const MOST_NAMED = 10;

interface Held {
  trips: StandingUnbacked[];
  /** Changes with each unbacked transfer that is found, and with nothing else. */
  confirm: string;
}

/** The token's unbacked transfers that could still be released, if there are any. */
export async function heldUnbacked(db: Tx, tokenSlug: string): Promise<Held | null> {
  const trips = (await standingUnbacked(db, tokenSlug)).filter(({ held }) => held);
  if (trips.length === 0) return null;
  const found = await db.trip.findMany({ where: { tokenSlug, rule: "unbacked-delivery" }, select: { key: true } });
  const keys = JSON.stringify(found.map(({ key }) => key).sort());
  return { trips, confirm: createHash("sha256").update(keys).digest("hex").slice(0, 12) };
}

interface Unpausing {
  token: string;
  reason: string;
  symbol: string | null;
  /** The `confirm` of an earlier refusal. */
  given?: string;
}

/**
 * The reason of an unpause, with its acknowledgement of the unbacked transfers that are held. Without one it is refused,
 * whichever chain it unpauses: what is released on one can be carried to the others.
 */
export async function acknowledgedReason(db: Tx, { token, reason, symbol, given }: Unpausing): Promise<string> {
  const held = await heldUnbacked(db, token);
  if (held === null) return reason;
  const { trips, confirm } = held;
  const count = trips.length === 1 ? "an unbacked transfer" : `${trips.length} unbacked transfers`;
  const risk = `After this unpause, anyone could release ${count} of ${totalText(trips, symbol)}.`;
  const named = trips.slice(0, MOST_NAMED).map((trip) => `- ${unbackedLine(trip, symbol)}`);
  if (trips.length > MOST_NAMED)
    named.push(`- and ${trips.length - MOST_NAMED} more, listed in incident ${trips.at(-1)?.incident}`);
  if (given === confirm) {
    return [`${risk} The proposer has acknowledged that (${confirm}).`, ...named, "", reason].join("\n").trimEnd();
  }
  const message = [`${risk} Acknowledge that to go ahead.`, ...named].join("\n");
  throw new UserError([{ path: "acknowledgeUnbacked", message, confirm }], "conflict");
}

/** Why an unpause with this reason may not go ahead, if it may not. */
export async function unacknowledged(db: Tx, { token, reason }: { token: string; reason: string }): Promise<string[]> {
  const held = await heldUnbacked(db, token);
  const latest = held?.trips.at(-1);
  if (!held || !latest || reason.includes(`(${held.confirm})`)) return [];
  return [
    `An unbacked transfer is held on ${latest.chain}, and this unpause does not acknowledge it. Read incident ${latest.incident}, then use "Propose to unpause".`,
  ];
}
