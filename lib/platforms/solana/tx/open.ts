import { base64 } from "@scure/base";
import type { Address } from "@/lib/ntt/address";
import type { SolanaCall, WalletRequest } from "@/lib/ntt/call";
import { fromHex, readerOf } from "../bytes";
import { COMPUTE_BUDGET_PROGRAM } from "../program-ids";
import { callsOf } from "./calls";
import { decodeTransaction, signersOf } from "./wire";

export const MAX_COMPUTE_UNITS = 1_400_000;
/** The highest priority fee that a wallet is ever asked for, whatever the server's settings: 0.01 SOL. */
const MOST_MICRO_LAMPORTS = 10_000_000 * 1_000_000;

export const SET_UNIT_LIMIT = 2;
export const SET_UNIT_PRICE = 3;

export const withoutBudget = (calls: SolanaCall[]): SolanaCall[] =>
  calls.filter(({ program }) => program !== COMPUTE_BUDGET_PROGRAM);

/** The highest price, in micro-lamports a unit, at which `openRequest` accepts a transaction of this many units. */
export const highestUnitPrice = (units: number): number => Math.floor(MOST_MICRO_LAMPORTS / Math.max(1, units));

/** A chain refuses a transaction that sets a value twice, so only the last of each needs checking. */
export function isCappedBudget(calls: SolanaCall[]): boolean {
  let [units, unitPrice] = [MAX_COMPUTE_UNITS, 0];
  for (const { program, accounts, data } of calls) {
    if (program !== COMPUTE_BUDGET_PROGRAM) continue;
    const bytes = fromHex(data);
    if (accounts.length > 0) return false;
    if (bytes[0] === SET_UNIT_LIMIT && bytes.length === 5) units = readerOf(bytes, 1).uint(4);
    else if (bytes[0] === SET_UNIT_PRICE && bytes.length === 9) unitPrice = readerOf(bytes, 1).uint(8);
    else return false;
  }
  return units <= MAX_COMPUTE_UNITS && unitPrice <= highestUnitPrice(units);
}

export const LIGHTHOUSE_PROGRAM: Address = "L2TExMFKdjpN9kozasaurPirfHy9P8sbXoAN1qA3S95";

/** By an instruction's first byte. 0 and 1 write and close an account that the signer pays for, so they are not here. */
const FIRST_ASSERTION = 2;
const LAST_ASSERTION = 17;

function isAssertion({ program, data }: SolanaCall): boolean {
  const [kind = 0] = fromHex(data);
  return program === LIGHTHOUSE_PROGRAM && kind >= FIRST_ASSERTION && kind <= LAST_ASSERTION;
}

/** Phantom adds Lighthouse assertions to what it signs. They can only make the whole transaction fail. */
export const withoutAssertions = (calls: SolanaCall[]): SolanaCall[] => calls.filter((call) => !isAssertion(call));

export interface OpenedRequest {
  from: Address;
  /** Signers beside `from`. */
  cosigners: Address[];
  /** All but the compute budget. */
  calls: SolanaCall[];
}

/**
 * Reads a request from its bytes. Throws unless the sender pays, the fee is capped, and no table hides an account.
 * Once it is `signed`, the assertions that the wallet added are left out.
 */
export function openRequest(request: WalletRequest, { signed = false }: { signed?: boolean } = {}): OpenedRequest {
  if (request.type !== "solana-send") throw new Error("The request is not a Solana transaction.");
  const { message } = decodeTransaction(base64.decode(request.transaction));
  // A version 1 transaction holds its fee in the message, so the fee cap on instructions would miss it.
  if (message.version === 1) throw new Error("The transaction is of version 1, which the console never prepares.");
  if (message.lookups.length > 0) throw new Error("The transaction takes accounts from a lookup table.");
  const [payer, ...cosigners] = signersOf(message);
  if (payer !== request.from) throw new Error(`The transaction's fee payer is not ${request.from}.`);
  const all = callsOf(message);
  if (!isCappedBudget(all)) {
    throw new Error("The transaction's compute budget or priority fee is not within the console's cap.");
  }
  const calls = withoutBudget(all);
  return { from: payer, cosigners, calls: signed ? withoutAssertions(calls) : calls };
}
