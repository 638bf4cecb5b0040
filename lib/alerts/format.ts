import type { Alert, ChannelKind } from "./alert";

/** Slack takes 3,000 characters in a block, and Discord 2,000 in a message. */
const SLACK_ROOM = 2900;
const DISCORD_ROOM = 1200;
const TITLE_ROOM = 400;

export interface AlertMessage {
  alert: Alert;
  /** The same for every attempt at one delivery. */
  id: string;
  /** When it happened. A retry can arrive a day later. */
  at: Date;
  /** The console's own origin. */
  origin: string;
}

type Escape = (text: string) => string;

/** One line, with nothing that hides or reorders text. */
const plain: Escape = (text) => text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Surrogate}]/gu, " ");

/** A zero-width space stops chat apps from turning text into a mention or a link, and leaves it readable. */
const inert: Escape = (text) => plain(text).replace(/@|:(?=\/\/)|\.(?=[a-z]{2})/gi, "$&\u200b");

const forSlack: Escape = (text) => inert(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

const forDiscord: Escape = (text) => inert(text).replace(/[\\*_~`|<>#[\]():-]/g, "\\$&");

/** Cuts between characters and before escaping, so that no escape is left in half. */
function clipped(text: string, escape: Escape, room: number): string {
  if (escape(text).length <= room) return escape(text);
  const characters = [...text].slice(0, room);
  while (escape(characters.join("")).length >= room) characters.length = Math.floor(characters.length * 0.9);
  return `${escape(characters.join(""))}…`;
}

function fitted(lines: string[], escape: Escape, room: number): string {
  let text = "";
  for (const [i, line] of lines.entries()) {
    const next = `${text}${i === 0 ? "" : "\n"}${clipped(line, escape, room / 2)}`;
    if (next.length > room) return `${text}\n…and ${lines.length - i} more`;
    text = next;
  }
  return text;
}

const inUtc = (at: Date): string => `${at.toISOString().slice(0, 19).replace("T", " ")} UTC`;

function slack({ alert: { title, lines, path }, at, origin }: AlertMessage): object {
  const heading = clipped(title, forSlack, TITLE_ROOM);
  const section = (text: string): object => ({ type: "section", text: { type: "plain_text", text, emoji: false } });
  const link = { type: "mrkdwn", text: `<${origin}${path}|Open in NTT Console>`, verbatim: true };
  const time = { type: "plain_text", text: inUtc(at), emoji: false };
  const body = fitted(lines, forSlack, SLACK_ROOM);
  return {
    text: heading,
    mrkdwn: false,
    unfurl_links: false,
    blocks: [section(heading), ...(body === "" ? [] : [section(body)]), { type: "context", elements: [link, time] }],
  };
}

const SUPPRESS_EMBEDS = 4;

function discord({ alert: { title, lines, path }, at, origin }: AlertMessage): object {
  const parts = [`**${clipped(title, forDiscord, TITLE_ROOM)}**`, fitted(lines, forDiscord, DISCORD_ROOM)];
  return {
    content: [...parts.filter((part) => part !== ""), `<${origin}${path}>`, inUtc(at)].join("\n"),
    allowed_mentions: { parse: [] },
    flags: SUPPRESS_EMBEDS,
  };
}

function webhook({ alert, id, at, origin }: AlertMessage): object {
  const { causes, title, lines, path, token = null, chain = null, proposal = null, transactionId = null } = alert;
  return {
    version: 1,
    id,
    type: causes[0] ?? "test",
    timestamp: at.toISOString(),
    data: { title: plain(title), lines: lines.map(plain), url: origin + path, token, chain, proposal, transactionId },
    ...(alert.resolved && { resolved: true }),
  };
}

/** The JSON that a kind of channel is sent. */
export function formatAlert(kind: ChannelKind, message: AlertMessage): string {
  return JSON.stringify({ slack, discord, webhook }[kind](message));
}
