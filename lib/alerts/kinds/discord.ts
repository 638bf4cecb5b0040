import { z } from "zod";
import type { HttpAnswer } from "@/lib/runtime/http";
import { webAddress } from "../address";
import { deliverTo, isSuccess, refusal, type Failure } from "../post";
import { clipped, fitted, footer, inert, TITLE_ROOM } from "../text";
import { WEBHOOK_FORM, type AlertMessage, type ChannelKind } from "./kind";

/** Discord takes 2,000 characters in a message. */
const ROOM = 1200;
const SUPPRESS_EMBEDS = 4;

const ADVICE = {
  400: "For a forum channel, end the address with ?thread_id= and the id of a post.",
  404: "The webhook was deleted, or the address is not whole. Make a new one in Discord.",
};

const escape = (text: string): string => inert(text).replace(/[\\*_~`|<>#[\]():-]/g, "\\$&");

function format({ alert, at, link }: AlertMessage): object {
  const { title, lines } = alert;
  const parts = [`**${clipped(title, escape, TITLE_ROOM)}**`, fitted(lines, escape, ROOM), link && `<${link}>`];
  return {
    content: [...parts.filter(Boolean), footer(alert, at)].join("\n"),
    allowed_mentions: { parse: [] },
    flags: SUPPRESS_EMBEDS,
  };
}

/** Where a webhook's alerts are posted. */
export function deliveryUrl(address: string): string {
  const url = new URL(address);
  // Without `wait`, Discord answers before it has tried to post, which hides a failure.
  url.searchParams.set("wait", "true");
  // The address that Discord shows names no version, and so gets an old one that gives Retry-After in milliseconds.
  if (/(^|\.)discord(app)?\.com$/.test(url.hostname)) {
    url.pathname = url.pathname.replace(/^\/api\/webhooks\//, "/api/v10/webhooks/");
  }
  return url.href;
}

function judge(answer: HttpAnswer): Failure | null {
  if (isSuccess(answer)) return null;
  // Discord bans a host that keeps posting to a deleted webhook, so that gets the longest wait.
  return { ...refusal(answer, ADVICE), ...(answer.status === 404 && { retryAfterMs: Infinity }) };
}

export const discord: ChannelKind = {
  label: "Discord",
  schema: z.object({ url: webAddress("Discord") }),
  form: WEBHOOK_FORM,
  send: ({ url }, message) => deliverTo(deliveryUrl(url), { body: JSON.stringify(format(message)) }, judge),
};
