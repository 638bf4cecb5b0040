import type { ChainState } from "@/lib/ntt/state";
import type { Connection } from "@/lib/rpc/connection";
import type { Stage, Transfer } from "./transfer";

/** One step of a scan. It is stored whole or not at all, so a scan can be cut off anywhere. */
export interface Progress<Cursor> {
  cursor: Cursor;
  sightings?: Transfer[];
  /** Dates the sightings that carry no time. */
  seenAt?: Date;
  /** First forgets what the chain showed after this block. */
  rewindTo?: number;
}

export interface ScanContext<Cursor> {
  connection: Connection;
  state: ChainState;
  cursor: Cursor | null;
  /** Runs work on the past, unless that has to wait. */
  backfill(work: () => Promise<void>): Promise<void>;
  /** Stored transfers that leave or reach this chain, newest first, and a bounded number. */
  leaving(stages: Stage[]): Promise<Transfer[]>;
  reaching(stages: Stage[]): Promise<Transfer[]>;
  since(block: number): Promise<Transfer[]>;
  save(progress: Progress<Cursor>): Promise<void>;
}

export interface ScanResult {
  /** The chain's own Unix time at its head. Null if the scan has not got there yet. */
  time: number | null;
  /** What of the past has not been read, as a sentence. */
  gap: string | null;
  /** Whether there is more that is new than one scan reads. */
  isBehind: boolean;
  past: "read" | "unread" | "refused";
}

/** Reads one platform's transfers for a bounded while. */
export type Scanner<Cursor> = (context: ScanContext<Cursor>) => Promise<ScanResult>;
