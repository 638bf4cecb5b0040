import type { AuditInput } from "@/lib/audit/append";
import { actorName } from "@/lib/audit/entry";
import type { Alert } from "./alert";

interface Entry extends Omit<AuditInput, "changes" | "at"> {
  /** Absent from an entry that the audit log does not have yet. */
  seq?: number;
}

/** The alert that an `emergency.` audit entry calls for. Its key is the same before and after the entry is stored. */
export function emergencyAlert(entry: Entry, name: string | undefined): Alert | null {
  const { seq, kind, actor, summary, token, chain, transactionId, details } = entry;
  const { pressIds, pressId = pressIds?.[0] } = Object(details) as { pressId?: string; pressIds?: string[] };
  const until = pressId === undefined ? undefined : ({ type: "unpaused", pressId } as const);
  const common = { key: `entry ${seq}`, path: "/emergency", token, chain };
  const scope = `${name ? ` for ${name}` : ""}${chain ? ` on ${chain}` : ""}`;
  if (kind === "emergency.not-ready") {
    return {
      ...common,
      causes: ["pause-not-ready"],
      title: `The emergency pause is not ready${scope}`,
      lines: [summary],
    };
  }
  if (kind === "emergency.ready") {
    const title = `The emergency pause is ready again${scope}`;
    return { ...common, causes: ["pause-not-ready"], title, lines: [summary], resolved: true };
  }
  if (kind === "emergency.undone") {
    const title = `The emergency pause was undone${scope}`;
    const lines = [`${summary}. Check that it lands.`];
    return {
      ...common,
      key: `undone ${token} ${chain} ${transactionId}`,
      causes: ["pause"],
      title,
      lines,
      until,
      transactionId,
    };
  }
  if (kind !== "emergency.pressed") return null;
  return {
    ...common,
    ...(pressId && { key: `pressed ${pressId} ${token}` }),
    causes: ["pause"],
    title: `Emergency pause pressed${scope}`,
    lines: [`${actorName(actor)}: ${summary}`],
    until,
  };
}
