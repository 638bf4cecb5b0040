import { envelopeOf } from "@/lib/authorities/envelopes";
import type { Operation } from "@/lib/authorities/hops/calls";
import { unwrapCalls } from "@/lib/authorities/hops/route";
import type { Payload } from "@/lib/authorities/payload";
import { resolveChanges } from "@/lib/ntt/changes/apply";
import { contractsOf, type Call } from "@/lib/ntt/call";
import type { Change } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import { codecFor } from "@/lib/platforms/codecs";

/** What some bytes would do to a deployment. The browser, the server and `ntt-console decode` all work it out here. */
export interface Explanation {
  changes: Change[];
  /** Why the bytes are not verified. Empty only if every call is recognised and aimed at this deployment. */
  hazards: string[];
  scheduled: Operation | null;
}

export function explainCalls(state: ChainState, outer: Call[]): Explanation {
  const { calls, scheduled } = unwrapCalls(state.controllers, outer);
  const changes = resolveChanges(state, codecFor(state.chain).decode(calls, contractsOf(state)));
  const hazards = changes.flatMap((change) => (change.kind === "unrecognized" ? [change.after.reason] : []));
  return { changes, hazards, scheduled };
}

export function explainPayload(state: ChainState, payload: Payload): Explanation {
  const { calls, hazards } = envelopeOf(payload).open(payload);
  const explanation = explainCalls(state, calls);
  return { ...explanation, hazards: [...hazards, ...explanation.hazards] };
}
