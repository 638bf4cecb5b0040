import { encodeBatch, multiSendsFor } from "@/lib/owners/safe/multi-send";
import { safePayload, type SafePayloadOptions } from "@/lib/owners/safe/transaction";
import type { EvmCall } from "@/lib/ntt/call";

/** A Safe transaction for any number of calls, with no chain to ask. */
export function safeBatch({ calls, ...options }: Omit<SafePayloadOptions, "call"> & { calls: EvmCall[] }) {
  if (calls.length === 1) return safePayload({ ...options, call: calls[0] });
  const data = encodeBatch(calls.map((call) => ({ operation: 0, call })));
  const [to] = multiSendsFor(options.controller.version);
  return safePayload({ ...options, call: { to, value: 0n, data }, operation: 1 });
}
