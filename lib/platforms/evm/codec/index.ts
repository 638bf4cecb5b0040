import type { CallGroup } from "@/lib/ntt/call";
import type { PeerChain } from "@/lib/ntt/chains";
import { isSideEffect, senderOf, step, type Change } from "@/lib/ntt/changes/change";
import { sharesCall } from "@/lib/ntt/changes/limit";
import { isTokenRight } from "@/lib/ntt/changes/token-right";
import { isUserError, UserError } from "@/lib/ntt/problem";
import type { ChainState } from "@/lib/ntt/state";
import type { Codec } from "@/lib/platforms/platform";
import { assertKnownVersion } from "../abi";
import { decode } from "./decode";
import { entries } from "./entries";
import type { Context, Entry } from "./entry";
import { refuse } from "./values";

/** The peer chain whose route a change belongs to. The changes to one route must land together. */
function routeOf(change: Change | undefined): PeerChain | null {
  const kind = change?.kind;
  const isPart = kind === "manager-peer" || kind === "inbound-limit" || kind === "transceiver-peer";
  return change && isPart ? change.peerChain : null;
}

function groupsOf(changes: Change[], initial: ChainState): CallGroup[] {
  const context: Context = { state: initial, added: new Set() };
  const groups: CallGroup[] = [];
  let ownerMoved = false;

  for (const [i, change] of changes.entries()) {
    const { state } = context;
    const [previous, next, last] = [changes[i - 1], changes[i + 1], groups.at(-1)];
    if (change.chain !== state.chain) refuse(`A change for ${change.chain} cannot be made on ${state.chain}.`);
    // The token's admin does not move with the manager's owner.
    if (ownerMoved && !isTokenRight(change)) {
      refuse("The change of owner must come last: after it, the present owner can make no other call.");
    }

    if (isSideEffect(change) || sharesCall(previous, change)) {
      last?.changes.push(change);
    } else {
      const limit = next?.kind === "inbound-limit" && sharesCall(change, next) ? next.after : undefined;
      const entry = entries[change.kind] as Entry<Change>;
      const made = typeof entry === "string" ? refuse(entry) : entry.encode(change, { ...context, limit });
      const sender =
        senderOf(state, change) ?? refuse(`The contracts do not tell who may make the ${change.kind} change.`);
      const joins = last?.sender === sender && routeOf(change) !== null && routeOf(change) === routeOf(previous);
      const group: CallGroup = joins ? last : { changes: [], calls: [], sender, cost: 0n };
      if (!joins) groups.push(group);
      group.changes.push(change);
      group.calls.push(made);
      group.cost += made.value;
    }

    if (change.kind === "transceiver-add") context.added.add(change.after);
    ownerMoved ||= change.kind === "owner";
    context.state = step(state, change);
  }
  return groups;
}

function encode(changes: Change[], state: ChainState): CallGroup[] {
  assertKnownVersion(state.chain, state.version);
  try {
    return groupsOf(changes, state);
  } catch (error) {
    throw isUserError(error) ? new UserError([{ path: `chains.${state.chain}`, message: error.message }]) : error;
  }
}

export const evmCodec: Codec = { encode, decode };
