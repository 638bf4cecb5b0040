import { base64 } from "@scure/base";
import { PACKET_DATA_SIZE, PublicKey, TransactionMessage, VersionedTransaction } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { fromHex, readerOf, toHex, uintBytes } from "@/lib/platforms/solana/bytes";
import { toInstruction } from "@/lib/platforms/solana/instruction";
import { COMPUTE_BUDGET_PROGRAM, SYSTEM_PROGRAM } from "@/lib/platforms/solana/program-ids";
import type { WalletRequest } from "../payload";
import { callsOf, fromVersionedMessage } from "./solana-message";

export const MAX_COMPUTE_UNITS = 1_400_000;
/** In micro-lamports a unit. With every unit that a transaction can have, the fee is 0.0014 SOL. */
export const MAX_UNIT_PRICE = 1_000_000;
/** For a message that is only measured, simulated or exported. */
export const NO_BLOCKHASH = SYSTEM_PROGRAM;

const SET_UNIT_LIMIT = 2;
const SET_UNIT_PRICE = 3;

export interface TransactionOptions {
  payer: Address;
  calls: SolanaCall[];
  blockhash?: string;
  units?: number;
  unitPrice?: number;
}

function budgetCall(tag: number, value: Uint8Array): SolanaCall {
  const data = toHex(Uint8Array.of(tag, ...value));
  return { platform: "solana", program: COMPUTE_BUDGET_PROGRAM, accounts: [], data };
}

/** An unsigned transaction with a compute budget. It is a legacy one, which every wallet signs and is the smallest. */
export function buildTransaction(options: TransactionOptions): VersionedTransaction {
  const { payer, calls, blockhash = NO_BLOCKHASH, units = MAX_COMPUTE_UNITS, unitPrice = 0 } = options;
  const budget = [budgetCall(SET_UNIT_LIMIT, uintBytes(units, 4)), budgetCall(SET_UNIT_PRICE, uintBytes(unitPrice, 8))];
  const instructions = [...budget, ...calls].map(toInstruction);
  const message = new TransactionMessage({ payerKey: new PublicKey(payer), recentBlockhash: blockhash, instructions });
  return new VersionedTransaction(message.compileToLegacyMessage());
}

/** Whether the calls fit one transaction, by serialising it. */
export function fitsTransaction(options: TransactionOptions): boolean {
  try {
    return buildTransaction(options).serialize().length <= PACKET_DATA_SIZE;
  } catch (error) {
    // web3.js serialises into a buffer of a packet's size.
    if (error instanceof RangeError) return false;
    throw error;
  }
}

export const withoutBudget = (calls: SolanaCall[]): SolanaCall[] =>
  calls.filter(({ program }) => program !== COMPUTE_BUDGET_PROGRAM);

function isCappedBudget({ accounts, data }: SolanaCall): boolean {
  const bytes = fromHex(data);
  if (accounts.length > 0) return false;
  if (bytes[0] === SET_UNIT_LIMIT) return bytes.length === 5 && readerOf(bytes, 1).uint(4) <= MAX_COMPUTE_UNITS;
  return bytes[0] === SET_UNIT_PRICE && bytes.length === 9 && readerOf(bytes, 1).uint(8) <= MAX_UNIT_PRICE;
}

export interface OpenedRequest {
  from: Address;
  /** Signers beside `from`. */
  cosigners: Address[];
  /** All but the compute budget. */
  calls: SolanaCall[];
}

/** Reads a request from its bytes. Throws unless the sender pays, the fee is capped, and no table hides an account. */
export function openRequest(request: WalletRequest): OpenedRequest {
  if (request.type !== "solana-send") throw new Error("The request is not a Solana transaction.");
  const bytes = base64.decode(request.transaction);
  const transaction = VersionedTransaction.deserialize(bytes);
  if (toHex(transaction.serialize()) !== toHex(bytes)) throw new Error("The transaction holds stray bytes.");

  const message = fromVersionedMessage(transaction.message);
  if (message.lookups.length > 0) throw new Error("The transaction takes accounts from a lookup table.");
  const [payer, ...cosigners] = message.keys.filter(({ signer }) => signer).map(({ address }) => address);
  if (payer !== request.from) throw new Error(`The transaction's fee payer is not ${request.from}.`);
  const calls = callsOf(message);
  if (calls.some((call) => call.program === COMPUTE_BUDGET_PROGRAM && !isCappedBudget(call))) {
    throw new Error("The transaction's compute budget or priority fee is not within the console's cap.");
  }
  return { from: payer, cosigners, calls: withoutBudget(calls) };
}
