import { UserError } from "@/lib/ntt/problem";

const DEFAULT_UNIT_PRICE = 1_000_000;
/** At this price a pause costs 0.01 SOL, the highest fee that the console's pages will pass to a wallet. */
export const HIGHEST_UNIT_PRICE = 50_000_000;

/** The most that the console bids on Solana, in micro-lamports a compute unit. The server and the CLI both ask here. */
export function maxUnitPrice(): number {
  const text = process.env.NTT_CONSOLE_SOLANA_MAX_PRIORITY_FEE?.trim() || `${DEFAULT_UNIT_PRICE}`;
  if (/^\d+$/.test(text) && Number(text) <= HIGHEST_UNIT_PRICE) return Number(text);
  const message = `Give a whole number from 0 to ${HIGHEST_UNIT_PRICE}, in micro-lamports a compute unit.`;
  throw new UserError([{ path: "NTT_CONSOLE_SOLANA_MAX_PRIORITY_FEE", message }]);
}
