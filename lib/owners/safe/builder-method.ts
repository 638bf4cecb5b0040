import { encodeFunctionData, type AbiFunction } from "viem";
import { z } from "zod";
import type { Hex } from "@/lib/ntt/address";
import { messageOf, UserError } from "@/lib/ntt/problem";

interface Input {
  name?: string | undefined;
  type: string;
  components?: Input[] | undefined;
}

const word = z.string().max(200, "A name or a type has at most 200 characters.");
/** A cap for the whole file: two characters of text can produce 32 bytes of calldata, and inputs can share a value. */
const MOST_VALUES = 10_000;
const MOST_CHARACTERS = 1_000_000;

/** How much has been read from a file's `contractInputsValues` so far. */
export interface Tally {
  values: number;
  characters: number;
}

const inputSchema: z.ZodType<Input> = z.lazy(() =>
  z.object({ name: word.optional(), type: word, components: z.array(inputSchema).optional() }),
);

/** A Transaction Builder `contractMethod`. */
export const methodSchema = z.object({ name: word, inputs: z.array(inputSchema) });

/** The Builder's lists are JSON in which quotes are optional. Quoting every item also keeps large numbers whole. */
function readList(value: unknown): unknown[] {
  const quote = (item: string): string => (item.startsWith('"') ? item : JSON.stringify(item));
  const list: unknown =
    typeof value === "string" ? JSON.parse(value.replace(/"(?:[^"\\]|\\.)*"?|[^\s,[\]"]+/g, quote)) : value;
  if (!Array.isArray(list)) throw new Error("Write a list in square brackets.");
  return list;
}

function readValue(input: Input, value: unknown, tally: Tally): unknown {
  tally.characters += typeof value === "string" ? value.length : 0;
  if (++tally.values > MOST_VALUES || tally.characters > MOST_CHARACTERS)
    throw new Error("The file has too many values to encode. Split it, or give each call as `data`.");
  const { type, components = [] } = input;
  const itemType = /^(.+)\[\d*\]$/.exec(type)?.[1];
  if (itemType !== undefined)
    return readList(value).map((item) => readValue({ ...input, type: itemType }, item, tally));
  if (type === "tuple") {
    const items = readList(value);
    if (items.length !== components.length) throw new Error(`Write ${components.length} values.`);
    return components.map((component, index) => readValue(component, items[index], tally));
  }
  if (typeof value !== "string" && typeof value !== "boolean" && !Number.isSafeInteger(value)) {
    throw new Error("Write the value as text in quotes.");
  }
  if (type === "string") return String(value);
  const text = String(value).trim();
  if (type === "bool") {
    if (!/^(true|false|1|0)$/i.test(text)) throw new Error("Write true or false.");
    return /^(true|1)$/i.test(text);
  }
  if (/^u?int\d*$/.test(type)) {
    if (!/^(-?\d{1,200}|0x[0-9a-f]{1,200})$/i.test(text)) throw new Error("Write a whole number.");
    return BigInt(text);
  }
  if (!/^0x([0-9a-fA-F]{2})*$/.test(text)) throw new Error("Write whole bytes in hex.");
  return text;
}

function encode(name: string, inputs: Input[], args: unknown[]): Hex {
  const item: AbiFunction = { type: "function", name, inputs, outputs: [], stateMutability: "payable" };
  return encodeFunctionData({ abi: [item], args }).toLowerCase() as Hex;
}

/** The calldata of a Builder transaction that names a method in place of `data`. */
export function encodeMethod(
  { name, inputs }: z.infer<typeof methodSchema>,
  { values, path, tally }: { values: Record<string, unknown>; path: string; tally: Tally },
): Hex {
  if (inputs.length === 0 && (name === "fallback" || name === "receive")) return "0x";
  const args = inputs.map((input, index) => {
    const key = input.name || `${index}`;
    try {
      const value = readValue(input, values[key], tally);
      // Encoded alone first, so that a value out of range is blamed on its own field.
      encode(name, [input], [value]);
      return value;
    } catch (error) {
      const message = `This is not a valid ${input.type}. ${messageOf(error).split("\n")[0]}`;
      throw new UserError([{ path: `${path}.${key}`, message }]);
    }
  });
  return encode(name, inputs, args);
}
