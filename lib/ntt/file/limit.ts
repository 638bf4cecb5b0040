import { displayAmount, formatAmount, type Amount } from "../amount";
import { findTraits, type Chain } from "../chains";
import type { DesiredLimit } from "../deployment";
import { UserError } from "../problem";
import type { JsonNumber } from "./json-tree";
import { quote, trimPasted } from "./text";

/** What a limit with no dot is counted in. One with a dot is always in tokens. */
export type LimitsIn = "tokens" | "base-units";

const MAX_LENGTH = 100;
const DOUBTFUL_FROM = 1_000_000n;
const NUMBER = /^(\d*|[1-9]\d{0,2}([,_' \u00a0\u202f])\d{3}(?:\2\d{3})*)(?:\.(\d*))?$/;

function whyNotANumber(text: string): string {
  if (/^[-\u2212]\s?[\d.]/.test(text)) return "is negative. A limit is 0 or more.";
  if (/^[\d.]+e[+-]?\d+$/i.test(text)) return 'has an exponent. Write every digit, such as "1000000.0".';
  if (/^[\d., ]+$/.test(text)) return 'is not clear. Use one dot, before the decimals, such as "1234567.5".';
  return 'is not a number. Write the amount in tokens, such as "1000.5".';
}

/** Reads an amount of tokens exactly, keeping the decimals as written. Whatever could be read two ways is refused. */
export function parseLimit(input: string): Amount {
  const text = trimPasted(input);
  if (text === "") throw new UserError('The limit is empty. Write the amount in tokens, such as "1000.5".');
  if (text.length > MAX_LENGTH) throw new UserError(`A limit has at most ${MAX_LENGTH} characters.`);
  const match = /\d/.test(text) ? NUMBER.exec(text) : null;
  if (match === null) throw new UserError(`${quote(text)} ${whyNotANumber(text)}`);
  if (/^\d+,\d{3}$/.test(text)) {
    const [thousands, decimal] = [`${text.replace(",", "")}.0`, text.replace(",", ".")];
    throw new UserError(
      `The comma in "${text}" could mark thousands or decimals. Write "${thousands}" or "${decimal}".`,
    );
  }
  const [, whole = "", , fraction = ""] = match;
  return { units: BigInt(whole.replace(/\D/g, "") + fraction), decimals: fraction.length };
}

/** Other tools read a JSON number as a double, and would see another limit than we do. */
function exactDigits({ digits }: JsonNumber): string {
  const significant = digits.replace(/\D/g, "").replace(/^0+/, "");
  const lossy = digits.includes(".") && significant.length > 15 && /[1-9]/.test(significant.slice(15));
  if (/e/i.test(digits) || (!lossy && Number(digits) <= Number.MAX_SAFE_INTEGER)) return digits;
  throw new UserError(`This JSON number has more digits than other tools keep. Put it in quotes: ${quote(digits)}.`);
}

export interface FileLimitOptions {
  chain: Chain;
  limitsIn?: LimitsIn;
  /** The file's own `tokenDecimals`, which some teams keep beside limits in base units. */
  declaredDecimals?: number;
}

function unitDoubt({ units }: Amount, { chain, declaredDecimals }: FileLimitOptions): UserError {
  const decimals = declaredDecimals ?? findTraits(chain)?.ntt.usualDecimals ?? 9;
  return new UserError(
    `"${units}" has no dot, so it could be ${displayAmount({ units, decimals: 0 })} tokens, or base units ` +
      `(${displayAmount({ units, decimals })} tokens at ${decimals} decimals). ` +
      "Add .0 for tokens, or pass --limits-in base-units.",
  );
}

/** Reads a limit in a deployment file, where one with no dot may be in base units. */
export function parseFileLimit(value: string | JsonNumber, options: FileLimitOptions): DesiredLimit {
  const text = typeof value === "string" ? value : exactDigits(value);
  const amount = parseLimit(text);
  if (!text.includes(".")) {
    const { limitsIn, declaredDecimals = 0 } = options;
    if (limitsIn === "base-units") return { units: amount.units, decimals: declaredDecimals, baseUnits: true };
    if (limitsIn === undefined && amount.units >= DOUBTFUL_FROM) throw unitDoubt(amount, options);
  }
  const ceiling = findTraits(options.chain)?.ntt.maxLimitUnits;
  if (ceiling !== undefined && amount.units / 10n ** BigInt(amount.decimals) > ceiling) {
    throw new UserError(`${quote(text)} tokens is more than ${options.chain} can store. Is it in base units?`);
  }
  // "1000" and "1000.0" are the same limit, and read the same.
  return amount.decimals === 0 ? { units: amount.units * 10n, decimals: 1 } : amount;
}

/** Exactly the amount's decimals. The `ntt` CLI drops the dot to get base units, so with none it wants "5.". */
export function formatFileLimit(amount: Amount): string {
  return amount.decimals === 0 ? `${amount.units}.` : formatAmount(amount);
}
