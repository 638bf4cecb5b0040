import { sameFacts, sameState } from "@/lib/ntt/same-state";
import type { ChainState } from "@/lib/ntt/state";
import type { Connection } from "@/lib/rpc/connection";
import { quorum, type Decision } from "@/lib/rpc/quorum";
import { platformFor } from "./index";
import type { ReadOptions } from "./platform";

/** Reads a manager from every endpoint, and returns the majority's state with the endpoints that agreed. */
export async function readCompared(connection: Connection, options: ReadOptions): Promise<ChainState> {
  const platform = await platformFor(connection.chain);
  const { value, sources } = await quorum<ChainState>(connection, {
    async ask(each, hints) {
      const state = await platform.read(each, { ...options, hints });
      return { value: state, block: state.block, time: state.time };
    },
    same: sameState,
  });
  return { ...value, sources };
}

/** Asks every endpoint a question that a decision depends on, and returns the majority's answer. */
export async function askCompared<T>(
  connection: Connection,
  ask: (connection: Connection) => Promise<T>,
  same: (a: T, b: T) => boolean = sameFacts,
): Promise<Omit<Decision<T>, "sources">> {
  if (connection.endpoints.length === 1) return ask(connection).then((value) => ({ value, values: [value] }));
  const platform = await platformFor(connection.chain);
  return quorum<T>(connection, {
    async ask(each) {
      const [head, value] = await Promise.all([platform.head(each), ask(each)]);
      return { ...head, value };
    },
    same,
  });
}
