import type { Address } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import type { Contracts, SolanaCall } from "@/lib/ntt/call";
import type { ChangeKind, ChangeOf } from "@/lib/ntt/changes/change";
import type { Decoded } from "@/lib/platforms/decode";
import { discriminator, type Reader } from "../bytes";
import type { Caller } from "../calls";
import type { SolanaState } from "../state";

export interface Context {
  /** The state that the earlier changes leave. */
  state: SolanaState;
  caller: Caller;
  /** The inbound limit that the same call sets along with a manager peer. */
  limit: Amount | undefined;
  /** Whether the manager is paused on chain now, before any of the changes. */
  pausedNow: boolean;
}

/** One call as a decoder sees it. Reading past its arguments or accounts throws. */
export interface Input {
  call: SolanaCall;
  contracts: Contracts;
  args: Reader;
  account(index: number): Address;
  /** The caller, where the instruction has its signer at this index. */
  by(index: number): Caller;
  /** Transceivers that earlier calls of the same transaction register. */
  added: Address[];
}

/** A call's changes and the exact call that would make them, to compare with it. Or why it is not understood. */
export type Meaning = { changes: Decoded[]; exact: SolanaCall } | string;

export interface Decoder {
  /** The bytes that open the instruction. */
  prefix: Uint8Array;
  programs(contracts: Contracts): readonly Address[];
  read(input: Input): Meaning;
}

/** The end of an error sentence, or null if there is no error. */
export type Reason = string | null;

/**
 * One kind of change as Solana instructions, in both directions. Each instruction is spelled out once: a decoder builds
 * it again from what it read, and the two are compared.
 */
export interface Entry<C> {
  /** Solana's own objection, beyond those of the kind itself. */
  fault?(state: SolanaState, change: C): Reason;
  encode(change: C, context: Context): SolanaCall;
  decoders: [Decoder, ...Decoder[]];
  /** The rent and message fee that the sender pays. By default, none. */
  cost?(state: SolanaState, change: C): bigint;
  /** The Anchor instructions that can make the change, for finding who did. By default, those of its decoders. */
  madeBy?: string[];
  /** The account that distinguishes its instruction from the same one for another peer. */
  account?(program: Address, change: C): Address;
}

/** Null for a kind that Solana does not have. */
export type Entries = { [Name in ChangeKind]: Entry<ChangeOf<Name>> | null };

export function onManager(name: string, read: Decoder["read"]): Decoder {
  return { prefix: discriminator("global", name), programs: ({ manager }) => [manager], read };
}

/** The manager may have a transceiver built in, and so takes these too. */
export function onTransceiver(name: string, read: Decoder["read"]): Decoder {
  return { ...onManager(name, read), programs: ({ manager, transceivers }) => [manager, ...transceivers] };
}

/** Asserts that a value is present, where the change's validation has already required it. */
export function checked<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new Error("A change was built without being checked.");
  return value;
}
