import type { Address, Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { Chain } from "@/lib/ntt/chains";
import type { Controller } from "./kinds";

/** `gone` is for a timelock that forgets an operation both when it is executed and when it is cancelled. */
export type OperationStatus = "done" | "unset" | "gone" | { readyAt: number };

/** A timelock's getter for an operation's status, and how to read its answer. */
export interface StatusGetter {
  call: EvmCall;
  from(answer: Hex): OperationStatus;
}

/** What a timelock holds under one id. */
export interface Operation {
  id: Hex;
  calls: EvmCall[];
  /** The call that executes it, and the one that cancels it. */
  release: EvmCall;
  cancel: EvmCall;
  status: StatusGetter;
  /** The timelock's event for each way in which it can leave. The id is each one's first argument. */
  endings: Record<"done" | "unset", Hex>;
  /** The operation that must be executed before it. */
  predecessor?: { id: Hex; status: StatusGetter };
  /** When it may be released, for a sentence: "after 3600 s". */
  timing: string;
  /** Why the timelock would refuse to schedule it at this Unix time. */
  refusal(timelock: Controller, time: number): string | null;
}

/** Calls that wait in one timelock, in the order in which they are released. */
export interface Scheduled {
  timelock: Hex;
  operations: Operation[];
  calls: EvmCall[];
  release: EvmCall[];
  cancel: EvmCall[];
}

/** The calls inside a call to a wrapper. */
export interface Unwrapped {
  calls: EvmCall[];
  /** Set where they are scheduled, and not made at once. */
  operation?: Operation;
  /** Set where it makes no call, and cancels the operation with this id. */
  cancels?: Hex;
  /** Set where a vote comes first, and the calls are then made by the wrapper's timelock, if it has one. */
  byExecutor?: true;
  /** Why it is not verified, whatever the calls. */
  hazards?: string[];
}

/** How a contract passes calls on at once. It needs no reading, so an armed pause can go through it. */
export interface Forwarding {
  wrap(wrapper: Hex, call: EvmCall): EvmCall;
  /** Null unless these are exactly the bytes that `wrap` gives. It never throws. */
  unwrap(call: EvmCall): EvmCall | null;
}

export interface Scheduling {
  /** Tells equal batches apart. */
  salt: Hex;
  /** The Unix time by which the calls should have been scheduled. */
  deadline: number;
}

/** How a contract holds calls back, and passes them on once they are released. */
export interface Delaying<C> {
  /** Whether one operation holds many calls. */
  batches: boolean;
  wrap(controller: C, calls: EvmCall[], scheduling: Scheduling): EvmCall[];
  /** Null unless these are exactly the bytes that schedule or release calls. It never throws. */
  unwrap(call: EvmCall): Unwrapped | null;
}

/** Encodes and decodes calls through one kind of wrapper, which forwards or delays them. It runs in the browser too. */
export interface Wrapper<C extends Controller = Controller> {
  /** For a sentence: "a timelock". */
  description?: string;
  forwards?: Forwarding;
  delays?: Delaying<C>;
  /** Opens the forms that only other tools make, and that no leg may hold. Null for any others. It never throws. */
  reads?(call: EvmCall, chain: Chain): Unwrapped | null;
}

/** A wrapper that a call has passed through. */
export interface Passed {
  address: Address;
  wrapper: Wrapper;
}
