import { asClaimed, unwrapCalls } from "@/lib/owners/unwrap";
import type { Call } from "@/lib/ntt/call";

/** The most calls in an import: five times what the console puts in one Safe transaction, and about a full block. */
export const MOST_CALLS = 500;
/** In characters. Nodes take no transaction of half this size. */
export const LONGEST_TEXT = 500_000;

/** With each batch for a timelock counted as the calls in it. */
export function countCalls(calls: Call[]): number {
  return calls.reduce((count, call) => count + Math.max(1, unwrapCalls(asClaimed, [call]).calls.length), 0);
}

export function tooManyCalls(count: number): string {
  return `It makes ${count} calls, and the console decodes at most ${MOST_CALLS} at once. Split it, or check it with \`ntt-console decode\`.`;
}
