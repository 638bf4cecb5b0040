import { severityOf, type Alert } from "./alert";

// An alert's text may hold anything that a user or a token's deployer wrote, and must fit what each service takes.

export const TITLE_ROOM = 400;

type Escape = (text: string) => string;

/** One line, with nothing that hides or reorders text. */
export const plain: Escape = (text) => text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\p{Surrogate}]/gu, " ");

/** A zero-width space stops chat apps from turning text into a mention or a link, and leaves it readable. */
export const inert: Escape = (text) => plain(text).replace(/@|:(?=\/\/)|\.(?=[a-z]{2})/gi, "$&\u200b");

export const escapeHtml: Escape = (text) =>
  text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

export const inertHtml: Escape = (text) => escapeHtml(inert(text));

/** Cuts between characters and before escaping, so that no escape is left in half. */
export function clipped(text: string, escape: Escape, room: number): string {
  if (escape(text).length <= room) return escape(text);
  const characters = [...text].slice(0, room);
  while (escape(characters.join("")).length >= room) characters.length = Math.floor(characters.length * 0.9);
  return `${escape(characters.join(""))}…`;
}

export function fitted(lines: string[], escape: Escape, room: number): string {
  let text = "";
  for (const [i, line] of lines.entries()) {
    const next = `${text}${i === 0 ? "" : "\n"}${clipped(line, escape, room / 2)}`;
    if (next.length > room) return `${text}\n…and ${lines.length - i} more`;
    text = next;
  }
  return text;
}

const SEVERITY_LABELS = { critical: "Critical", error: "Error", warning: "Warning", info: null };

/** How urgent an alert is, in a word. News and tests have none. */
function labelOf(alert: Alert): string | null {
  if (alert.resolved) return "All clear";
  if (alert.drill) return "Only a drill";
  return alert.causes.length === 0 ? null : SEVERITY_LABELS[severityOf(alert)];
}

/** A message's last line: how urgent it is, and when it happened. */
export const footer = (alert: Alert, at: Date): string =>
  [labelOf(alert), `${at.toISOString().slice(0, 19).replace("T", " ")} UTC`].filter(Boolean).join(" · ");
