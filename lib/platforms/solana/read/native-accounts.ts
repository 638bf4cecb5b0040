import type { Address } from "@/lib/ntt/address";
import { readerOf, type Reader } from "../bytes";
import type { MaybeAccount, SolanaAccount } from "../client";
import { METADATA_PROGRAM, TOKEN_PROGRAMS, UPGRADEABLE_LOADER } from "../program-ids";

const MINT_SIZE = 82;
const TOKEN_ACCOUNT_SIZE = 165;
const TOKEN_MULTISIG_SIZE = 355;
const METADATA_EXTENSION = 19;
const LOADER_BUFFER = 1;
const LOADER_PROGRAM_DATA = 3;

export const clockTime = ({ data }: SolanaAccount): number => readerOf(data, 32).uint(8);

/** The rent sysvar holds a yearly rate, and how many years of it make an account exempt. */
export function rentPerByte({ data }: SolanaAccount): bigint {
  const years = new DataView(data.buffer, data.byteOffset).getFloat64(8, true);
  return BigInt(Math.ceil(readerOf(data).uint(8) * years));
}

export const coreMessageFee = ({ data }: SolanaAccount): bigint => readerOf(data, 16).bigint(8);

const isToken = (account: MaybeAccount): account is SolanaAccount =>
  !!account && TOKEN_PROGRAMS.includes(account.owner);

/** These layouts leave room for the address even when there is none. */
function fixedOption(reader: Reader, tagSize: number): Address | null {
  const [isSet, address] = [reader.uint(tagSize) === 1, reader.address()];
  return isSet ? address : null;
}

export function parseMint(
  account: MaybeAccount,
): { authority: Address | null; supply: bigint; decimals: number } | null {
  if (!isToken(account) || account.data.length < MINT_SIZE) return null;
  const reader = readerOf(account.data);
  return { authority: fixedOption(reader, 4), supply: reader.bigint(8), decimals: reader.uint(1) };
}

export function tokenBalance(account: MaybeAccount): bigint | null {
  return isToken(account) && account.data.length >= TOKEN_ACCOUNT_SIZE ? readerOf(account.data, 64).bigint(8) : null;
}

/** Whether an account is a token multisig for which this signer is enough. */
export function signsAlone(account: MaybeAccount, signer: Address): boolean {
  if (!isToken(account) || account.data.length !== TOKEN_MULTISIG_SIZE) return false;
  const reader = readerOf(account.data);
  const [needed, count, isInitialized] = [reader.uint(1), reader.uint(1), reader.bool()];
  return isInitialized && needed === 1 && Array.from({ length: count }, reader.address).includes(signer);
}

/** One of a Token-2022 mint's extensions. */
export function mintExtension(data: Uint8Array, wanted: number): Uint8Array | null {
  const reader = readerOf(data, TOKEN_ACCOUNT_SIZE + 1);
  while (reader.remaining() >= 4) {
    const [type, length] = [reader.uint(2), reader.uint(2)];
    const value = reader.bytes(Math.min(length, reader.remaining()));
    if (type === wanted) return value;
  }
  return null;
}

/** A token's symbol, from its Token-2022 metadata or else its Metaplex account. */
export function tokenSymbol(mint: SolanaAccount, metaplex: MaybeAccount): string | null {
  const extension = mintExtension(mint.data, METADATA_EXTENSION);
  const data = extension ?? (metaplex?.owner === METADATA_PROGRAM ? metaplex.data.subarray(1) : null);
  if (data === null) return null;
  try {
    // Both go on with two addresses, the name and the symbol.
    const reader = readerOf(data, 64);
    reader.text();
    return reader.text().replaceAll("\0", "").trim() || null;
  } catch {
    // The token's deployer wrote these bytes, and a label must not make the chain unreadable.
    return null;
  }
}

/** A deployed program's data account, or a buffer that waits to be deployed (`deployedSlot` null). */
export function parseLoaderAccount(
  account: MaybeAccount,
): { deployedSlot: number | null; authority: Address | null; code: Uint8Array } | null {
  if (account?.owner !== UPGRADEABLE_LOADER || account.data.length < 37) return null;
  const reader = readerOf(account.data);
  const type = reader.uint(4);
  if (type !== LOADER_BUFFER && type !== LOADER_PROGRAM_DATA) return null;
  const deployedSlot = type === LOADER_PROGRAM_DATA ? reader.uint(8) : null;
  return { deployedSlot, authority: fixedOption(reader, 1), code: reader.bytes(reader.remaining()) };
}
