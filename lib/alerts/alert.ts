/** The kinds of alert that a channel can subscribe to. */
export const CAUSES = {
  "signature-wanted": { label: "Signature wanted", hint: "A proposal needs its signers." },
  "ready-to-execute": { label: "Ready to execute", hint: "A transaction has all its approvals." },
  "unexplained-change": { label: "Unexplained change", hint: "Something changed without a proposal." },
  "critical-finding": { label: "Critical finding", hint: "A check has found a fault that can lose tokens." },
  tripwire: { label: "Tripwire", hint: "A delivery has no matching send, or another tripwire rule has tripped." },
  pause: { label: "Pause", hint: "The button was pressed, or a chain is paused." },
  "pause-not-ready": { label: "Pause not ready", hint: "An armed pause would no longer work, or works again." },
  "capacity-low": { label: "Capacity nearly spent", hint: "A route has under a tenth of its limit left." },
  "chain-unreadable": { label: "Chain unreadable", hint: "No RPC has answered for five minutes, or they disagree." },
  "disk-space": { label: "Disk space", hint: "The console's disk is nearly full, or cannot be written." },
} as const;

export type Cause = keyof typeof CAUSES;

export const CAUSE_NAMES = Object.keys(CAUSES) as Cause[];

export const CHANNEL_KINDS = { slack: "Slack", discord: "Discord", webhook: "Signed webhook" } as const;

export type ChannelKind = keyof typeof CHANNEL_KINDS;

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
  /** How loudly a pager rings. By default, as its first cause does. */
  severity?: Severity;
  /** Set on a rehearsal. It pages as the real thing would, and says that it is a drill. */
  drill?: true;
}

export type Severity = "critical" | "error" | "warning" | "info";

/** The all-clear of an alert, of which it needs the key and the causes. It resolves the alert's PagerDuty incident. */
export function allClear(
  alert: Omit<Alert, "title" | "lines">,
  { title, lines = [] }: { title: string; lines?: string[] },
): Alert {
  const { key, condition = key } = alert;
  return { ...alert, key: `resolved ${key}`, condition, title, lines, at: undefined, resolved: true };
}
