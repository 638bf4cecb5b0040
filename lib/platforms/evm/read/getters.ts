import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import { answersFrom, selectorHex, wordToHex, type Answers, type Argument, type Getter } from "./transcript";

export function getterCall(to: Address, getter: Getter, ...given: (Argument | undefined)[]): EvmCall {
  const words = given.flatMap((item) => (item === undefined ? [] : wordToHex(BigInt(item)).slice(2)));
  return { platform: "evm", to: to as Hex, value: 0n, data: `${selectorHex(getter)}${words.join("")}` };
}

/**
 * Reads with plain calls what the lens reads in one, so that both share their parsing. `parse` runs twice: first with no
 * answers, to note which getters it asks for. `send` gives what each call returned, or null for one that failed.
 */
export async function readGetters<T>(
  parse: (at: (address: Address) => Answers) => T,
  send: (calls: EvmCall[]) => Promise<(Hex | null)[]>,
): Promise<T> {
  const asked = new Map<string, EvmCall>();
  let answers = new Map<string, Hex | null | undefined>();
  const at = (address: Address): Answers =>
    answersFrom((getter, a, b) => {
      const call = getterCall(address, getter, a, b);
      asked.set(call.to + call.data, call);
      const words = answers
        .get(call.to + call.data)
        ?.slice(2)
        .match(/[0-9a-f]{64}/gi);
      return words?.map((word) => BigInt(`0x${word}`)) ?? null;
    });
  parse(at);
  const returned = await send([...asked.values()]);
  answers = new Map([...asked.keys()].map((key, i) => [key, returned[i]]));
  return parse(at);
}
