import { UserError } from "@/lib/ntt/problem";
import { CSV_COLUMNS_ROW, CSV_START, parseCsvRow } from "./csv";

const MAX_RECORD_LENGTH = 64 * 2 ** 20;

export type Source = AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;

type Value = Record<string, unknown> | undefined;

/** The lines that each chunk completes. */
async function* linesOf(source: Source): AsyncGenerator<string[]> {
  let decoder: TextDecoder | undefined;
  let partial = "";
  for await (const chunk of source) {
    // PowerShell saves a redirected download as UTF-16.
    decoder ??= new TextDecoder(chunk[0] === 0xff ? "utf-16le" : "utf-8");
    const pieces = (typeof chunk === "string" ? chunk : decoder.decode(chunk, { stream: true })).split("\n");
    pieces[0] = partial + pieces[0];
    partial = pieces.pop() ?? "";
    yield pieces;
    if (partial.length > MAX_RECORD_LENGTH) throw new UserError("This is not an audit export: a line is too long.");
  }
  yield [partial];
}

/** Undefined unless the text is a JSON object as the console writes one. */
function parseJsonLine(text: string): Value {
  try {
    const value: unknown = JSON.parse(text);
    // With a repeated key, a reader would see one value while the hash covered another.
    if (typeof value !== "object" || value === null || JSON.stringify(value) !== text) return undefined;
    return value as Record<string, unknown>;
  } catch {
    return undefined;
  }
}

function hasOddQuotes(line: string): boolean {
  let odd = false;
  for (let at = line.indexOf('"'); at !== -1; at = line.indexOf('"', at + 1)) odd = !odd;
  return odd;
}

/** Each record of a JSON Lines or CSV export, with the line that it starts on. One that is malformed is undefined. */
export async function* recordsOf(source: Source): AsyncGenerator<[number, Value]> {
  let isCsv: boolean | undefined;
  let number = 0;
  let rows = 0;
  /** A CSV row goes on over a line break while one of its cells is open. */
  let open: { start: number; text: string } | null = null;

  for await (const lines of linesOf(source)) {
    for (const line of lines) {
      number++;
      if (open === null && line.trim() === "") continue;
      isCsv ??= line.trim().startsWith(CSV_START);
      if (!isCsv) {
        yield [number, parseJsonLine(line.trim())];
        continue;
      }
      const start: number = open?.start ?? number;
      const text: string = open === null ? line : `${open.text}\n${line}`;
      const goesOn: boolean = (open !== null) !== hasOddQuotes(line) && text.length < MAX_RECORD_LENGTH;
      open = goesOn ? { start, text } : null;
      if (goesOn) continue;
      if (++rows !== 2) yield [start, parseCsvRow(text.trim()) as Value];
      else if (text.trim() !== CSV_COLUMNS_ROW.trim()) yield [start, undefined];
    }
  }
  if (open !== null) yield [open.start, undefined];
}
