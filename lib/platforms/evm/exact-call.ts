import { decodeFunctionData, encodeFunctionData, toFunctionSelector, type Abi, type AbiFunction } from "viem";
import type { Hex } from "@/lib/ntt/address";

const selectors = new WeakMap<Abi, Map<string, AbiFunction>>();

function functionFor(abi: Abi, data: Hex): AbiFunction | undefined {
  const known =
    selectors.get(abi) ??
    new Map(abi.flatMap((item) => (item.type === "function" ? [[toFunctionSelector(item), item] as const] : [])));
  selectors.set(abi, known);
  return known.get(data.slice(0, 10).toLowerCase());
}

/** The items of a list can all point at the same bytes, and a decoder would copy those once for each. */
function overlaps({ inputs }: AbiFunction, data: Hex): boolean {
  const wordAt = (byte: number): number => Number(`0x${data.slice(10 + 2 * byte, 74 + 2 * byte)}`);
  let room = data.length / 2;
  for (const [position, { type }] of inputs.entries()) {
    if (type !== "bytes[]" && type !== "string[]") continue;
    const list = wordAt(32 * position) + 32;
    for (let i = 0; i < wordAt(list - 32) && room >= 0; i++) room -= 64 + wordAt(list + wordAt(list + 32 * i));
  }
  return !(room >= 0);
}

/** Decodes a call to one of these functions, which take no tuples. Null unless it encodes back to the same bytes. */
export function exactCall<const A extends Abi>(abi: A, data: Hex): ReturnType<typeof decodeFunctionData<A>> | null {
  const item = functionFor(abi, data);
  if (item === undefined || overlaps(item, data)) return null;
  try {
    const bytes = data.toLowerCase() as Hex;
    const { args = [] } = decodeFunctionData({ abi: [item], data: bytes });
    const exact = encodeFunctionData({ abi: [item], args }).toLowerCase() === bytes;
    return exact ? ({ functionName: item.name, args } as unknown as ReturnType<typeof decodeFunctionData<A>>) : null;
  } catch {
    return null;
  }
}
