/** The kinds of alert that a channel can subscribe to. */
export const CAUSES = {
  "signature-wanted": { label: "Signature wanted", hint: "A proposal needs its signers.", severity: "info" },
  "ready-to-execute": { label: "Ready to execute", hint: "A transaction has all its approvals.", severity: "info" },
  "unexplained-change": {
    label: "Unexplained change",
    hint: "Something changed without a proposal.",
    severity: "critical",
  },
  "critical-finding": {
    label: "Critical finding",
    hint: "A check has found a fault that can lose tokens.",
    severity: "critical",
  },
  tripwire: {
    label: "Tripwire",
    hint: "A delivery has no matching send, or another tripwire rule has tripped.",
    severity: "critical",
  },
  pause: { label: "Pause", hint: "The button was pressed, or a chain is paused.", severity: "critical" },
  "pause-not-ready": {
    label: "Pause not ready",
    hint: "An armed pause would no longer work, or works again.",
    severity: "error",
  },
  "capacity-low": {
    label: "Capacity nearly spent",
    hint: "A route has under a tenth of its limit left.",
    severity: "warning",
  },
  "chain-unreadable": {
    label: "Chain unreadable",
    hint: "No RPC has answered for five minutes, or they disagree.",
    severity: "error",
  },
  "disk-space": {
    label: "Disk space",
    hint: "The console's disk is nearly full, or cannot be written.",
    severity: "error",
  },
} as const;

export type Cause = keyof typeof CAUSES;

export const CAUSE_NAMES = Object.keys(CAUSES) as Cause[];

/** What resolves a pager's incident, where no all-clear is raised for it. */
export type Ending =
  | { type: "cleared"; key: string }
  | { type: "dealt-with"; change: number }
  | { type: "unpaused"; pressId: string }
  | { type: "disk-has-room" | "database-back"; host: string };

/** All of its text is plain, and may hold anything that a user or a token's deployer wrote. */
export interface Alert {
  /** Identifies the event, to drop duplicates: a channel is sent one alert for each key. */
  key: string;
  /** A channel gets the alert if it subscribes to any of these. A test alert has none. */
  causes: Cause[];
  title: string;
  lines: string[];
  /** The console's page for it. */
  path: string;
  token?: string | null;
  chain?: string | null;
  proposal?: number | null;
  transactionId?: string | null;
  /** When it happened, in ISO 8601, if that is before it was queued. */
  at?: string;
  /** Set on an all-clear for its cause. */
  resolved?: true;
  /** Names what is wrong, alike on an alert and its all-clear, so that a pager can pair them. By default, the key. */
  condition?: string;
  until?: Ending;
  /** How loudly a pager rings: by default, as for its first cause. With `info` it is not told. */
  severity?: Severity;
  /** Set on a rehearsal. It pages as the real thing would, and says that it is a drill. */
  drill?: true;
}

export type Severity = "critical" | "error" | "warning" | "info";

export const conditionOf = ({ key, condition = key }: Pick<Alert, "key" | "condition">): string => condition;

/** What a pager's incident is about. A drill has its own, so it can neither swallow a real alert nor resolve one. */
export const incidentOf = (alert: Alert): string => `${alert.drill ? "drill " : ""}${conditionOf(alert)}`;

/** How long a test or a drill stays open at a pager: enough for it to ring, and for someone to answer. */
export const REHEARSAL_MS = 10 * 60_000;

/** A test has no cause, and rings as an emergency would. */
export const severityOf = ({ severity, causes: [cause] }: Alert): Severity =>
  severity ?? (cause ? CAUSES[cause].severity : "critical");

/** The all-clear of an alert, of which it needs the key and the causes. It resolves the alert's PagerDuty incident. */
export function allClear(
  alert: Omit<Alert, "title" | "lines">,
  { title, lines = [] }: { title: string; lines?: string[] },
): Alert {
  return {
    ...alert,
    key: `resolved ${alert.key}`,
    condition: conditionOf(alert),
    title,
    lines,
    at: undefined,
    resolved: true,
  };
}
