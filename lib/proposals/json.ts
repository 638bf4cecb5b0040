import { payloadCodecOf } from "@/lib/owners/codecs";
import { changeToJson } from "@/lib/ntt/changes/describe";
import { offeredActions } from "./offers";
import type { Leg, Proposal } from "./types";

function legToJson(leg: Leg): object {
  const { id, parentId, chain, purpose, status, payload, progress, simulation } = leg;
  const { approvals, threshold, actors, stale = [], error = null } = progress;
  return {
    ...{ id, parentId, chain, purpose, status, approvals, threshold, actors, stale, error, simulation },
    authority: { kind: payload.authority, address: payload.address },
    changes: leg.changes.map(changeToJson),
    actions: offeredActions(leg),
    transactionId: (progress.ending ?? progress.transaction)?.id ?? null,
    ...payloadCodecOf(payload).facts(payload, progress.tracking).json,
  };
}

/** A proposal as the HTTP API gives it. */
export function proposalToJson({ legs, ...proposal }: Proposal): object {
  return { ...proposal, legs: legs.map(legToJson) };
}
