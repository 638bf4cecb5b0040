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

export const inUtc = (at: Date): string => `${at.toISOString().slice(0, 19).replace("T", " ")} UTC`;
