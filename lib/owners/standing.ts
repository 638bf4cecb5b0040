import type { ChainState } from "@/lib/ntt/state";
import type { Connection } from "@/lib/rpc/connection";
import { ownerAt } from ".";
import type { Standing } from "./progress";
import { timeText } from "./time-text";
import type { Operation, OperationStatus, StatusGetter } from "./wrapper";

export async function statusOf({ rpc }: Connection, { call, from }: StatusGetter): Promise<OperationStatus> {
  return from(await rpc.request("eth_call", [{ to: call.to, data: call.data }, "latest"]));
}

interface Waiting {
  batch: { timelock: string; operations: Pick<Operation, "id" | "predecessor">[] };
  state: Pick<ChainState, "controllers" | "time">;
  /** When the delay of each operation ends. */
  times: number[];
}

/** Whether operations that wait in a timelock can be released, together and in order. */
export async function standingOf(connection: Connection, { batch, state, times }: Waiting): Promise<Standing> {
  const { timelock, operations } = batch;
  const readyAt = Math.max(...times);
  const grace = ownerAt(state.controllers, timelock).delay?.graceSeconds;
  const standing = { readyAt, ...(grace !== undefined && { expiresAt: Math.min(...times) + grace }) };
  if (standing.expiresAt !== undefined && standing.expiresAt < state.time) {
    const fault = `Its grace period in the timelock ended at ${timeText(standing.expiresAt)}, so it can never be executed.`;
    return { ...standing, due: false, fault };
  }
  for (const [i, { predecessor }] of operations.entries()) {
    if (predecessor === undefined || operations.slice(0, i).some(({ id }) => id === predecessor.id)) continue;
    if ((await statusOf(connection, predecessor.status)) !== "done")
      return { ...standing, due: false, after: predecessor.id };
  }
  return { ...standing, due: readyAt <= state.time };
}
