/** JSON for values that hold `bigint`s, each written as `{"$bigint":"123"}`. The database and the browser share it. */
export function toStoredJson(value: unknown): string {
  return JSON.stringify(value, (_key, item: unknown) => (typeof item === "bigint" ? { $bigint: `${item}` } : item));
}

/** Reads what `toStoredJson` wrote. The type is the caller's word: validate anything that a user sent. */
export function fromStoredJson<T>(text: string): T {
  return JSON.parse(text, (_key, item: unknown) =>
    typeof item === "object" && item !== null && "$bigint" in item && typeof item.$bigint === "string"
      ? BigInt(item.$bigint)
      : item,
  ) as T;
}
