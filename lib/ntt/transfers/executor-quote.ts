import { keccak_256 } from "@noble/hashes/sha3";
import { deserializeLayout, serializeLayout } from "@wormhole-foundation/sdk-base";
import { decimals } from "@wormhole-foundation/sdk-base/constants";
import { relayInstructionsLayout, signedQuoteLayout } from "@wormhole-foundation/sdk-definitions";
import type { DeliveryBudget } from "@/lib/platforms/traits";
import { checksumAddress, fromUniversal, type Address, type Hex } from "../address";
import { displayAmount, type Amount } from "../amount";
import { chainOfId, traitsOf, type Chain, type Network } from "../chains";
import { fromHex, toHex } from "../hex";
import { UserError } from "../problem";
import { signerOf } from "./signer-of";

const SIGNATURE_BYTES = 65;
/** A quote's base fee and dollar prices have this many decimals. */
const QUOTE_DECIMALS = 10n;
/** The validity that a quote must have left, to be signed and mined. An expired one wastes the gas. */
const MIN_SECONDS_LEFT = 30;
/** How far above the signed terms a price may be, to allow for the quoter's rounding. */
const TOLERANCE_PERCENT = 1n;
const MAX_DOLLARS = 500n;

/** The keys that sign the quotes of Wormhole Labs' services. */
const KNOWN_QUOTERS: Partial<Record<Network, string>> = {
  Mainnet: "0xa54008017941ece968623a0dd8ee907e2b133596",
  Testnet: "0x5241c9276698439fef2780dbab76fec90b633fbd",
};

const budgetFor = (to: Chain): DeliveryBudget => traitsOf(to).transfers.deliveryBudget(to);

export function relayInstructions(to: Chain): Hex {
  const request = { type: "GasInstruction", ...budgetFor(to) } as const;
  return toHex(serializeLayout(relayInstructionsLayout, { requests: [{ request }] }));
}

function nativeDecimals(chain: Chain): number {
  return decimals.nativeDecimalOverrides.get(chain) ?? traitsOf(chain).nativeCoin(chain)?.decimals ?? 18;
}

export interface QuotedRoute {
  network: Network;
  from: Chain;
  to: Chain;
}

export interface Quote {
  quoter: Hex;
  /** Whether the quoter is Wormhole Labs'. Any other is only as trustworthy as the URL that served the quote. */
  known: boolean;
  payee: Address;
  /** Unix time. */
  expiresAt: number;
  /** In the sending chain's native coin. */
  price: Amount;
  /** By the quote's own exchange rate, rounded up to a cent. */
  dollars: Amount;
}

const refusal = (reason: string): UserError => new UserError([{ path: "signedQuote", message: reason }]);
const power = (exponent: number | bigint): bigint => 10n ** BigInt(exponent);

function parseQuote(signedQuote: Hex) {
  try {
    return deserializeLayout(signedQuoteLayout, fromHex(signedQuote));
  } catch {
    throw refusal("This is not a signed quote in the EQ01 format, the only one whose price the console can check.");
  }
}

/** What a quote's signed terms come to for one delivery, in the sending chain's smallest unit. */
export function quotedPrice(
  signedQuote: Hex,
  { from, to }: Omit<QuotedRoute, "network">,
  budget = budgetFor(to),
): bigint {
  const { baseFee, dstGasPrice, srcPrice, dstPrice } = parseQuote(signedQuote).quote;
  if (srcPrice === 0n) throw refusal(`The quote values the coin of ${from} at nothing. Ask for another.`);
  const { gasPriceDecimals } = traitsOf(to).transfers;
  const inSourceCoin = (units: bigint, ofDecimals: number): bigint =>
    (units * dstPrice * power(nativeDecimals(from))) / (srcPrice * power(ofDecimals));
  return (
    (baseFee * power(nativeDecimals(from))) / power(QUOTE_DECIMALS) +
    inSourceCoin(budget.gasLimit * dstGasPrice, gasPriceDecimals) +
    inSourceCoin(budget.msgValue, nativeDecimals(to))
  );
}

/** Checks a quote's signature, chains, expiry and price. The Executor's contract checks only the middle two. */
export function checkQuote(signedQuote: Hex, options: QuotedRoute & { price: bigint; now: number }): Quote {
  const { network, from, to, price, now } = options;
  const { quote, signature } = parseQuote(signedQuote);
  const quoter = checksumAddress(toHex(quote.quoterAddress));
  if (signerOf(keccak_256(fromHex(signedQuote).subarray(0, -SIGNATURE_BYTES)), signature) !== quoter) {
    throw refusal(`The quote is not signed by the quoter that it names, ${quoter}. Do not pay it.`);
  }
  const [source, destination] = [chainOfId(quote.srcChain), chainOfId(quote.dstChain)];
  if (source !== from || destination !== to) {
    throw refusal(`The quote is for ${source} to ${destination}, and the transfer goes from ${from} to ${to}.`);
  }
  const expiresAt = Math.floor(quote.expiryTime.getTime() / 1000);
  if (!(expiresAt >= now + MIN_SECONDS_LEFT))
    throw refusal("The quote has expired, or is about to. Ask for a new one.");
  const payee = fromUniversal(from, toHex(quote.payeeAddress));
  if (payee.length > 44 || quote.payeeAddress.every((byte) => byte === 0)) {
    throw refusal(`The quote's payee, ${payee}, is not an address that can be paid on ${from}.`);
  }

  const coin = (units: bigint): Amount => ({ units, decimals: nativeDecimals(from) });
  const due = quotedPrice(signedQuote, options);
  if (price < due || price > due + (due * TOLERANCE_PERCENT) / 100n) {
    const [asked, signed] = [price, due].map((units) => displayAmount(coin(units)));
    throw refusal(`The price is ${asked} in the coin of ${from}, but the signed terms come to ${signed}.`);
  }
  const scale = power(nativeDecimals(from)) * power(QUOTE_DECIMALS - 2n);
  const dollars = { units: (price * quote.srcPrice + scale - 1n) / scale, decimals: 2 };
  if (dollars.units > MAX_DOLLARS * 100n) {
    throw refusal(
      `The quote comes to $${displayAmount(dollars)}, over the cap of $${MAX_DOLLARS}. Redeem it yourself.`,
    );
  }
  return {
    quoter,
    known: quoter.toLowerCase() === KNOWN_QUOTERS[network],
    payee,
    expiresAt,
    price: coin(price),
    dollars,
  };
}
