import { envelopeOf } from "@/lib/authorities/envelopes";
import {
  approveHashCall,
  releaseCall,
  timelockOperation,
  unscheduleCall,
  type Operation,
} from "@/lib/authorities/hops/calls";
import type { Payload } from "@/lib/authorities/payload";
import { safeHashes } from "@/lib/authorities/safe/hashes";
import type { EvmCall } from "@/lib/ntt/call";
import type { Purpose } from "./types";

/** The batch that a payload schedules in a timelock contract, if that is all it does. */
export function scheduledBy(payload: Payload): Operation | null {
  const [call, ...rest] = envelopeOf(payload).open(payload).calls;
  const found = call?.platform === "evm" && rest.length === 0 ? timelockOperation(call) : null;
  return found?.step === "schedule" ? found.operation : null;
}

/** The only calls that a helper leg may make, given its parent's bytes. Null where the parent needs no such helper. */
export function helperCalls(purpose: Exclude<Purpose, "change">, parent: Payload): EvmCall[] | null {
  if (purpose === "rejection" || purpose === "approval") {
    if (parent.authority !== "safe") return null;
    return purpose === "rejection" ? [] : [approveHashCall(parent.address, safeHashes(parent).safeTxHash)];
  }
  const operation = scheduledBy(parent);
  return operation && [purpose === "release" ? releaseCall(operation) : unscheduleCall(operation)];
}
