import { openPayload } from "@/lib/owners/codecs";
import { sameCall } from "@/lib/owners/evm-call";
import { helpers } from "@/lib/owners/helpers";
import { asRead, unwrapCalls } from "@/lib/owners/unwrap";
import { explainPayload } from "@/lib/deployment/explain";
import { sameChanges } from "@/lib/ntt/changes/apply";
import { traitsOf } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import type { ChainState } from "@/lib/ntt/state";
import { stateBefore } from "./status";
import type { Leg } from "./types";

/** What a leg's bytes do, and each reason why they must not be signed as verified. */
export interface Verification {
  changes: Change[];
  problems: string[];
}

function wrongChain({ payload }: Leg, { network, chain }: ChainState): string[] {
  const expected = traitsOf(chain).signedChainId(network, chain);
  if (!("chainId" in payload) || payload.chainId === expected) return [];
  return [`It is made out for chain id ${payload.chainId}, which is not ${chain}.`];
}

/** Calldata names an implementation by address alone; its code hash was read when the leg was built. */
function withCodeHash(decoded: Change, stored: Change | undefined): Change {
  const same =
    decoded.kind === "upgrade" && stored?.kind === "upgrade" && decoded.after.address === stored.after.address;
  return same ? { ...decoded, after: stored.after } : decoded;
}

function verifyChange(state: ChainState, legs: Leg[], leg: Leg): Verification {
  const { changes, hazards } = explainPayload(stateBefore(state, legs, leg), leg.payload);
  const differs = sameChanges(changes, leg.changes) ? [] : ["Its bytes do not do what was proposed and reviewed."];
  return {
    changes: changes.map((change, i) => withCodeHash(change, leg.changes[i])),
    problems: [...hazards, ...differs],
  };
}

function verifyHelper(state: ChainState, legs: Leg[], leg: Leg): Verification {
  const parent = legs.find(({ id }) => id === leg.parentId);
  if (leg.purpose === "change" || parent === undefined || parent.id >= leg.id) {
    return { changes: [], problems: ["It serves a leg that is not in this proposal."] };
  }
  const opened = openPayload(leg.payload);
  const { calls } = unwrapCalls(asRead(state.controllers), opened.calls, { delays: false });
  const { calls: callsFor, enables } = helpers[leg.purpose];
  const expected = callsFor(parent.payload);
  const exact = expected?.length === calls.length && calls.every((call, i) => sameCall(call, expected[i]));
  // A helper leg that makes its parent's calls happen must show those calls to its signers.
  const { changes, problems } = enables ? verifyLeg(state, legs, parent) : { changes: [], problems: [] };
  return {
    changes,
    problems: [
      ...opened.hazards,
      ...(exact ? [] : [`Its bytes are not the ${leg.purpose} that it claims to be.`]),
      ...problems,
    ],
  };
}

/** Decodes a leg from its payload. The browser runs this before a wallet sees anything, and so does the server. */
export function verifyLeg(state: ChainState, legs: Leg[], leg: Leg): Verification {
  const { changes, problems } = (leg.purpose === "change" ? verifyChange : verifyHelper)(state, legs, leg);
  return { changes, problems: [...wrongChain(leg, state), ...problems] };
}
