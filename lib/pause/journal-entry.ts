import type { AuditInput } from "@/lib/audit/append";
import type { Actor } from "@/lib/audit/entry";
import type { Chain } from "@/lib/ntt/chains";
import type { Outcome } from "./run";

interface Happening {
  /** ISO 8601. */
  at: string;
  actor: Actor;
  token: string;
  name: string;
}

/** An event of an emergency pause, to be written to the database. Writing one twice changes nothing. */
export type JournalEntry = Happening &
  (
    | { version: 1; type: "pressed"; pressId: string; chains: Chain[]; whole: boolean }
    | { version: 1; type: "ended"; pressIds: string[]; chain: Chain; outcome: Outcome; transactionId: string | null }
    | { version: 2; type: "undone"; pressIds: string[]; chain: Chain; transactionId: string | null }
    // The pause is no longer followed: it is final, or there is no way left to tell.
    | { version: 2; type: "final"; pressIds: string[]; chain: Chain }
    | { version: 3; type: "dismissed"; pressIds: string[]; chain: Chain }
  );

/** What the audit log says of an entry, if anything. */
export function auditOf(entry: JournalEntry): AuditInput | null {
  const { actor, token, name } = entry;
  const at = new Date(entry.at);
  if (entry.type === "pressed") {
    const { pressId, chains, whole } = entry;
    return {
      ...{ actor, token, at, kind: "emergency.pressed", details: { pressId, chains } },
      chain: whole || chains.length > 1 ? null : chains[0],
      summary: `Pressed the emergency pause for ${name} on ${chains.join(", ")}`,
    };
  }
  if (entry.type === "final") return null;
  const { pressIds, chain } = entry;
  if (entry.type === "dismissed") {
    const summary = `Dismissed the press that did not pause ${name} on ${chain}`;
    return { actor, token, chain, at, kind: "emergency.dismissed", summary, details: { pressIds } };
  }
  const { transactionId } = entry;
  const common = { actor, token, chain, at, transactionId, details: { pressIds } };
  if (entry.type === "undone") {
    const summary =
      transactionId === null
        ? `One endpoint read ${name} on ${chain} as paused, and another now says that it is running. The pause is being sent`
        : `A reorganisation undid the pause of ${name} on ${chain}. It is being sent again`;
    return { ...common, kind: "emergency.undone", summary };
  }
  const { outcome } = entry;
  if (outcome === "found-paused") return null;
  if (outcome === "paused") {
    const changes = [{ kind: "paused", chain, before: false, after: true } as const];
    return { ...common, kind: "emergency.paused", summary: `Paused ${name} on ${chain}`, changes };
  }
  const summary = `${outcome === "stopped" ? "Stopped trying" : "Gave up trying"} to pause ${name} on ${chain}`;
  return { ...common, kind: "emergency.stopped", summary };
}
