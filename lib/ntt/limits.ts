import { compareAmounts, displayAmount, MAX_U64, rescale, type Amount } from "./amount";
import { findTraits, type Chain } from "./chains";
import type { RateLimit } from "./state";

/** How many of the token's decimals a chain keeps in a limit. EVM managers silently truncate the rest. */
export function limitDecimals(chain: Chain, tokenDecimals: number): number {
  return Math.min(tokenDecimals, findTraits(chain)?.ntt.limitDecimals ?? Infinity);
}

/** The highest limit that a chain can store, in the token's decimals. */
export function maxLimit(chain: Chain, decimals: number): Amount {
  const stored = findTraits(chain)?.ntt.maxLimitUnits ?? MAX_U64;
  return { units: stored * 10n ** BigInt(decimals - limitDecimals(chain, decimals)), decimals };
}

/** What the chain would store for a limit, in the token's decimals. */
export function trimLimit(chain: Chain, amount: Amount, decimals: number): Amount {
  const kept = limitDecimals(chain, decimals);
  const trimmed = (amount.units * 10n ** BigInt(kept)) / 10n ** BigInt(amount.decimals);
  return { units: trimmed * 10n ** BigInt(decimals - kept), decimals };
}

/** Whether a limit is the ceiling, or within a millionth of it: teams often write only its whole part. */
export function isUnlimited(chain: Chain, amount: Amount): boolean {
  const ceiling = maxLimit(chain, amount.decimals).units;
  const { units } = trimLimit(chain, amount, amount.decimals);
  return units <= ceiling && ceiling - units <= ceiling / 1_000_000n;
}

/** The capacity once the limit is changed: it moves by as much as the limit does, and stays within it. */
export function capacityAfter({ limit, capacity }: RateLimit, newLimit: Amount): Amount {
  const decimals = Math.max(limit.decimals, capacity.decimals, newLimit.decimals);
  const unitsOf = (amount: Amount): bigint => amount.units * 10n ** BigInt(decimals - amount.decimals);
  const used = unitsOf(limit) > unitsOf(capacity) ? unitsOf(limit) - unitsOf(capacity) : 0n;
  return { units: unitsOf(newLimit) > used ? unitsOf(newLimit) - used : 0n, decimals };
}

/** Why a chain cannot take this limit for a token of these decimals, or null if it can. */
export function limitFault(chain: Chain, amount: Amount, decimals: number): string | null {
  const plain = (value: Amount): string => {
    const text = displayAmount(value).replaceAll(",", "");
    return text.includes(".") ? text : `${text}.0`;
  };
  if (amount.units < 0n) return `"${plain(amount)}" is negative. A limit is 0 or more.`;
  const floor = trimLimit(chain, amount, decimals);
  const ceiling = maxLimit(chain, decimals);
  if (compareAmounts(floor, ceiling) > 0) {
    return `"${plain(amount)}" is more than ${chain} can store. For no limit, write "${plain(ceiling)}".`;
  }
  if (rescale(amount, decimals) !== null) return null;
  const step = 10n ** BigInt(decimals - limitDecimals(chain, decimals));
  const digits = plain(amount).length - plain(amount).indexOf(".") - 1;
  return (
    `"${plain(amount)}" has ${digits} decimals, but the token on ${chain} has ${decimals}. ` +
    `Write "${plain(floor)}" or "${plain({ units: floor.units + step, decimals })}".`
  );
}
