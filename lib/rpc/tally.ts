import { AsyncLocalStorage } from "node:async_hooks";
import type { EndpointMemory } from "./endpoint";

/** The calls that one piece of work has sent to each endpoint. */
export type Tally = Map<EndpointMemory, number>;

const current = new AsyncLocalStorage<Tally>();

/** Counts the RPC calls that `work` makes on any connection. Calls inside a nested tally count only there. */
export function tallied<T>(tally: Tally, work: () => Promise<T>): Promise<T> {
  return current.run(tally, work);
}

export function addToTally(memory: EndpointMemory, calls: number): void {
  const tally = current.getStore();
  tally?.set(memory, (tally.get(memory) ?? 0) + calls);
}
