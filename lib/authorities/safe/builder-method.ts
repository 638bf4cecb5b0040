import { encodeFunctionData, type AbiFunction } from "viem";
import { z } from "zod";
import type { Hex } from "@/lib/ntt/address";
import { messageOf, UserError } from "@/lib/ntt/problem";

interface Input {
  name?: string | undefined;
  type: string;
  components?: Input[] | undefined;
}

const inputSchema: z.ZodType<Input> = z.lazy(() =>
  z.object({ name: z.string().optional(), type: z.string(), components: z.array(inputSchema).optional() }),
);

/** A Transaction Builder `contractMethod`. */
export const methodSchema = z.object({ name: z.string(), inputs: z.array(inputSchema) });

/** The Builder's lists are JSON in which quotes are optional. Quoting every item also keeps large numbers whole. */
function readList(value: unknown): unknown[] {
  const quote = (item: string): string => (item.startsWith('"') ? item : JSON.stringify(item));
  const list: unknown =
    typeof value === "string" ? JSON.parse(value.replace(/"(?:[^"\\]|\\.)*"|[^\s,[\]"]+/g, quote)) : value;
  if (!Array.isArray(list)) throw new Error("Write a list in square brackets.");
  return list;
}

function readValue(input: Input, value: unknown): unknown {
  const { type, components = [] } = input;
  const itemType = /^(.+)\[\d*\]$/.exec(type)?.[1];
  if (itemType !== undefined) return readList(value).map((item) => readValue({ ...input, type: itemType }, item));
  if (type === "tuple") {
    const items = readList(value);
    if (items.length !== components.length) throw new Error(`Write ${components.length} values.`);
    return components.map((component, index) => readValue(component, items[index]));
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
    if (!/^(-?\d+|0x[0-9a-f]+)$/i.test(text)) throw new Error("Write a whole number.");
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
  { values, path }: { values: Record<string, unknown>; path: string },
): Hex {
  if (inputs.length === 0 && (name === "fallback" || name === "receive")) return "0x";
  const args = inputs.map((input, index) => {
    const key = input.name || `${index}`;
    try {
      const value = readValue(input, values[key]);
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
