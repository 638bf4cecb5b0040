import { PublicKey, TransactionMessage } from "@solana/web3.js";
import { types, utils, type generated } from "@sqds/multisig";
import { Buffer } from "buffer";
import type { Address, Hex } from "@/lib/ntt/address";
import type { SolanaCall } from "@/lib/ntt/call";
import { fromHex, toHex } from "@/lib/platforms/solana/bytes";
import { NO_BLOCKHASH } from "@/lib/platforms/solana/tx/message";
import { withFreshSigners } from "@/lib/platforms/solana/tx/calls";
import { FRESH_SIGNER } from "@/lib/platforms/solana/program-ids";
import { toInstruction } from "@/lib/platforms/solana/tx/instruction";
import type { CompiledMessage } from "@/lib/platforms/solana/tx/wire";
import type { SquadsPayload } from "../payload";
import { ephemeralSigner } from "./addresses";

/** A message as the SDK gives it, from an instruction's bytes or from an account. */
export function fromSquadsMessage(
  message: types.TransactionMessage | generated.VaultTransactionMessage,
): CompiledMessage {
  const { numSigners, numWritableSigners, numWritableNonSigners } = message;
  return {
    keys: message.accountKeys.map((key, i) => ({
      address: key.toBase58(),
      signer: i < numSigners,
      writable: i < numSigners ? i < numWritableSigners : i - numSigners < numWritableNonSigners,
    })),
    instructions: message.instructions.map(({ programIdIndex, accountIndexes, data }) => ({
      program: programIdIndex,
      accounts: [...accountIndexes],
      data: toHex(Uint8Array.from(data)),
    })),
    lookups: message.addressTableLookups.map(({ accountKey, writableIndexes, readonlyIndexes }) => ({
      table: accountKey.toBase58(),
      writable: [...writableIndexes],
      readonly: [...readonlyIndexes],
    })),
  };
}

const decode = (bytes: Uint8Array): types.TransactionMessage =>
  types.transactionMessageBeet.deserialize(Buffer.from(bytes))[0];

const encode = (message: types.TransactionMessage): Hex => toHex(types.transactionMessageBeet.serialize(message)[0]);

/** Reads `transaction_message` bytes as the program does, which ignores any that follow the message. */
export const parseMessage = (bytes: Uint8Array): CompiledMessage => fromSquadsMessage(decode(bytes));

/** Whether the bytes are one message and nothing more. */
export const isCanonical = (message: Hex): boolean => encode(decode(fromHex(message))) === message.toLowerCase();

function replaceKeys(bytes: Uint8Array, replace: (address: Address) => Address): Hex {
  const message = decode(bytes);
  return encode({ ...message, accountKeys: message.accountKeys.map((key) => new PublicKey(replace(key.toBase58()))) });
}

/** The `transaction_message` for calls. Its account list holds `FRESH_SIGNER` once for each call that needs one. */
export function compileMessage(vault: Address, calls: SolanaCall[]): Hex {
  // Compiling merges equal keys, so each placeholder is a key of its own until that is done.
  const distinct = new Set<Address>();
  const instructions = withFreshSigners(calls, (position) => {
    const address = ephemeralSigner({ multisig: vault, index: 0 }, position);
    distinct.add(address);
    return address;
  }).map(toInstruction);
  const vaultPda = new PublicKey(vault);
  const message = new TransactionMessage({ payerKey: vaultPda, recentBlockhash: NO_BLOCKHASH, instructions });
  const bytes = utils.transactionMessageToMultisigTransactionMessageBytes({ message, vaultPda });
  return replaceKeys(bytes, (address) => (distinct.has(address) ? FRESH_SIGNER : address));
}

export interface BoundMessage {
  bytes: Uint8Array;
  ephemeralSigners: Address[];
}

/** A payload's message as it stands at one index, where its ephemeral signers take the placeholders' places. */
export function bindMessage({ multisig, message }: SquadsPayload, index: number): BoundMessage {
  const ephemeralSigners: Address[] = [];
  const bound = replaceKeys(fromHex(message), (address) => {
    if (address !== FRESH_SIGNER) return address;
    const signer = ephemeralSigner({ multisig, index }, ephemeralSigners.length);
    ephemeralSigners.push(signer);
    return signer;
  });
  return { bytes: fromHex(bound), ephemeralSigners };
}
