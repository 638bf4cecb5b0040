import { RpcError, type Rpc } from "./connection";
import { recordFault, recordHealth, type Endpoint } from "./endpoint";
import { exchange, type ExchangeOptions } from "./exchange";
import type { RpcRequest } from "./limits";
import { EndpointFault } from "./post";

export interface Pending extends RpcRequest {
  /** A provider's refusal, which is reported if no other endpoint answers. */
  refusal?: RpcError;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** A client that hands the requests of one tick to `deliver`, which must settle each. */
export function batching(deliver: (open: Set<Pending>) => Promise<void>): Rpc {
  const queue: Pending[] = [];
  const flush = (): void => void deliver(new Set(queue.splice(0)));
  return {
    request: <T>(method: string, params: readonly unknown[] = []): Promise<T> =>
      new Promise<unknown>((resolve, reject) => {
        // Parameters that JSON cannot hold must fail this request alone, and not count against an endpoint.
        JSON.stringify(params);
        if (queue.push({ method, params, resolve, reject }) === 1) setImmediate(flush);
      }) as Promise<T>,
  };
}

/** Sends the open requests to one endpoint, removes the answered ones from `open`, and returns any fault. */
export async function attempt(
  endpoint: Endpoint,
  open: Set<Pending>,
  options: ExchangeOptions,
): Promise<EndpointFault | null> {
  const batch = [...open];
  const outcomes = await exchange(endpoint, batch, options);
  if (options.signal.aborted) return null;
  let fault: EndpointFault | null = null;
  for (const [i, pending] of batch.entries()) {
    const outcome = outcomes[i];
    if (outcome instanceof EndpointFault) fault = outcome;
    else if (outcome instanceof RpcError && outcome.kind !== "verdict") pending.refusal = outcome;
    else if (outcome === undefined || !open.delete(pending)) continue;
    else if (outcome instanceof RpcError) pending.reject(outcome);
    else pending.resolve(outcome.result);
  }
  if (fault) recordFault(endpoint, fault);
  else recordHealth(endpoint);
  return fault;
}

/** Ends the requests that a provider has refused, since asking it again would not help. */
export function rejectRefused(open: Set<Pending>): void {
  for (const pending of open) if (pending.refusal && open.delete(pending)) pending.reject(pending.refusal);
}
