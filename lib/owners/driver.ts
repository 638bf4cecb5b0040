import type { Address } from "@/lib/ntt/address";
import type { Call, CallGroup } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import type { Controller } from "./kinds";
import type { Carrier, MemoSearch } from "./memos";
import type { Action, Payload, Signature, WalletRequest } from "./payload";
import type { AskClaims, Progress, Tracked, Tracking } from "./progress";

/** One transaction's worth of call groups. */
export interface Packed<P extends Payload = Payload> {
  payload: P;
  groups: CallGroup[];
  tracking: Tracking;
}

export interface PrepareOptions<P extends Payload> {
  leg: Tracked<P>;
  action: Action;
  actor: Address;
  /** A few bytes to carry along where the transaction has room: the Squads memo, or after `execTransaction`'s arguments. */
  memo?: string;
}

/** A transaction that was made with other tools, beside the console's own packing of the same calls. */
export interface Adoption<P extends Payload, C extends Controller> {
  controller: C;
  calls: Call[];
  packed: Packed<P>;
  /** Set where a whole transaction was imported, and not only its calls. */
  given: P | null;
  /** The indexes in the multisig that other legs follow. */
  claimed(): Promise<Set<number>>;
}

/** A transaction on chain that only pauses, and can still execute. */
export interface QueuedPause {
  index: number;
  approvals: Address[];
  approved: boolean;
}

export interface QueuedPauses {
  pauses: QueuedPause[];
  /** One for each approved unpause. */
  warnings: { code: string; message: string; fix: string }[];
}

/** A transaction in the file format of an external tool. */
export interface ExportedFile {
  /** What follows the file's name: `.safe.json`. */
  suffix: string;
  text: string;
}

export interface ExportOptions {
  chain: Chain;
  name: string;
  description: string;
  /** For a Safe: the whole transaction, nonce included, in place of a Transaction Builder batch. */
  whole?: boolean;
  /** One of the driver's `otherFormats`. */
  format?: string;
}

export function jsonText(value: unknown): string {
  return `${JSON.stringify(value, (_key, item: unknown) => (typeof item === "bigint" ? `${item}` : item), 2)}\n`;
}

export function callsFile(
  { address, calls }: { address: Address; calls: Call[] },
  { chain, description }: ExportOptions,
): ExportedFile {
  return { suffix: ".calls.json", text: jsonText({ chain, from: address, description, calls }) };
}

/** Gets an owner's calls signed and executed, using the chain. It knows nothing of NTT. */
export interface Driver<P extends Payload = Payload, C extends Controller = Controller> {
  /** Fits groups into as few transactions as it can, in order. A Safe payload gets the Safe's current nonce. */
  pack(connection: Connection, options: { controller: C; groups: CallGroup[] }): Promise<Packed<P>[]>;
  /** Asks the chain, and throws if it cannot tell. */
  observe(connection: Connection, options: { leg: Tracked<P>; claims?: AskClaims }): Promise<Progress>;
  /** Builds what the actor's wallet must sign or send. Throws a `UserError` if the chain would refuse it. */
  prepare(connection: Connection, options: PrepareOptions<P>): Promise<WalletRequest>;
  /** Makes an import follow the original transaction, so that approvals given elsewhere still count. */
  adopt?(connection: Connection, adoption: Adoption<P, C>): Promise<Packed<P>>;
  /** Checks a signature given off chain by one of `signers`. `record` is all that it takes to check it again offline. */
  acceptSignature?(
    payload: P,
    options: { data: string; signers: Address[]; chain: Chain },
  ): Promise<{ signature: Signature; record: object }>;
  /** Checks an approval that was given elsewhere against the payload and the chain. Throws a `UserError` if it is none. */
  acceptApproval?(connection: Connection, options: { payload: P; text: string }): Promise<Signature>;
  /** The one call by which any wallet can execute an approved payload, where one call does it. */
  executionOf?(payload: P, approval: Signature): Call | null;
  /** What waits in a multisig that `armsOnChain`, to pause or unpause a manager. */
  queuedPauses?(connection: Connection, controller: C, manager: Address): Promise<QueuedPauses>;
  /** Every memo in a multisig's own history. Throws unless the RPC shows all of that history. */
  findMemos?<T>(connection: Connection, search: MemoSearch<T>): Promise<(T & Carrier)[]>;
  /** The other forms in which the same transaction can be exported. */
  otherFormats?(payload: P): string[];
  /** The transaction as the owner's own tools take it. */
  exportFile(payload: P, options: ExportOptions): ExportedFile;
}

export function requireSender(groups: CallGroup[], address: Address): void {
  const foreign = groups.find(({ sender }) => sender !== address);
  if (foreign) throw new UserError(`These calls must come from ${foreign.sender}, so ${address} cannot make them.`);
}
