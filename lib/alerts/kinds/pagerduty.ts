import { hostname } from "node:os";
import { z } from "zod";
import type { HttpAnswer } from "@/lib/runtime/http";
import { webAddress } from "../address";
import { severityOf } from "../alert";
import { deliverTo, refusal, type Failure } from "../post";
import { clipped, fitted, inert, TITLE_ROOM } from "../text";
import type { AlertMessage, ChannelKind } from "./kind";

const EVENTS_URL = "https://events.pagerduty.com/v2/enqueue";
const ACCEPTED = 202;
/** An event may be 512 KB, and a summary 1,024 characters. */
const DETAILS_ROOM = 20_000;
/** PagerDuty names no wait in a 429, and its documentation advises this one. */
const THROTTLED_MS = 30_000;

const KEY_HELP = "Give the 32-character Integration Key of an Events API v2 integration.";
const ADVICE = { 400: "Check the Integration Key, and whether the account is in PagerDuty's EU region." };

const schema = z.object({
  routingKey: z
    .string(KEY_HELP)
    .trim()
    .regex(/^[a-z\d]{32}$/i, KEY_HELP),
  url: webAddress("PagerDuty").prefault(EVENTS_URL),
});

function format({ alert, conditionId, at, link }: AlertMessage): object {
  const { title, lines, causes, token, chain, transactionId } = alert;
  const dedup_key = `ntt-console-${conditionId}`;
  if (alert.resolved) return { event_action: "resolve", dedup_key };
  return {
    event_action: "trigger",
    dedup_key,
    payload: {
      summary: clipped(title, inert, TITLE_ROOM),
      source: link === null ? hostname() : new URL(link).host,
      severity: severityOf(alert),
      timestamp: at.toISOString(),
      class: causes[0] ?? "test",
      group: token ?? undefined,
      component: chain ?? undefined,
      custom_details: { details: fitted(lines, inert, DETAILS_ROOM), transaction: transactionId ?? undefined },
    },
    client: "NTT Console",
    ...(link !== null && { client_url: link, links: [{ href: link, text: "Open in NTT Console" }] }),
  };
}

function judge(answer: HttpAnswer): Failure | null {
  const { status, retryAfterMs } = answer;
  if (status === ACCEPTED) return null;
  return {
    ...refusal(answer, ADVICE),
    ...(status === 429 && { retryAfterMs: Math.max(retryAfterMs, THROTTLED_MS) }),
    ...(status === 400 && { final: true }),
  };
}

export const pagerduty: ChannelKind<z.infer<typeof schema>> = {
  label: "PagerDuty",
  pages: true,
  schema,
  form: {
    routingKey: { label: "Integration Key", hint: "From the service's Events API v2 integration." },
    url: {
      label: "Events API address",
      hint: "In the EU region: https://events.eu.pagerduty.com/v2/enqueue",
      placeholder: EVENTS_URL,
      optional: true,
    },
  },
  send: ({ url, routingKey }, message) =>
    deliverTo(url, { body: JSON.stringify({ routing_key: routingKey, ...format(message) }) }, judge),
};
