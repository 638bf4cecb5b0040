import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { MinedLog } from "@/lib/platforms/evm/history/logs";
import type { Connection } from "@/lib/rpc/connection";
import type { StatusGetter } from "./wrapper";

/** An operation as a timelock's events tell it. */
export interface LoggedOperation {
  id: Hex;
  calls: EvmCall[];
  /** The transaction that scheduled it. */
  transaction: Hex;
  /** Null where the calls could not be shown to hash to the id. */
  release: EvmCall | null;
  cancel: EvmCall;
  predecessor?: Hex;
  /** Set where the timelock's getter does not give the time. */
  eta?: number;
}

/** A timelock cannot list what waits in it, so that is found in its events. */
export interface OperationLog {
  /** The events of scheduling. */
  topics: Hex[];
  /** `logs` are all such events of some blocks, in order. */
  read(connection: Connection, timelock: Hex, logs: MinedLog[]): Promise<LoggedOperation[]>;
  status(timelock: Hex, operation: Pick<LoggedOperation, "id" | "eta">): StatusGetter;
}
