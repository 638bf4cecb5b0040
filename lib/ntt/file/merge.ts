import { compareAmounts, displayAmount, type Amount } from "../amount";
import type { Chain } from "../chains";
import { isJsonNumber, printJson, type Json, type JsonObject } from "./json-tree";
import { parseLimit } from "./limit";
import { parseDeploymentTree } from "./parse";
import { printable } from "./text";

/** A field that two files disagree on, with each value in words. */
export interface Difference {
  path: string;
  ours: string;
  theirs: string;
}

export interface Merged {
  /** Each file was valid, but together they may not be: parse it. */
  text: string;
  /** The fields that both sides changed, to different values. */
  conflicts: Difference[];
}

export interface MergeOptions {
  /** The file that both sides started from. */
  base: string;
  ours: string;
  theirs: string;
  /** Whose value a field in conflict gets. */
  prefer?: "ours" | "theirs";
  /** Takes only our edits under these chains. */
  only?: Chain[];
}

type Field = Json | undefined;

/** Parsing leaves names and addresses in canonical form, so that they compare as text. */
const treeOf = (text: string): JsonObject => parseDeploymentTree(text).root;
const isAbsent = (value: Field): value is null | undefined => value === undefined || value === null;
const keysOf = (...objects: JsonObject[]): string[] => [...new Set(objects.flatMap((object) => [...object.keys()]))];

function limitAt(path: string[], value: Json): Amount | null {
  const [top, , group, direction] = path;
  const depth = direction === "outbound" ? 4 : direction === "inbound" ? 5 : null;
  const isLimit = top === "chains" && group === "limits" && path.length === depth;
  return isLimit && typeof value === "string" ? parseLimit(value) : null;
}

/** The lists under `console`, whose order means nothing. */
const isSet = ([top, group, , key = "", ...deeper]: string[]): boolean =>
  top === "console" &&
  group === "chains" &&
  /^(transceivers|multisigs|accounts|closed)$/.test(key) &&
  deeper.length === 0;

function same(path: string[], a: Field, b: Field): boolean {
  if (isAbsent(a) || isAbsent(b)) return isAbsent(a) && isAbsent(b);
  if (a instanceof Map && b instanceof Map) return keysOf(a, b).every((k) => same([...path, k], a.get(k), b.get(k)));
  if (Array.isArray(a) && Array.isArray(b)) {
    const matches = (item: Json, i: number): boolean =>
      isSet(path) ? b.includes(item) : same([...path, `${i}`], item, b[i]);
    return a.length === b.length && a.every(matches);
  }
  if (isJsonNumber(a) && isJsonNumber(b)) return a.digits === b.digits;
  const [first, second] = [limitAt(path, a), limitAt(path, b)];
  return first && second ? compareAmounts(first, second) === 0 : a === b;
}

function inWords(path: string[], value: Field): string {
  if (isAbsent(value)) return "nothing";
  if (value instanceof Map) return `{ ${printable([...value.keys()].join(", "))} }`;
  if (Array.isArray(value)) return `[${value.map((item, i) => inWords([...path, `${i}`], item)).join(", ")}]`;
  const limit = limitAt(path, value);
  return limit ? displayAmount(limit) : printable(isJsonNumber(value) ? value.digits : `${value}`);
}

function differenceAt(path: string[], ours: Field, theirs: Field): Difference {
  return { path: printable(path.join(".")), ours: inWords(path, ours), theirs: inWords(path, theirs) };
}

/** The fields that differ in value between two deployment files. */
export function differingFields({ ours, theirs }: Pick<MergeOptions, "ours" | "theirs">): Difference[] {
  function compare(path: string[], a: Field, b: Field): Difference[] {
    if (a instanceof Map && b instanceof Map)
      return keysOf(a, b).flatMap((key) => compare([...path, key], a.get(key), b.get(key)));
    return same(path, a, b) ? [] : [differenceAt(path, a, b)];
  }
  return compare([], treeOf(ours), treeOf(theirs));
}

function withChainsOf(base: JsonObject, edited: JsonObject, only: Chain[]): JsonObject {
  const [before, after] = [base, edited].map((root) => root.get("chains")) as [JsonObject, JsonObject];
  const entries = only.map((chain): [string, Json] => [chain, after.get(chain) ?? null]);
  return new Map(base).set("chains", new Map([...before, ...entries]));
}

/**
 * Puts two sides' edits of one deployment file together, field by field. Keys that the console does not know are
 * merged like any other, and another spelling of a value is no edit.
 */
export function mergeDeployments({ prefer = "ours", only, ...texts }: MergeOptions): Merged {
  const conflicts: Difference[] = [];

  function merge(path: string[], base: Field, ours: Field, theirs: Field): Field {
    if (same(path, base, ours) || same(path, ours, theirs)) return theirs;
    if (same(path, base, theirs)) return ours;
    if (!(ours instanceof Map && theirs instanceof Map)) {
      conflicts.push(differenceAt(path, ours, theirs));
      return prefer === "ours" ? ours : theirs;
    }
    const merged: JsonObject = new Map();
    for (const key of keysOf(theirs, ours)) {
      const value = merge([...path, key], base instanceof Map ? base.get(key) : null, ours.get(key), theirs.get(key));
      if (value !== undefined) merged.set(key, value);
    }
    return merged;
  }

  const [base, ours, theirs] = [treeOf(texts.base), treeOf(texts.ours), treeOf(texts.theirs)];
  const root = merge([], base, only ? withChainsOf(base, ours, only) : ours, theirs);
  return { text: printJson(root as JsonObject), conflicts };
}
