import { printParseErrorCode, visit } from "jsonc-parser";
import { UserError, type Problem } from "../problem";
import { decodeText, printable } from "./text";

const MAX_DEPTH = 64;

/** A number as the file spells it, so that no digit is lost. */
export interface JsonNumber {
  digits: string;
}

/** A `Map` keeps every key in order, also those that a plain object would move or swallow ("1", "__proto__"). */
export type JsonObject = Map<string, Json>;

export type Json = JsonObject | Json[] | JsonNumber | string | boolean | null;

export function isJsonNumber(value: Json): value is JsonNumber {
  return typeof value === "object" && value !== null && "digits" in value;
}

const SYNTAX_ADVICE: Record<string, string> = {
  InvalidSymbol: "unexpected text. Keys and text values go in straight double quotes",
  PropertyNameExpected: "a key in double quotes is missing",
  ValueExpected: "a value is missing",
  ColonExpected: "a colon is missing",
  CommaExpected: "a comma is missing before this",
  CloseBraceExpected: "a closing } is missing. The file may be cut short",
  CloseBracketExpected: "a closing ] is missing. The file may be cut short",
  EndOfFileExpected: "there is more text after the closing }",
  UnexpectedEndOfComment: "a comment is not closed",
  UnexpectedEndOfString: "a closing quote is missing",
};

function syntaxAdvice(code: string, rest: string): string {
  if (/^(<{7}|={7}|>{7})/.test(rest)) return "a merge conflict is not resolved";
  if (rest.startsWith("```")) return "a Markdown fence was copied with it. Remove the ``` lines";
  return SYNTAX_ADVICE[code] ?? "a number or an escape is malformed";
}

/**
 * Reads JSON that may have comments and trailing commas. Duplicate keys come back as problems.
 * A syntax error throws, and never quotes the text, which may hold an API key.
 */
function parseJson(input: Uint8Array | string): { root: Json; problems: Problem[] } {
  const text = decodeText(input);
  if (text.trim() === "") throw new UserError("The file is empty.");
  const problems: Problem[] = [];
  const top: Json[] = [];
  const open: (JsonObject | Json[])[] = [top];
  let key = "";

  function add(value: Json): void {
    const parent = open.at(-1);
    if (parent instanceof Map) parent.set(key, value);
    else parent?.push(value);
  }

  function begin(container: JsonObject | Json[]): void {
    if (open.length > MAX_DEPTH) throw new UserError(`The file nests more than ${MAX_DEPTH} levels deep.`);
    add(container);
    open.push(container);
  }

  visit(
    text,
    {
      onObjectBegin: () => begin(new Map()),
      onArrayBegin: () => begin([]),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty(name, _offset, _length, line, _column, pathOf) {
        key = name;
        const parent = open.at(-1);
        if (!(parent instanceof Map && parent.has(name))) return;
        const path = printable([...pathOf(), name].join("."));
        problems.push({ path, message: `This key appears again on line ${line + 1}. Keep one of the two.` });
      },
      onLiteralValue: (value: string | number | boolean | null, offset, length) =>
        add(typeof value === "number" ? { digits: text.slice(offset, offset + length) } : value),
      onError(code, offset, _length, line, column) {
        const advice = syntaxAdvice(printParseErrorCode(code), text.slice(offset));
        throw new UserError(`The file is not valid JSON at line ${line + 1}, column ${column + 1}: ${advice}.`);
      },
    },
    { allowTrailingComma: true },
  );

  return { root: top[0] ?? null, problems };
}

/** The same, for a file that is one object. */
export function parseJsonObject(input: Uint8Array | string): { root: JsonObject; problems: Problem[] } {
  const { root, problems } = parseJson(input);
  if (!(root instanceof Map)) throw new UserError("The file must hold one JSON object, in braces.");
  return { root, problems };
}

/** The same as plain values, for a file that is never written back. Duplicate keys throw. */
export function parsePlainJson(input: Uint8Array | string): unknown {
  const { root, problems } = parseJson(input);
  if (problems.length > 0) throw new UserError(problems);
  return JSON.parse(print(root, ""));
}

/** Whether a file that has been read holds a comment, which plain JSON cannot keep. */
export function hasComments(input: Uint8Array | string): boolean {
  let found = false;
  visit(decodeText(input), { onComment: () => void (found = true) }, { allowTrailingComma: true });
  return found;
}

function print(value: Json, indent: string): string {
  if (isJsonNumber(value)) return value.digits;
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const inner = `${indent}  `;
  const [start, end] = value instanceof Map ? "{}" : "[]";
  const items =
    value instanceof Map
      ? [...value].map(([key, item]) => `${inner}${JSON.stringify(key)}: ${print(item, inner)}`)
      : value.map((item) => inner + print(item, inner));
  return items.length === 0 ? `${start}${end}` : `${start}\n${items.join(",\n")}\n${indent}${end}`;
}

/** Plain JSON, laid out as the `ntt` CLI does it. */
export function printJson(root: JsonObject): string {
  return `${print(root, "")}\n`;
}

function toJson(value: unknown): Json {
  if (typeof value === "string" || typeof value === "boolean" || value === null) return value;
  if (typeof value === "number" && Number.isFinite(value)) return { digits: String(value) };
  if (Array.isArray(value)) return value.map(toJson);
  if (typeof value !== "object") throw new UserError(`A ${typeof value} value cannot be written as JSON.`);
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return new Map(entries.map(([key, item]) => [key, toJson(item)]));
}

/** Sets the value at a path, making the objects on the way. `undefined` removes it. A key keeps its place. */
export function setAt(object: JsonObject, [name, ...rest]: string[], value: unknown): void {
  if (name === undefined) throw new UserError("An edit needs the path of a field.");
  const key = object.has(name)
    ? name
    : ([...object.keys()].find((k) => k.toLowerCase() === name.toLowerCase()) ?? name);
  if (rest.length === 0) {
    if (value === undefined) object.delete(key);
    else object.set(key, toJson(value));
    return;
  }
  const child = object.get(key);
  if (child instanceof Map) return setAt(child, rest, value);
  if (value === undefined) return;
  const made: JsonObject = new Map();
  object.set(key, made);
  setAt(made, rest, value);
}
