import { UserError } from "../problem";

/** The largest file accepted. A full mesh of every known chain takes about 300 KB. */
export const MAX_FILE_BYTES = 4 * 1024 * 1024;

function encodingOf([first, second, third, fourth]: Uint8Array): string {
  const littleEndian = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  if ((littleEndian && third === 0 && fourth === 0) || (first === 0 && second === 0)) {
    throw new UserError("The file is UTF-32, or not text. Save it as UTF-8.");
  }
  if (littleEndian) return "utf-16le";
  // JSON starts with an ASCII character, so a zero byte marks UTF-16 even with no byte-order mark.
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : "utf-8";
}

function decodeBytes(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const [readable = ""] = new TextDecoder(encoding).decode(bytes).split("\ufffd", 1);
    const line = readable.split("\n").length;
    throw new UserError(`Line ${line} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`);
  }
}

/** The text of a file in UTF-8 or UTF-16, without its byte-order mark. */
export function decodeText(input: Uint8Array | string): string {
  if (input.length > MAX_FILE_BYTES) {
    throw new UserError(`The file is larger than ${MAX_FILE_BYTES / 1024 / 1024} MB. Check that it is the right one.`);
  }
  const text = typeof input === "string" ? input : decodeBytes(input);
  // Old DOS tools end a file with Ctrl-Z.
  return (text.endsWith("\x1a") ? text.slice(0, -1) : text).replace(/^\ufeff+/, "");
}

/** Drops the spaces and invisible characters that copying leaves round a value. */
export function trimPasted(text: string): string {
  const blank = /[\s\u200b-\u200f\u2060]/;
  let [start, end] = [0, text.length];
  while (start < end && blank.test(text.charAt(start))) start++;
  while (end > start && blank.test(text.charAt(end - 1))) end--;
  return text.slice(start, end);
}

/** Makes a user's text safe to show: anything but printable ASCII is escaped, so a look-alike letter stands out. */
export function printable(text: string): string {
  const shown = text.length > 100 ? `${text.slice(0, 100)}...` : text;
  return shown.replace(/[^ -~]/g, (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`);
}

export function quote(text: string): string {
  return `"${printable(text)}"`;
}
