import { createHash } from "node:crypto";
import type { AlertChannel } from "@/lib/db/generated/client";
import { messageOf } from "@/lib/ntt/problem";
import { backOffMs } from "@/lib/runtime/http";
import { consoleUrl } from "@/lib/runtime/settings";
import { incidentOf, type Alert } from "./alert";
import { kindOf } from "./kinds";
import type { Target } from "./kinds/kind";
import type { Failure } from "./post";
import { openTarget } from "./target";

const FIRST_RETRY_MS = 5000;
const LONGEST_RETRY_MS = 15 * 60_000;
/** About a day of retries. Attempts are counted rather than hours, so that time with the console down costs none. */
const MOST_ATTEMPTS = 100;

/** How long to wait after a number of failed attempts. */
export function retryMs(attempts: number, { retryAfterMs }: Pick<Failure, "retryAfterMs">): number {
  return backOffMs(attempts, { firstMs: FIRST_RETRY_MS, longestMs: LONGEST_RETRY_MS, retryAfterMs });
}

export const givesUp = (attempts: number, { final }: Failure): boolean => final ?? attempts >= MOST_ATTEMPTS;

export interface Destination {
  id: string;
  kind: string;
  target: Target;
  /** The console that alerts link to, if there is one. */
  origin: string | null;
}

/** Sends one alert to one destination, once. */
export function sendTo({ id, kind, target, origin }: Destination, alert: Alert, raised: Date): Promise<Failure | null> {
  const digest = (text: string): string => createHash("sha256").update(`${id} ${text}`).digest("hex").slice(0, 32);
  return kindOf(kind).send(target, {
    alert: alert.drill ? { ...alert, title: `[Drill] ${alert.title}` } : alert,
    id: `msg_${digest(alert.key)}`,
    conditionId: digest(incidentOf(alert)),
    at: new Date(alert.at ?? raised),
    link: origin && origin + alert.path,
  });
}

/** The same for a stored channel. It never throws. */
export async function sendAlert(channel: AlertChannel, alert: Alert, raised: Date): Promise<Failure | null> {
  try {
    return await sendTo({ ...channel, target: openTarget(channel), origin: consoleUrl() }, alert, raised);
  } catch (error) {
    return { reason: messageOf(error), general: true, retryAfterMs: 0 };
  }
}
