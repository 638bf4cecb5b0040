import { base64 } from "@scure/base";
import type { Keypair } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import type { SolanaCall, WalletRequest } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";
import { optional, type Connection } from "@/lib/rpc/connection";
import { choose } from "@/lib/rpc/urgent";
import { maxUnitPrice } from "@/lib/runtime/priority-fee";
import { isBlockhashValid, latestBlockhash, simulateTransaction } from "../client";
import { explainFailure } from "../errors";
import { buildTransaction, fitsTransaction } from "./build";
import { highestUnitPrice, MAX_COMPUTE_UNITS } from "./open";

const MIN_UNIT_PRICE = 10_000;
/** Spare compute units, as state can change after simulating: the vote that meets the threshold does more work. */
const SPARE_UNITS = 30_000;

/** The median of what recent blocks charged for writing these accounts, within our bounds. */
async function unitPriceFor({ rpc }: Connection, calls: SolanaCall[]): Promise<number> {
  const written = calls.flatMap(({ accounts }) => accounts.filter((a) => a.writable).map((a) => a.address));
  const params = [[...new Set(written)]];
  const recent = await optional(rpc.request<{ prioritizationFee: number }[]>("getRecentPrioritizationFees", params));
  const fees = (recent ?? []).map(({ prioritizationFee }) => prioritizationFee).sort((a, b) => a - b);
  return Math.min(maxUnitPrice(), Math.max(MIN_UNIT_PRICE, fees[fees.length >> 1] ?? 0));
}

/** A recent blockhash that the most endpoints know, so that no single one can make every transaction expire. */
async function knownBlockhash(connection: Connection): Promise<string> {
  const propose = async (each: Connection): Promise<string> => (await latestBlockhash(each)).blockhash;
  const chosen =
    connection.endpoints.length > 1 && (await choose(connection, { propose, keyOf: String, works: isBlockhashValid }));
  return chosen || propose(connection);
}

/** Simulates calls, then builds the transaction for a wallet, already signed by any throwaway `cosigners`. */
export async function solanaRequest(
  connection: Connection,
  { payer, calls, cosigners = [] }: { payer: Address; calls: SolanaCall[]; cosigners?: Keypair[] },
): Promise<WalletRequest> {
  if (!fitsTransaction({ payer, calls })) throw new UserError("This is too large for one Solana transaction.");
  const [simulation, price, blockhash] = await Promise.all([
    simulateTransaction(connection, buildTransaction({ payer, calls }).serialize()),
    unitPriceFor(connection, calls),
    knownBlockhash(connection),
  ]);
  if (simulation.err !== null) {
    throw new UserError(`A trial run failed, so nothing was sent. ${explainFailure(simulation)}`, "conflict");
  }
  const used = simulation.unitsConsumed || MAX_COMPUTE_UNITS;
  const units = Math.min(MAX_COMPUTE_UNITS, Math.ceil(used * 1.2) + SPARE_UNITS);
  const unitPrice = Math.min(price, highestUnitPrice(units));
  const transaction = buildTransaction({ payer, calls, blockhash, units, unitPrice });
  transaction.sign(cosigners);
  return { type: "solana-send", from: payer, transaction: base64.encode(transaction.serialize()) };
}
