import type { CallGroup } from "@/lib/ntt/call";
import type { PeerChain } from "@/lib/ntt/chains";
import { changeFault, isSideEffect, senderOf, step, type Change } from "@/lib/ntt/changes/change";
import { sharesCall } from "@/lib/ntt/changes/limit";
import { isPeer } from "@/lib/ntt/changes/peer";
import { UserError } from "@/lib/ntt/problem";
import type { Codec } from "@/lib/platforms/platform";
import type { SolanaState } from "../state";
import { decode } from "./decode";
import { costOf, entryOf } from "./entries";
import { checked, type Entry } from "./entry";

/** The state after a change, with the accounts that it creates. */
function advance(state: SolanaState, change: Change): SolanaState {
  const solana = state.solana && { ...state.solana };
  if (solana && change.kind === "broadcast") solana.posted = [...solana.posted, change.transceiver];
  if (solana && change.kind === "transceiver-add") solana.registered = [...solana.registered, change.after];
  return { ...step(state, change), solana };
}

/** A change's entry, once the change has passed the planner's rules and then Solana's own. */
function checkedEntry(state: SolanaState, change: Change): Entry<Change> {
  const common = changeFault(state, change);
  if (common !== null) throw new UserError(common);
  const entry = entryOf(change);
  if (entry === null) throw new UserError(`${state.chain}: NTT on Solana has no ${change.kind} change.`);
  const own = entry.fault?.(state, change);
  if (own) throw new UserError(`${state.chain}: ${own}`);
  return entry;
}

/** The chain whose peer pair a change is half of. */
function pairOf(change: Change | undefined): PeerChain | null {
  return change && isPeer(change) ? change.peerChain : null;
}

function encode(changes: Change[], initial: SolanaState): CallGroup[] {
  const groups: CallGroup[] = [];
  let state = initial;
  let riding: Change | undefined;
  for (const [i, change] of changes.entries()) {
    const last = groups.at(-1);
    if (change === riding || isSideEffect(change)) {
      last?.changes.push(change);
      if (change === riding) state = advance(state, change);
      riding = undefined;
      continue;
    }

    const entry = checkedEntry(state, change);
    const after = advance(state, change);
    const next = changes[i + 1];
    const limit = next?.kind === "inbound-limit" && sharesCall(change, next) ? next : undefined;
    if (limit !== undefined) checkedEntry(after, limit);

    const sender = checked(senderOf(state, change));
    const caller = { manager: state.manager, sender };
    const call = entry.encode(change, { state, caller, limit: limit?.after, pausedNow: initial.paused });
    const cost = costOf(state, change);
    if (last !== undefined && pairOf(change) !== null && pairOf(change) === pairOf(last.changes[0])) {
      last.changes.push(change);
      last.calls.push(call);
      last.cost += cost;
    } else {
      groups.push({ changes: [change], calls: [call], sender, cost });
    }
    [state, riding] = [after, limit];
  }
  return groups;
}

export const solanaCodec: Codec = { encode, decode };
