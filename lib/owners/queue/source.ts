import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Call, EvmCall } from "@/lib/ntt/call";
import type { Finding } from "@/lib/ntt/finding";
import type { QueueKey } from "@/lib/tokens/multisig-queues";
import type { Controller } from "..";
import type { SafePayload } from "../payload";
import type { Standing } from "../progress";
import type { Multisig } from "./multisigs";

/** What a timelock holds under one id. */
export interface ListedOperation extends Standing {
  id: Hex;
  scheduledIn: Hex;
  /** Null where its salt is not known. */
  release: EvmCall | null;
  cancel: EvmCall;
}

/** A pending transaction that was made outside the console. */
export interface Listed {
  /** A Safe nonce or a Squads index. Null in a timelock, and where the entry is malformed. */
  position: number | null;
  operation?: ListedOperation;
  approvals: Address[];
  /** Whether it has the approvals that it needs. */
  approved: boolean;
  calls: Call[];
  /** Computed locally, never taken from the Safe Transaction Service. */
  safeTxHash: Hex | null;
  creator: Address | null;
  /** The transaction as `decode` and the import take it, where it has such a form. */
  text: string | null;
}

export interface Pending extends Listed {
  /** What there is to decode. One that cannot be decoded has no calls, and says why among its hazards. */
  transaction: { from: Address | null; calls: Call[]; hazards: string[]; payload: SafePayload | null };
  /** How it changes who controls the multisig, where its calls do not show that. */
  membership?: string[];
  warnings?: Pick<Finding, "code" | "message">[];
}

export interface Listing<Entry> {
  /** False for a Safe on a chain with no service: its pending transactions are not on chain. */
  visible: boolean;
  readAt: Date | null;
  /** Why the latest attempt failed. The entries are then from the one before. */
  error: string | null;
  entries: Entry[];
  /** Whether there are more than were read. */
  more: boolean;
  /** Which blocks have not been searched for entries, in a sentence. */
  unsearched?: string;
}

/** Where the pending transactions of one kind of multisig or timelock are found. */
export interface QueueSource<C extends Controller = Controller> {
  /** What its users call a transaction's position: "Nonce". */
  positionName: string;
  /** What others have pending, from the database alone. Data of more than `longest` characters is not opened. */
  load(db: Db, multisig: Multisig<C>, limits: { longest: number }): Promise<Listing<Pending>>;
  /** Reads the queue now. Returns the reason for a failure that `load` will not report. */
  refresh(db: Db, multisig: Multisig<C>): Promise<string | null>;
  /** The indexes that the console's own legs follow, for any token. */
  claimed?(db: Db, key: QueueKey): Promise<Set<number>>;
  /** Keeps every queue of this kind up to date. */
  job(): Job;
}
