import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { Controller } from "./kinds";

export type ScheduledStatus = "done" | "unset" | { readyAt: number };

/** Calls that wait in a timelock. */
export interface Scheduled {
  timelock: Hex;
  calls: EvmCall[];
  delaySeconds: bigint;
  /** The calls that execute them, and that cancel them. */
  release: EvmCall[];
  cancel: EvmCall[];
  /** The getter that returns their status in the timelock, and how to read its answer. */
  status: { call: EvmCall; from(answer: Hex): ScheduledStatus };
  /** The first topics of the timelock's event for each way in which they can leave it. */
  endings: Record<"done" | "unset", [event: Hex, operation: Hex]>;
}

/** The calls inside a call to a wrapper. `scheduled` is set where they are not made at once. */
export interface Unwrapped {
  calls: EvmCall[];
  scheduled?: Scheduled;
}

/** How a contract passes calls on at once. It needs no reading, so an armed pause can go through it. */
export interface Forwarding {
  wrap(wrapper: Hex, call: EvmCall): EvmCall;
  /** Null unless these are exactly the bytes that `wrap` gives. It never throws. */
  unwrap(call: EvmCall): EvmCall | null;
}

/** How a contract holds calls back, and passes them on once they are released. */
export interface Delaying<C> {
  /** One call, since a leg follows one scheduled batch. */
  wrap(controller: C, calls: EvmCall[], salt: Hex): EvmCall;
  /** Null unless these are exactly the bytes that schedule or release calls. It never throws. */
  unwrap(call: EvmCall): Unwrapped | null;
}

/** Encodes and decodes calls through one kind of wrapper, which forwards or delays them. It runs in the browser too. */
export interface Wrapper<C extends Controller = Controller> {
  forwards?: Forwarding;
  delays?: Delaying<C>;
}
