import type { Chain } from "../chains";
import type { Deployment } from "../deployment";
import { isUserError, UserError, type Problem } from "../problem";
import { isJsonNumber, parseJsonObject, type Json, type JsonObject } from "./json-tree";
import { matchName, nearestName, parseChain } from "./names";
import { printable, trimPasted } from "./text";

/** Parsing stops after this many problems, which is far more than any real file has. */
const MAX_PROBLEMS = 500;

interface Report {
  problems: Problem[];
  misspeltKeys: NonNullable<Deployment["misspeltKeys"]>;
}

/** One object of a file being read. Reading it leaves its keys in canonical form, and its faults in the report. */
export interface Section {
  object: JsonObject;
  path: string;
  report: Report;
}

function pathOf({ path }: Section, key: string): string {
  return path === "" ? printable(key) : `${path}.${printable(key)}`;
}

export function refuse(section: Section, key: string, message: string): void {
  const { problems } = section.report;
  if (problems.push({ path: pathOf(section, key), message }) < MAX_PROBLEMS) return;
  throw new UserError([...problems.slice(0, MAX_PROBLEMS), { message: `Stopped after ${MAX_PROBLEMS} problems.` }]);
}

function attempt<T>(section: Section, key: string, read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!isUserError(error)) throw error;
    refuse(section, key, error.message);
    return undefined;
  }
}

function renameKeys(section: Section, canonical: (key: string) => string | undefined): void {
  const entries = [...section.object];
  section.object.clear();
  for (const [key, value] of entries) {
    const name = canonical(key) ?? key;
    if (section.object.has(name)) refuse(section, name, "This key appears twice, in different spellings. Keep one.");
    section.object.set(name, value);
  }
}

/** Names the keys that a section understands, so that another letter case is accepted and a near miss is noticed. */
export function expectKeys(section: Section, known: readonly string[]): void {
  renameKeys(section, (key) => matchName(key, known));
  const absent = known.filter((key) => !section.object.has(key));
  for (const key of section.object.keys()) {
    const meant = known.includes(key) ? undefined : nearestName(key, absent, key.length < 8 ? 1 : 2);
    if (meant !== undefined) section.report.misspeltKeys.push({ path: pathOf(section, key), meant });
  }
}

/** Reports keys that belong one level deeper. `homes` maps each to the object that should hold it. */
export function noticeMisplaced(section: Section, homes: Record<string, string>): void {
  for (const [key, home] of Object.entries(homes)) {
    if (!section.object.has(key)) continue;
    section.report.misspeltKeys.push({ path: pathOf(section, key), meant: `${home}.${key}` });
  }
}

/** The chains that a section is keyed by, in order. */
export function chainKeys(section: Section): Chain[] {
  const chains = new Set<Chain>();
  renameKeys(section, (key) => {
    const chain = attempt(section, key, () => parseChain(key));
    if (chain !== undefined) chains.add(chain);
    return chain;
  });
  return [...chains];
}

/** Reads a field. One that is absent, null or at fault gives `undefined`. */
export function field<T>(section: Section | undefined, key: string, parse: (value: Json) => T): T | undefined {
  const value = section?.object.get(key) ?? null;
  return section === undefined || value === null ? undefined : attempt(section, key, () => parse(value));
}

export function requireKey(section: Section, key: string, advice: string): void {
  if ((section.object.get(key) ?? null) === null) refuse(section, key, `This is missing. ${advice}`);
}

export function subsection(parent: Section | undefined, key: string, known?: readonly string[]): Section | undefined {
  const object = field(parent, key, (value) => {
    if (value instanceof Map) return value;
    throw new UserError("This must be an object, in braces.");
  });
  if (parent === undefined || object === undefined) return undefined;
  const section = { object, path: pathOf(parent, key), report: parent.report };
  if (known) expectKeys(section, known);
  return section;
}

/** Reads a text field, and leaves its canonical spelling in the file. */
export function textField<T extends string>(
  section: Section | undefined,
  key: string,
  parse: (text: string) => T,
): T | undefined {
  const text = field(section, key, (value) => parse(textOf(value)));
  if (text !== undefined) section?.object.set(key, text);
  return text;
}

/** Reads a list of texts without repeats. One text alone counts as a list. */
export function listField<T extends string>(
  section: Section | undefined,
  key: string,
  parse: (text: string) => T,
): T[] | undefined {
  const items = field(section, key, (value) => (Array.isArray(value) ? value : [value]));
  if (section === undefined || items === undefined) return undefined;
  const itemKey = (i: number): string => (section.object.get(key) === items ? `${key}.${i}` : key);
  const texts = [
    ...new Set(items.flatMap((item, i) => attempt(section, itemKey(i), () => [parse(textOf(item))]) ?? [])),
  ];
  section.object.set(key, texts);
  return texts;
}

function textOf(value: Json): string {
  if (typeof value === "string") return value;
  throw new UserError("This must be text, in double quotes.");
}

/** Reads a whole number, in quotes or not. */
export function wholeNumberOf(value: Json, { min, max }: { min: number; max: number }): number {
  const text = isJsonNumber(value) ? value.digits : typeof value === "string" ? trimPasted(value) : "";
  if (/^\d{1,9}(\.0+)?$/.test(text) && Number(text) >= min && Number(text) <= max) return Number(text);
  throw new UserError(`This must be a whole number from ${min} to ${max}.`);
}

/** Reads a whole file with `read`, and throws one error that holds every problem found. */
export function readSections<T>(input: Uint8Array | string, read: (root: Section) => T | undefined): T {
  const { root, problems } = parseJsonObject(input);
  problems.splice(MAX_PROBLEMS);
  const result = read({ object: root, path: "", report: { problems, misspeltKeys: [] } });
  if (result === undefined || problems.length > 0) throw new UserError(problems);
  return result;
}
