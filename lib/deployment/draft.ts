import { randomBytes } from "node:crypto";
import { ownerAt } from "@/lib/owners";
import { driverFor } from "@/lib/owners/drivers";
import type { Payload } from "@/lib/owners/payload";
import type { Tracking } from "@/lib/owners/progress";
import { wrapCalls } from "@/lib/owners/wrappers";
import type { Address } from "@/lib/ntt/address";
import type { CallGroup } from "@/lib/ntt/call";
import { applyChanges, sameChanges } from "@/lib/ntt/changes/apply";
import type { Change } from "@/lib/ntt/changes/change";
import { UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import { transactionsFor } from "@/lib/platforms";
import { codecFor } from "@/lib/platforms/browser";
import type { Connection } from "@/lib/rpc/connection";
import { explainPayload } from "./explain";

/** One transaction, ready to become a leg of a proposal or a file for an external tool. */
export interface Draft {
  sender: Address;
  payload: Payload;
  tracking: Tracking;
  changes: Change[];
  cost: bigint;
}

export interface DraftOptions {
  state: ChainState;
  /** Resolved and in order, as a plan gives them. */
  changes: Change[];
  /** Sends in the owner's place: a pauser may pause. */
  sender?: Address;
}

interface Run {
  sender: Address;
  groups: CallGroup[];
}

/** Splits groups wherever the sender changes, keeping their order. */
function runsBySender(groups: CallGroup[]): Run[] {
  const runs: Run[] = [];
  for (const group of groups) {
    const last = runs.at(-1);
    if (last?.sender === group.sender) last.groups.push(group);
    else runs.push({ sender: group.sender, groups: [group] });
  }
  return runs;
}

/** Splits them again by what the chain can execute. That comes before wrapping: a timelock runs its batch later. */
async function runsOf(connection: Connection, all: CallGroup[]): Promise<Run[]> {
  const { fit } = await transactionsFor(connection.chain);
  const fitted = runsBySender(all).map(async ({ sender, groups }) =>
    ((await fit?.(connection, groups)) ?? [groups]).map((part) => ({ sender, groups: part })),
  );
  return (await Promise.all(fitted)).flat();
}

/** Builds the transactions that make some changes on one chain, and proves by decoding that they do just that. */
export async function draftLegs(
  connection: Connection,
  { state, changes, sender: instead }: DraftOptions,
): Promise<Draft[]> {
  const encoded = codecFor(state.chain).encode(changes, state);
  const runs = await runsOf(
    connection,
    encoded.map((group) => ({ ...group, sender: instead ?? group.sender })),
  );
  const drafts: Draft[] = [];
  let current = state;
  let taken = 0;
  for (const { sender, groups } of runs) {
    const owner = ownerAt(state.controllers, sender);
    const { controller } = owner.signer;
    const wrapped = wrapCalls(owner, groups, `0x${randomBytes(32).toString("hex")}`, state.time);
    for (const packed of await driverFor(controller).pack(connection, { controller, groups: wrapped })) {
      const decoded = explainPayload(current, packed.payload);
      const own = changes.slice(taken, (taken += decoded.changes.length));
      if (decoded.hazards.length > 0 || !sameChanges(decoded.changes, own)) throw mismatch(state, decoded.hazards);
      const cost = packed.groups.reduce((sum, group) => sum + group.cost, 0n);
      drafts.push({ sender, payload: packed.payload, tracking: packed.tracking, changes: own, cost });
      current = applyChanges(current, own);
    }
  }
  if (taken !== changes.length) throw mismatch(state, []);
  return drafts;
}

function mismatch({ chain }: ChainState, hazards: string[]): UserError {
  const message = `The transaction built for ${chain} does not decode to the changes asked for, so it was thrown away.`;
  return new UserError([message, ...hazards].join(" "));
}
