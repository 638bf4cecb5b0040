import { z } from "zod";
import { webAddress } from "../address";
import { deliverTo, isSuccess, refusal } from "../post";
import { clipped, fitted, footer, inertHtml, TITLE_ROOM } from "../text";
import { WEBHOOK_FORM, type AlertMessage, type ChannelKind } from "./kind";

/** Slack takes 3,000 characters in a block. */
const ROOM = 2900;

const ADVICE = {
  400: "Check that the address is a Slack incoming webhook's.",
  403: "The address is not whole, or a workspace admin has restricted posting to its channel.",
  410: "Unarchive the Slack channel, or make a webhook for another.",
};

function format({ alert, at, link }: AlertMessage): object {
  const { title, lines } = alert;
  const heading = clipped(title, inertHtml, TITLE_ROOM);
  const section = (text: string): object => ({ type: "section", text: { type: "plain_text", text, emoji: false } });
  const links = link === null ? [] : [{ type: "mrkdwn", text: `<${link}|Open in NTT Console>`, verbatim: true }];
  const time = { type: "plain_text", text: footer(alert, at), emoji: false };
  const body = fitted(lines, inertHtml, ROOM);
  return {
    text: heading,
    mrkdwn: false,
    unfurl_links: false,
    blocks: [
      section(heading),
      ...(body === "" ? [] : [section(body)]),
      { type: "context", elements: [...links, time] },
    ],
  };
}

export const slack: ChannelKind = {
  label: "Slack",
  schema: z.object({ url: webAddress("Slack") }),
  form: WEBHOOK_FORM,
  send: ({ url }, message) =>
    deliverTo(url, { body: JSON.stringify(format(message)) }, (answer) =>
      isSuccess(answer) ? null : refusal(answer, ADVICE),
    ),
};
