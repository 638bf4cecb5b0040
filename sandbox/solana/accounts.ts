import { PublicKey } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import * as ids from "@/lib/platforms/solana/program-ids";

export { addressBytes } from "@/lib/platforms/solana/bytes";
export * from "@/lib/platforms/solana/program-ids";

/** Never changed in place: snapshots and engines share these objects. */
export interface Account {
  readonly owner: Address;
  readonly lamports: bigint;
  readonly data: Uint8Array;
  readonly executable: boolean;
}

export const NATIVE_LOADER = "NativeLoader1111111111111111111111111111111";
export const LOOKUP_TABLE_PROGRAM = "AddressLookupTab1e1111111111111111111111111";
export const MEMO_PROGRAM = "MemoSq4gqABAXKb96qnH8TysNcWxMyWCqXgDLGmfcHr";
export const SECP256K1_PROGRAM = "KeccakSecp256k11111111111111111111111111111";
export const SYSVAR_OWNER = "Sysvar1111111111111111111111111111111111111";

/** Programs that every cluster has. An engine brings its own code for them. */
export const BUILT_IN_PROGRAMS: readonly Address[] = [
  ids.SYSTEM_PROGRAM,
  ids.UPGRADEABLE_LOADER,
  ids.COMPUTE_BUDGET_PROGRAM,
  LOOKUP_TABLE_PROGRAM,
  ...ids.TOKEN_PROGRAMS,
  ids.ASSOCIATED_TOKEN_PROGRAM,
  MEMO_PROGRAM,
  SECP256K1_PROGRAM,
];

export const RENT = { lamportsPerByteYear: 3480n, exemptionYears: 2, burnPercent: 50 };
const ACCOUNT_OVERHEAD_BYTES = 128;

/** How the runtime presents an address that holds nothing. */
export const EMPTY_ACCOUNT: Account = {
  owner: ids.SYSTEM_PROGRAM,
  lamports: 0n,
  data: new Uint8Array(),
  executable: false,
};

export function rentExemptMinimum(size: number): bigint {
  return BigInt((ACCOUNT_OVERHEAD_BYTES + size) * RENT.exemptionYears) * RENT.lamportsPerByteYear;
}

/** A rent-exempt account holding `data`, padded with zeros to `size`. */
export function dataAccount(owner: Address, data: Uint8Array, size = data.length): Account {
  const padded = new Uint8Array(size);
  padded.set(data);
  return { owner, lamports: rentExemptMinimum(size), data: padded, executable: false };
}

export function addressOf(bytes: Uint8Array): Address {
  return new PublicKey(bytes).toBase58();
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a === b || Buffer.compare(a, b) === 0;
}

/** A program-derived address. A string seed is text. */
export function derive(program: Address, ...seeds: (string | Uint8Array)[]): { address: Address; bump: number } {
  const [key, bump] = PublicKey.findProgramAddressSync(
    seeds.map((seed) => Buffer.from(seed)),
    new PublicKey(program),
  );
  return { address: key.toBase58(), bump };
}
