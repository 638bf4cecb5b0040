import type { Address } from "@/lib/ntt/address";
import { chunk } from "@/lib/ntt/chunk";
import { UserError } from "@/lib/ntt/problem";
import { isVerdict, optional, type Connection } from "@/lib/rpc/connection";
import { limitOf } from "@/lib/rpc/limits";
import { explainFailure, type Failure } from "./errors";

const commitment = "confirmed";
const encoding = "base64";

/** The most addresses that a node takes in one `getMultipleAccounts`. */
const ACCOUNTS_PER_REQUEST = 100;
const SIGNATURE_REFUSED = -32003;

export interface SolanaAccount {
  owner: Address;
  lamports: bigint;
  data: Uint8Array;
  executable: boolean;
}

/** What is at an address, where there may be nothing. */
export type MaybeAccount = SolanaAccount | null | undefined;

export interface SimulationResult extends Failure {
  logs: readonly string[];
  /** The accounts that were asked for, as the transaction would leave them. */
  accounts: (SolanaAccount | null)[];
  unitsConsumed: number | null;
}

export interface SignatureStatus {
  slot: number;
  err: unknown;
  confirmationStatus: "processed" | "confirmed" | "finalized" | null;
}

export interface SignatureInfo {
  signature: string;
  slot: number;
  err: unknown;
  blockTime: number | null;
}

type Encoded = [data: string, encoding: string];
type WireAccount = Omit<SolanaAccount, "lamports" | "data"> & { lamports: number; data: Encoded };
type WireSimulation = Failure & { accounts?: (WireAccount | null)[] | null; unitsConsumed?: number };
type AtSlot<T> = { context: { slot: number }; value: T };

/** Native decoding, as a program or a buffer runs to a megabyte. */
const bytesOf = ([data]: Encoded): Uint8Array => new Uint8Array(Buffer.from(data, encoding));

function accountOf({ owner, lamports, data, executable }: WireAccount): SolanaAccount {
  return { owner, lamports: BigInt(lamports), data: bytesOf(data), executable };
}

/** A simulation reports an account that does not exist as an empty one. */
const existing = (wire: WireAccount | null): SolanaAccount | null => (wire?.lamports ? accountOf(wire) : null);

/** Fetches any number of accounts in one round trip, in the order asked. `slot` is that of the oldest answer. */
export async function getAccounts(
  connection: Connection,
  addresses: readonly Address[],
  dataSlice?: { offset: number; length: number },
): Promise<{ slot: number; accounts: (SolanaAccount | null)[] }> {
  const size = Math.min(ACCOUNTS_PER_REQUEST, limitOf(connection, "accounts"));
  if (addresses.length > size) {
    const answers = await Promise.all(chunk(addresses, size).map((part) => getAccounts(connection, part, dataSlice)));
    return {
      slot: Math.min(...answers.map(({ slot }) => slot)),
      accounts: answers.flatMap(({ accounts }) => accounts),
    };
  }
  try {
    const params = [addresses, { commitment, encoding, dataSlice }];
    const answer = await connection.rpc.request<AtSlot<(WireAccount | null)[]>>("getMultipleAccounts", params);
    return { slot: answer.context.slot, accounts: answer.value.map(existing) };
  } catch (error) {
    if (limitOf(connection, "accounts") >= addresses.length) throw error;
    return getAccounts(connection, addresses, dataSlice);
  }
}

/** A program's accounts of one size. Some providers refuse this, with an `RpcError`. */
export async function programAccounts(
  { rpc }: Connection,
  { program, dataSize, minContextSlot }: { program: Address; dataSize: number; minContextSlot?: number },
): Promise<{ address: Address; account: SolanaAccount }[]> {
  const params = [program, { commitment, encoding, filters: [{ dataSize }], minContextSlot }];
  const found = await rpc.request<{ pubkey: Address; account: WireAccount }[]>("getProgramAccounts", params);
  return found.map(({ pubkey, account }) => ({ address: pubkey, account: accountOf(account) }));
}

export async function latestBlockhash({ rpc }: Connection): Promise<{ blockhash: string }> {
  return (await rpc.request<AtSlot<{ blockhash: string }>>("getLatestBlockhash", [{ commitment }])).value;
}

export async function isBlockhashValid({ rpc }: Connection, blockhash: string): Promise<boolean> {
  return (await rpc.request<AtSlot<boolean>>("isBlockhashValid", [blockhash, { commitment: "processed" }])).value;
}

/** Runs a transaction without checking its signatures or blockhash. `err` is null if it would succeed. */
export async function simulateTransaction(
  { rpc }: Connection,
  transaction: Uint8Array,
  addresses?: readonly Address[],
): Promise<SimulationResult> {
  const accounts = addresses && { encoding, addresses };
  const options = { commitment, encoding, sigVerify: false, replaceRecentBlockhash: true, accounts };
  const params = [Buffer.from(transaction).toString(encoding), options];
  const { value } = await rpc.request<AtSlot<WireSimulation>>("simulateTransaction", params);
  return {
    err: value.err ?? null,
    logs: value.logs ?? [],
    accounts: (value.accounts ?? []).map(existing),
    unitsConsumed: value.unitsConsumed ?? null,
  };
}

/** Broadcasts a signed base64 transaction, and gives its signature. One that would fail is a `UserError`. */
export async function sendTransaction({ rpc }: Connection, transaction: string): Promise<string> {
  try {
    return await rpc.request<string>("sendTransaction", [transaction, { encoding, preflightCommitment: commitment }]);
  } catch (error) {
    if (!isVerdict(error)) throw error;
    if (error.code === SIGNATURE_REFUSED) throw new UserError(explainFailure({ err: "SignatureFailure" }));
    const failure = error.data as Failure | null | undefined;
    if (failure?.err) throw new UserError(explainFailure(failure), "conflict");
    throw error;
  }
}

/** Null for each signature that the node has not seen. */
export async function signatureStatuses(
  { rpc }: Connection,
  signatures: readonly string[],
): Promise<(SignatureStatus | null)[]> {
  const params = [signatures, { searchTransactionHistory: true }];
  return (await rpc.request<AtSlot<(SignatureStatus | null)[]>>("getSignatureStatuses", params)).value;
}

/** The transactions that named an address, newest first. */
export function signaturesFor(
  { rpc }: Connection,
  address: Address,
  page: { limit?: number; before?: string; until?: string } = {},
): Promise<SignatureInfo[]> {
  return rpc.request("getSignaturesForAddress", [address, { commitment, ...page }]);
}

/**
 * The newest transaction that named an address, which shows in one call whether its accounts can have changed.
 * Slot 0 where the node knows of none, and null where it will not say.
 */
export async function newestActivity(
  connection: Connection,
  address: Address,
): Promise<{ signature: string; slot: number } | null> {
  return optional(
    signaturesFor(connection, address, { limit: 1 }).then(([newest]) => newest ?? { signature: "", slot: 0 }),
  );
}
