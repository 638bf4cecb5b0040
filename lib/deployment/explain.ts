import { openPayload } from "@/lib/owners/codecs";
import type { Scheduled } from "@/lib/owners/wrapper";
import type { Payload } from "@/lib/owners/payload";
import { asRead, unwrapCalls } from "@/lib/owners/unwrap";
import { contractsOf, type Call } from "@/lib/ntt/call";
import { resolveChanges } from "@/lib/ntt/changes/apply";
import type { Change } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import { codecFor } from "@/lib/platforms/browser";

/** What some bytes would do to a deployment. The browser, the server and `ntt-console decode` all work it out here. */
interface Explanation {
  changes: Change[];
  /** Why the bytes are not verified. Empty only if every call is recognised and aimed at this deployment. */
  hazards: string[];
  scheduled: Scheduled | null;
}

/** What calls do that reach the contracts as they are, with no wrapper between. */
export function changesOf(state: ChainState, calls: Call[]): Change[] {
  return resolveChanges(state, codecFor(state.chain).decode(calls, contractsOf(state)));
}

export function explainCalls(state: ChainState, outer: Call[]): Explanation {
  const { calls, scheduled } = unwrapCalls(asRead(state.controllers), outer);
  const changes = changesOf(state, calls);
  const hazards = changes.flatMap((change) => (change.kind === "unrecognized" ? [change.after.reason] : []));
  return { changes, hazards, scheduled };
}

export function explainPayload(state: ChainState, payload: Payload): Explanation {
  const { calls, hazards } = openPayload(payload);
  const explanation = explainCalls(state, calls);
  return { ...explanation, hazards: [...hazards, ...explanation.hazards] };
}
