import { nameDroppedChains } from "./dropped-chains";

/** JSON for values that hold `bigint`s, each written as `{"$bigint":"123"}`. The database and the browser share it. */
export function toStoredJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === "bigint" ? { $bigint: `${item}` } : item));
}

/** A cap far above any on-chain number, since millions of digits would take seconds to parse. */
const MOST_DIGITS = 1000;

function bigintOf(digits: string): bigint {
  if (digits.length > MOST_DIGITS) throw new RangeError(`A number has more than ${MOST_DIGITS} digits.`);
  return BigInt(digits);
}

/** Reads what `toStoredJson` wrote. The type is not checked: validate anything that a user sent. */
export function fromStoredJson<T>(text: string): T {
  return JSON.parse(nameDroppedChains(text), (_key, item: unknown) =>
    typeof item === "object" && item !== null && "$bigint" in item && typeof item.$bigint === "string"
      ? bigintOf(item.$bigint)
      : item,
  ) as T;
}
