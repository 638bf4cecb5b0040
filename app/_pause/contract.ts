import type { Caller, Credentials, Member } from "@/lib/auth/caller";
import type { Access, SessionEntry } from "@/lib/auth/responders";
import type { AlertChannel } from "@/lib/db/generated/client";
import type { JournalEntry } from "@/lib/pause/journal-entry";
import type { PauseSnapshot } from "@/lib/pause/snapshot";
import type { Order, Run } from "@/lib/pause/run";
import type { EmergencyView } from "@/lib/pause/view";
import type { Address } from "@/lib/ntt/address";
import type { Alert } from "@/lib/alerts/alert";
import type { DeliveryEntry } from "@/lib/alerts/direct";
import type { SignedText } from "@/lib/signers/signer";
import type { Trip } from "@/lib/ntt/tripwire/trip";
import type { TripwireLink } from "@/lib/tripwire/jobs";
import type { Answered } from "../api/_http/dispatch";

// All that passes between the pause process and the app process, but for the HTTP requests that one forwards.

/** What the pause process keeps until the database has it. */
export type SpoolEntry = JournalEntry | SessionEntry | DeliveryEntry | TripEntry;

export interface TripEntry {
  version: 4;
  type: "trip";
  token: string;
  trip: Trip;
}

export interface SignInRequest extends SignedText {
  origin: string;
  message: string;
  setup?: string;
}

/** Who may pause, and the channels that are alerted when they do. */
export interface Contacts {
  access: Access;
  channels: AlertChannel[];
}

/** What the pause process asks of the database. Any call may fail or hang, so no press waits for one. */
export interface Records {
  /** Reads the armed pauses, and hands them to `rememberSnapshot`. */
  refreshSnapshot(): Promise<void>;
  /** Reads the tripwires that may pause, and hands them to `rememberTripwires`. */
  refreshTripwires(): Promise<void>;
  orders(): Promise<Order[]>;
  write(entry: SpoolEntry): Promise<void>;
  identify(credentials: Credentials): Promise<Caller | null>;
  signIn(request: SignInRequest, secret: string): Promise<Member>;
}

/** What the app tells and asks the pause process. */
export interface PauseLink extends TripwireLink {
  /** Returns the state of the emergency pauses that are running. */
  rememberSnapshot(snapshot: PauseSnapshot): Promise<Map<string, Run>>;
  rememberContacts(contacts: Contacts): Promise<void>;
  /** Sends an alert without the database, and records it there once the database is available. */
  alert(alert: Alert): Promise<void>;
  forgetMember(id: string): Promise<void>;
  /** Writes the spool to the database, and takes over the emergency pauses that are still open there. */
  sync(): Promise<void>;
  /** A responder from memory, and anyone else from the database. */
  identify(credentials: Credentials): Promise<Caller | null>;
  view(options: { mine?: Address[]; maxAgeMs?: number }): Promise<EmergencyView>;
}

/** What the app process offers to its parent. */
export interface AppProcess extends Records {
  count(answered: Answered): Promise<void>;
  /** Finishes the work in hand, and takes no more. */
  drain(): Promise<void>;
  closeDatabase(): Promise<void>;
}

/** What the pause process offers to its child. */
export interface PauseProcess extends PauseLink {
  ready(setupLink: string | null): Promise<void>;
}
