import { isAddress, maxUint256 } from "viem";
import { z } from "zod";
import { checksumAddress, type Hex } from "@/lib/ntt/address";
import { messageOf, UserError } from "@/lib/ntt/problem";

/** A field that `read` understands, or else an error that quotes the value and says what is wanted. */
function field<T>(wanted: string, read: (value: unknown) => T | null): z.ZodType<T> {
  return z
    .unknown()
    .optional()
    .transform((value, context) => {
      const result = read(value);
      if (result !== null) return result;
      const found = value === undefined ? "It is missing" : `${JSON.stringify(value).slice(0, 80)} will not do`;
      context.addIssue({ code: "custom", message: `${found}. Write ${wanted}.` });
      return z.NEVER;
    });
}

/** JSON numbers above 2^53 have lost digits by the time they are parsed, so they are refused. */
function wholeNumber(value: unknown, most: bigint): bigint | null {
  const text = Number.isSafeInteger(value) ? String(value) : value;
  return typeof text === "string" && /^(\d+|0x[0-9a-f]+)$/i.test(text) && BigInt(text) <= most ? BigInt(text) : null;
}

function smallNumber(value: unknown, most: number): number | null {
  const number = wholeNumber(value, BigInt(most));
  return number === null ? null : Number(number);
}

export const addressField = field("a 20-byte hex address, in lower case or with its right checksum", (value) =>
  typeof value === "string" && (isAddress(value) || /^0x[0-9A-F]{40}$/.test(value)) ? checksumAddress(value) : null,
);

/** Safe's tools write empty data as null. */
export const bytesField = field('whole bytes in hex, or "0x" for none', (value) => {
  const text = value === null ? "0x" : value;
  return typeof text === "string" && /^0x([0-9a-fA-F]{2})*$/.test(text) ? (text.toLowerCase() as Hex) : null;
});

export const amountField = field('a whole number in quotes, such as "0"', (value) => wholeNumber(value, maxUint256));

export const countField = field("a whole number", (value) => smallNumber(value, Number.MAX_SAFE_INTEGER));

export const operationField = field(
  "0 for a call, or 1 for a delegatecall",
  (value) => smallNumber(value, 1) as 0 | 1 | null,
);

/** Takes JSON as text, or already parsed. */
export function readJson(json: unknown): unknown {
  if (typeof json !== "string") return json;
  try {
    return JSON.parse(json.replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new UserError(`This is not valid JSON: ${messageOf(error)}`);
  }
}

const MOST_PROBLEMS = 100;

/** Reports the bad fields all at once, each with its path. */
export function parseFields<T>(schema: z.ZodType<T>, value: unknown): T {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new UserError(
    result.error.issues
      .slice(0, MOST_PROBLEMS)
      .map(({ path, message }) => (path.length > 0 ? { path: path.join("."), message } : { message })),
  );
}
