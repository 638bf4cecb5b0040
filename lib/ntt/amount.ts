/** An exact token amount: `units` / 10^`decimals`. */
export interface Amount {
  units: bigint;
  decimals: number;
}

export const MAX_U64 = 2n ** 64n - 1n;

/** The same amount in other decimals, or null if that would drop a digit. */
export function rescale({ units, decimals }: Amount, to: number): Amount | null {
  if (to >= decimals) return { units: units * 10n ** BigInt(to - decimals), decimals: to };
  const divisor = 10n ** BigInt(decimals - to);
  return units % divisor === 0n ? { units: units / divisor, decimals: to } : null;
}

/** Orders two amounts by value, whatever their decimals. */
export function compareAmounts(a: Amount, b: Amount): -1 | 0 | 1 {
  const difference = a.units * 10n ** BigInt(b.decimals) - b.units * 10n ** BigInt(a.decimals);
  if (difference === 0n) return 0;
  return difference < 0n ? -1 : 1;
}

/** In the most decimals that any of them has. */
export function sumAmounts(amounts: readonly Amount[]): Amount {
  const decimals = amounts.reduce((most, amount) => Math.max(most, amount.decimals), 0);
  const units = amounts.reduce((sum, amount) => sum + amount.units * 10n ** BigInt(decimals - amount.decimals), 0n);
  return { units, decimals };
}

/** As a deployment file writes it: every decimal, and always a dot, so that it cannot be read as base units. */
export function formatAmount({ units, decimals }: Amount): string {
  if (units < 0n) return `-${formatAmount({ units: -units, decimals })}`;
  if (decimals === 0) return `${units}.0`;
  const digits = units.toString().padStart(decimals + 1, "0");
  return `${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

/** As a person reads it: grouped thousands and no trailing zeros. Never rounded. */
export function displayAmount(amount: Amount): string {
  const [whole = "0", fraction = ""] = formatAmount(amount).split(".");
  const grouped = whole.replace(/\B(?=(\d{3})+$)/g, ",");
  const significant = fraction.replace(/0+$/, "");
  return significant === "" ? grouped : `${grouped}.${significant}`;
}

const ROUGH_DIGITS = 4;

/** An amount with its fraction cut and marked as approximate. For live figures, never for one that is signed. */
export function displayRoughly(amount: Amount): string {
  const dropped = Math.min(amount.decimals, Math.max(0, `${amount.units}`.length - ROUGH_DIGITS));
  const cut = { units: amount.units / 10n ** BigInt(dropped), decimals: amount.decimals - dropped };
  return `${compareAmounts(cut, amount) === 0 ? "" : "about "}${displayAmount(cut)}`;
}
