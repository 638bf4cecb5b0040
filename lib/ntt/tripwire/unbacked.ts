import { displayAmount, sumAmounts, type Amount } from "../amount";
import type { Finding } from "../finding";
import type { Stage } from "../transfers/transfer";
import type { Evidence, Trip } from "./trip";

/** The stored trip of a delivery that nobody sent. */
export interface Unbacked extends Trip {
  token: string;
  incident: number;
}

/** One that still matters: its incident is open, or it is held. */
export interface StandingUnbacked extends Unbacked {
  /** Null until the scan of transfers has seen it. */
  stage: Stage | null;
  /** Whether it could still be released. One that the scan has yet to see counts as held. */
  held: boolean;
}

export function unbackedAmount({ amount }: Pick<Evidence, "amount">): Amount | null {
  const [, whole, fraction = ""] = /^(\d+)(?:\.(\d+))?$/.exec(amount?.replaceAll(",", "") ?? "") ?? [];
  return whole === undefined ? null : { units: BigInt(whole + fraction), decimals: fraction.length };
}

/** What some trips add up to: "2,500 DEMO", "at least 400 DEMO" or "an unknown amount". */
export function totalText(trips: Pick<Evidence, "amount">[], symbol?: string | null): string {
  const known = trips.flatMap((trip) => unbackedAmount(trip) ?? []);
  if (known.length === 0) return "an unknown amount";
  return `${known.length < trips.length ? "at least " : ""}${displayAmount(sumAmounts(known))} ${symbol ?? "tokens"}`;
}

/** Where a held one stands. */
export function heldText(stage: Stage | null): string {
  if (stage === null) return "may still be queued";
  return stage === "attesting" ? "partly attested" : "queued";
}

/** "2,500 DEMO for 0x… on Base, queued". */
export function unbackedLine(trip: StandingUnbacked, symbol?: string | null): string {
  const { recipient, chain, stage, held } = trip;
  const where = `${totalText([trip], symbol)} for ${recipient ?? "an unknown recipient"} on ${chain}`;
  return held ? `${where}, ${heldText(stage)}` : where;
}

/** One finding for each chain that accepted any, however many it did. */
export function unbackedFindings(all: StandingUnbacked[], symbol?: string | null): Finding[] {
  return [...new Set(all.map(({ chain }) => chain))].map((chain) => {
    const trips = all.filter((trip) => trip.chain === chain);
    const sources = [...new Set(trips.map(({ from }) => from ?? "its source"))].join(" or ");
    const what = `${trips.length === 1 ? "a transfer" : `${trips.length} transfers`} of ${totalText(trips, symbol)}`;
    // The audit log keeps these words, so they leave out one that is only presumed to be held.
    const held = trips.filter((trip) => trip.held && trip.stage !== null);
    const incidents = [...new Set(trips.map(({ incident }) => incident))].join(" and ");
    const message = [
      `${chain} accepted ${what}${trips.length > 1 ? " in all" : ""} that ${sources} never sent.`,
      ...(held.length > 0 ? [`Of that, ${totalText(held, symbol)} could still be released.`] : []),
      `See incident ${incidents}.`,
    ].join(" ");
    return { code: "unbacked-delivery", severity: "critical", chain, message };
  });
}
