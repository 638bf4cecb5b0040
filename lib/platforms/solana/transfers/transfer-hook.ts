import { sha256 } from "@noble/hashes/sha2";
import { concatBytes } from "@noble/hashes/utils";
import { base58 } from "@scure/base";
import type { Address } from "@/lib/ntt/address";
import type { SolanaAccountMeta } from "@/lib/ntt/call";
import { conflict, UserError } from "@/lib/ntt/problem";
import type { ChainContext } from "@/lib/ntt/transfers/chain-context";
import type { Connection } from "@/lib/rpc/connection";
import { pda } from "../addresses";
import { addressBytes, readerOf, uintBytes } from "../bytes";
import { reads } from "../calls";
import { getAccounts } from "../client";
import { findAddress } from "../pda";
import { TOKEN_2022_PROGRAM } from "../program-ids";
import { mintExtension } from "../read/native-accounts";
import { tokenAccount } from "./calls";

const TRANSFER_HOOK_EXTENSION = 14;
const EXECUTE = sha256("spl-transfer-hook-interface:execute").subarray(0, 8);

/** How the hook's list gives an address: as it is, derived by the hook, or derived by the program at an index. */
const FIXED = 0;
const OF_HOOK = 1;
const OF_ACCOUNT = 128;

type Context = ChainContext & { connection: Connection };

const unsupported = (): UserError =>
  conflict("The token's transfer hook asks for an account that the console cannot work out.");

async function dataOf(connection: Connection, address: Address): Promise<Uint8Array | undefined> {
  return (await getAccounts(connection, [address])).accounts[0]?.data;
}

function hookOf(mint: Uint8Array): Address | null {
  // The extension holds its authority, then the program, which is all zeros while there is none.
  const program = mintExtension(mint, TRANSFER_HOOK_EXTENSION)?.subarray(32);
  return program?.some((byte) => byte !== 0) ? base58.encode(program) : null;
}

/** Reads packed seeds: a literal, part of the hook's instruction, an account's address, or part of its data. */
async function unpackSeeds(
  connection: Connection,
  packed: Uint8Array,
  { instruction, addressAt }: { instruction: Uint8Array; addressAt(index: number): Address },
): Promise<Uint8Array[]> {
  const reader = readerOf(packed);
  const slice = (data: Uint8Array | undefined): Uint8Array => {
    const [start, length] = [reader.uint(1), reader.uint(1)];
    if (!data || start + length > data.length) throw unsupported();
    return data.subarray(start, start + length);
  };
  const seeds: Uint8Array[] = [];
  while (reader.remaining() > 0) {
    const kind = reader.uint(1);
    if (kind === 0) break;
    if (kind === 1) seeds.push(reader.bytes(reader.uint(1)));
    else if (kind === 2) seeds.push(slice(instruction));
    else if (kind === 3) seeds.push(addressBytes(addressAt(reader.uint(1))));
    else if (kind === 4) seeds.push(slice(await dataOf(connection, addressAt(reader.uint(1)))));
    else throw unsupported();
  }
  return seeds;
}

/** The accounts that a Token-2022 transfer hook adds to a release. None for a token without one. */
export async function hookAccounts(context: Context, recipient: Address, units: bigint): Promise<SolanaAccountMeta[]> {
  const { connection, manager, token, tokenProgram } = context;
  if (tokenProgram !== TOKEN_2022_PROGRAM) return [];
  const hook = hookOf((await dataOf(connection, token)) ?? new Uint8Array());
  if (hook === null) return [];
  const listAddress = findAddress(hook, ["extra-account-metas", addressBytes(token)]);
  const list = await dataOf(connection, listAddress);
  if (list === undefined) return [reads(hook)];

  const authority = pda.tokenAuthority(manager);
  const [custody, destination] = [tokenAccount(context, authority), tokenAccount(context, recipient)];
  const given = [custody, token, destination, authority, listAddress];
  const extras: SolanaAccountMeta[] = [];
  const addressAt = (index: number): Address => {
    const address = given[index] ?? extras[index - given.length]?.address;
    if (address === undefined) throw unsupported();
    return address;
  };
  const instruction = concatBytes(EXECUTE, uintBytes(units, 8));

  // The list opens with its type and its length in bytes.
  const reader = readerOf(list, 12);
  for (let count = reader.uint(4); count > 0; count--) {
    const [kind, config, signer, writable] = [reader.uint(1), reader.bytes(32), reader.bool(), reader.bool()];
    if (kind > OF_HOOK && kind < OF_ACCOUNT) throw unsupported();
    const address =
      kind === FIXED
        ? base58.encode(config)
        : findAddress(
            kind === OF_HOOK ? hook : addressAt(kind - OF_ACCOUNT),
            await unpackSeeds(connection, config, { instruction, addressAt }),
          );
    if (signer && !given.includes(address)) throw unsupported();
    extras.push({ address, signer: false, writable: writable && !given.includes(address) });
  }
  return [...extras, reads(hook), reads(listAddress)];
}
