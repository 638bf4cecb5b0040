import { ed25519 } from "@noble/curves/ed25519";
import { AddressLookupTableAccount, PACKET_DATA_SIZE, VersionedTransaction } from "@solana/web3.js";
import type { PublicKey, VersionedMessage } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import { LOOKUP_TABLE_PROGRAM, SYSVAR_OWNER, NATIVE_LOADER, UPGRADEABLE_LOADER, type Account } from "./accounts";
import { feeOf } from "./fees";

export interface AccountKey {
  address: Address;
  signer: boolean;
  writable: boolean;
}

export interface Instruction {
  program: Address;
  keys: AccountKey[];
  data: Uint8Array;
}

/** A transaction with its lookup tables resolved. */
export interface LoadedTransaction {
  bytes: Uint8Array;
  message: VersionedMessage;
  signatures: Uint8Array[];
  payer: Address;
  /** Static keys first, then the writable and the read-only ones from lookup tables. */
  keys: AccountKey[];
  instructions: Instruction[];
  lookupTables: Address[];
  loadedAddresses: { writable: Address[]; readonly: Address[] };
  fee: bigint;
}

/** Bytes that a node refuses without running them. The message is the node's. */
export class MalformedTransaction extends Error {}

const SIGNATURE_BYTES = 64;
const VERSION_1 = { prefix: 0x81, bytes: 4096 };
const MAX_ACCOUNT_LOCKS = 64;
const UNSANITARY = "invalid transaction: Transaction failed to sanitize accounts offsets correctly";

export function loadTransaction(accounts: ReadonlyMap<Address, Account>, bytes: Uint8Array): LoadedTransaction {
  const { message, signatures } = deserialize(bytes);
  const lookUp = (kind: "writableIndexes" | "readonlyIndexes"): Address[] =>
    message.addressTableLookups.flatMap((lookup) =>
      readTable(accounts.get(lookup.accountKey.toBase58()), lookup[kind]),
    );
  const loadedAddresses = { writable: lookUp("writableIndexes"), readonly: lookUp("readonlyIndexes") };
  const addresses = [
    ...message.staticAccountKeys.map(String),
    ...loadedAddresses.writable,
    ...loadedAddresses.readonly,
  ];
  if (new Set(addresses).size < addresses.length)
    throw new MalformedTransaction("invalid transaction: Account loaded twice");
  if (addresses.length > MAX_ACCOUNT_LOCKS) {
    throw new MalformedTransaction("invalid transaction: Transaction locked too many accounts");
  }

  // The runtime makes sysvars, native programs and called programs read-only, whatever the message asks.
  const called = new Set(message.compiledInstructions.map((instruction) => instruction.programIdIndex));
  const demoted = (address: Address, index: number): boolean =>
    [SYSVAR_OWNER, NATIVE_LOADER].includes(accounts.get(address)?.owner ?? "") ||
    (called.has(index) && !addresses.includes(UPGRADEABLE_LOADER));
  const keys = addresses.map((address, index) => ({
    address,
    signer: message.isAccountSigner(index),
    writable: message.isAccountWritable(index) && !demoted(address, index),
  }));
  const keyAt = (index: number): AccountKey => {
    const key = keys[index];
    if (!key) throw new MalformedTransaction(UNSANITARY);
    return key;
  };
  if (!keyAt(0).signer || !message.isAccountWritable(0) || called.has(0)) throw new MalformedTransaction(UNSANITARY);

  return {
    bytes,
    message,
    signatures,
    payer: keyAt(0).address,
    keys,
    instructions: message.compiledInstructions.map(({ programIdIndex, accountKeyIndexes, data }) => ({
      program: keyAt(programIdIndex).address,
      keys: accountKeyIndexes.map(keyAt),
      data,
    })),
    lookupTables: message.addressTableLookups.map((lookup) => lookup.accountKey.toBase58()),
    loadedAddresses,
    fee: feeOf(message),
  };
}

export function hasValidSignatures({ bytes, message, signatures }: LoadedTransaction): boolean {
  // Version 1 has its signatures last.
  const length = SIGNATURE_BYTES * signatures.length;
  const signed = message.version === 1 ? bytes.subarray(0, -length) : message.serialize();
  return signatures.every((signature, index) => {
    const key = message.staticAccountKeys[index];
    return key !== undefined && ed25519.verify(signature, signed, key.toBytes(), { zip215: false });
  });
}

export function lookupTableAddresses(account: Account): PublicKey[] {
  return AddressLookupTableAccount.deserialize(account.data).addresses;
}

function deserialize(bytes: Uint8Array): VersionedTransaction {
  const type = "solana_transaction::versioned::VersionedTransaction";
  const most = bytes[0] === VERSION_1.prefix ? VERSION_1.bytes : PACKET_DATA_SIZE;
  if (bytes.length > most) {
    throw new MalformedTransaction(`decoded ${type} too large: ${bytes.length} bytes (max: ${most} bytes)`);
  }
  try {
    return VersionedTransaction.deserialize(bytes);
  } catch {
    throw new MalformedTransaction(`failed to deserialize ${type}`);
  }
}

function readTable(table: Account | undefined, indexes: number[]): Address[] {
  const fault = (text: string): Error => new MalformedTransaction(`invalid transaction: Transaction ${text}`);
  if (!table) throw fault("loads an address table account that doesn't exist");
  if (table.owner !== LOOKUP_TABLE_PROGRAM) throw fault("loads an address table account with an invalid owner");
  const addresses = lookupTableAddresses(table);
  return indexes.map((index) => {
    const address = addresses[index];
    if (!address) throw fault("address table lookup uses an invalid index");
    return address.toBase58();
  });
}
