import type { AuditEntry } from "@/lib/audit";
import { entryOf } from "@/lib/audit/row";
import type { Tx } from "@/lib/db";
import type { Alert } from "./alert";
import { emergencyAlert } from "./emergency-alert";

export const READINESS = ["emergency.not-ready", "emergency.ready"];

/** What a Safe's own transactions do to an armed pause. One act does it on many chains, and gets one alert. */
const BY_AN_ACT = ["nonce-used", "owners-changed", "signatures-missing"];
const ACT_MS = 60 * 60_000;

/** For each of a token's chains whose pause was not ready just before an entry, the entry that said so. */
async function notReadyBefore(tx: Tx, token: string | null, seq?: number): Promise<AuditEntry[]> {
  const where = { token, kind: { in: READINESS }, seq: { lt: seq } };
  const latest = await tx.auditEntry.groupBy({ by: ["chain"], where, _max: { seq: true } });
  const rows = await tx.auditEntry.findMany({
    where: { seq: { in: latest.flatMap(({ _max }) => _max.seq ?? []) }, kind: "emergency.not-ready" },
    orderBy: { seq: "asc" },
  });
  return rows.map(entryOf);
}

function isByAnAct({ details }: AuditEntry): boolean {
  const { codes = [] } = Object(details) as { codes?: string[] };
  return codes.length > 0 && codes.every((code) => BY_AN_ACT.includes(code));
}

/** The entry whose alert also stands for this one. */
async function firstOf(tx: Tx, entry: AuditEntry): Promise<number> {
  if (!isByAnAct(entry)) return entry.seq;
  const like = (await notReadyBefore(tx, entry.token, entry.seq)).find(
    (other) => other.chain !== entry.chain && isByAnAct(other) && Date.parse(entry.at) - Date.parse(other.at) < ACT_MS,
  );
  return like ? firstOf(tx, like) : entry.seq;
}

/** The alert that a change of readiness calls for. One that several chains share is cleared with the last of them. */
export async function readinessAlert(tx: Tx, entry: AuditEntry, name: string | undefined): Promise<Alert | null> {
  const standing = await notReadyBefore(tx, entry.token, entry.seq);
  const isClear = entry.kind === "emergency.ready";
  const fault = isClear ? standing.find(({ chain }) => chain === entry.chain) : entry;
  // Arming for the first time needs no all-clear.
  if (fault === undefined) return null;
  const first = await firstOf(tx, fault);
  const others: AuditEntry[] = [];
  for (const other of standing)
    if (other.chain !== entry.chain && (await firstOf(tx, other)) === first) others.push(other);
  if (isClear && others.length > 0) return null;

  const alert = emergencyAlert(first === fault.seq ? entry : { ...entry, chain: null }, name);
  if (alert === null) return null;
  if (isClear) return { ...alert, at: entry.at, condition: `entry ${first}` };
  const all = [...others, entry];
  const title = others.length > 0 ? `${alert.title} on ${all.length} chains` : alert.title;
  return { ...alert, key: `entry ${first}`, title, lines: all.map(({ summary }) => summary), at: all[0]?.at };
}

/** The alerts of the pauses that are still not ready. */
export async function notReadyAlerts(tx: Tx): Promise<Alert[]> {
  const alerts = new Map<string, Alert>();
  const drills = await tx.pauseDrill.findMany({ where: { verdict: "not-ready" } });
  for (const slug of new Set(drills.map(({ tokenSlug }) => tokenSlug))) {
    const name = (await tx.token.findUnique({ where: { slug } }))?.name;
    for (const entry of await notReadyBefore(tx, slug)) {
      const holds = drills.some(({ tokenSlug, chain }) => tokenSlug === slug && chain === entry.chain);
      const alert = holds ? await readinessAlert(tx, entry, name) : null;
      if (alert) alerts.set(alert.key, alert);
    }
  }
  return [...alerts.values()];
}
