import { createHash } from "node:crypto";
import type { AlertChannel } from "@/lib/db/generated/client";
import { messageOf } from "@/lib/ntt/problem";
import { backOffMs } from "@/lib/runtime/http";
import { unseal } from "@/lib/runtime/secrets";
import { consoleUrl } from "@/lib/runtime/settings";
import type { Alert, ChannelKind } from "./alert";
import { formatAlert } from "./format";
import { postAlert, type Failure } from "./post";
import { signedHeaders } from "./signature";

const FIRST_RETRY_MS = 5000;
const LONGEST_RETRY_MS = 15 * 60_000;
/** About a day of retries. Attempts are counted rather than hours, so that time with the console down costs none. */
export const MOST_ATTEMPTS = 100;

/** How long to wait after a number of failed attempts. */
export function retryMs(attempts: number, { retryAfterMs }: Pick<Failure, "retryAfterMs">): number {
  return backOffMs(attempts, { firstMs: FIRST_RETRY_MS, longestMs: LONGEST_RETRY_MS, retryAfterMs });
}

/** Where a channel's alerts are posted. */
export function deliveryUrl(kind: ChannelKind, address: string): string {
  const url = new URL(address);
  if (kind !== "discord") return url.href;
  // Without `wait`, Discord answers before it has tried to post, which hides a failure.
  url.searchParams.set("wait", "true");
  // The address that Discord shows names no version, and so gets an old one that gives Retry-After in milliseconds.
  if (/(^|\.)discord(app)?\.com$/.test(url.hostname)) {
    url.pathname = url.pathname.replace(/^\/api\/webhooks\//, "/api/v10/webhooks/");
  }
  return url.href;
}

/** Sends one alert to one channel, once. */
export async function sendAlert(channel: AlertChannel, alert: Alert, createdAt: Date): Promise<Failure | null> {
  const id = `msg_${createHash("sha256").update(`${channel.id} ${alert.key}`).digest("hex").slice(0, 32)}`;
  const kind = channel.kind as ChannelKind;
  const body = formatAlert(kind, { alert, id, at: new Date(alert.at ?? createdAt), origin: consoleUrl() });
  try {
    const headers = channel.sealedSecret === null ? {} : signedHeaders(unseal(channel.sealedSecret), { id, body });
    return await postAlert(deliveryUrl(kind, unseal(channel.sealedUrl)), { kind, body, headers });
  } catch (error) {
    return { reason: messageOf(error), general: true, retryAfterMs: 0 };
  }
}
