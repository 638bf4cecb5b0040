import { rescale, type Amount } from "@/lib/ntt/amount";
import type { CallGroup, SolanaCall } from "@/lib/ntt/call";
import type { PeerChain } from "@/lib/ntt/chains";
import { senderOf, step, type Change, type ChangeOf } from "@/lib/ntt/changes/change";
import { UserError } from "@/lib/ntt/problem";
import { isEarlySolana } from "@/lib/ntt/versions";
import * as calls from "../calls";
import { costOf } from "../cost";
import { FRESH_SIGNER } from "../program-ids";
import { refusalOf } from "./refusals";
import type { SolanaState } from "../state";

interface Context {
  /** The state that the earlier changes leave. */
  state: SolanaState;
  caller: calls.Caller;
  /** The inbound limit that rides along with a manager peer. */
  limit: Amount | undefined;
  /** Whether the manager is paused on chain now, before any of the changes. */
  pausedNow: boolean;
}

/** For values that `refusalOf` has already insisted on. */
function checked<T>(value: T | null | undefined): T {
  if (value === null || value === undefined) throw new Error("A change was built without being checked.");
  return value;
}

function callFor(change: Change, { state, caller, limit, pausedNow }: Context): SolanaCall | null {
  const units = (amount: Amount | undefined): bigint =>
    amount === undefined ? 0n : checked(rescale(amount, state.token.decimals)).units;
  switch (change.kind) {
    case "manager-peer":
      return calls.setPeer(caller, {
        chain: change.peerChain,
        address: change.after.address,
        decimals: checked(change.after.decimals),
        limit: units(limit ?? state.inbound[change.peerChain]?.limit),
      });
    case "transceiver-peer": {
      const { transceiver, peerChain: chain, after: address } = change;
      return calls.setWormholePeer(caller, { transceiver, chain, address });
    }
    case "outbound-limit":
      return calls.setOutboundLimit(caller, units(change.after));
    case "inbound-limit":
      return calls.setInboundLimit(caller, { chain: change.peerChain, limit: units(change.after) });
    case "paused":
      return calls.setPaused(caller, change.after);
    case "threshold":
      return calls.setThreshold(caller, change.after);
    case "transceiver-add":
      return calls.registerTransceiver(caller, change.after);
    case "transceiver-remove":
      return calls.deregisterTransceiver(caller, change.before);
    case "owner":
      return calls.transferOwnership(caller, change.after);
    case "claim-owner":
      return calls.claimOwnership(caller);
    case "minter": {
      // Both make the manager's token authority the mint authority. NTT's own call exists only from 3.0.0 and only
      // runs while paused, and a pause in this proposal may belong to another sender and land later.
      const isAccepted = !isEarlySolana(state) && pausedNow && state.paused;
      const mint = { mint: state.token.address, tokenProgram: checked(state.token.program) };
      return isAccepted ? calls.acceptTokenAuthority(caller, mint) : calls.setMintAuthority(caller, mint);
    }
    case "broadcast":
      return calls.broadcast(caller, {
        transceiver: change.transceiver,
        core: checked(state.solana?.coreBridge),
        message: state.solana?.shimmed.includes(change.transceiver) ? null : FRESH_SIGNER,
        subject: change.after === "id" ? { mint: state.token.address } : { chain: checked(change.peerChain) },
      });
    case "upgrade":
      return calls.upgradeProgram(caller.sender, { program: change.contract, buffer: change.after.address });
    case "pauser":
    case "transceiver-pauser":
    case "relaying":
    case "unrecognized":
      return null;
  }
}

/** The state after a change, with the accounts that it creates. */
function advance(state: SolanaState, change: Change): SolanaState {
  const solana = state.solana && { ...state.solana };
  if (solana && change.kind === "broadcast") solana.posted = [...solana.posted, change.transceiver];
  if (solana && change.kind === "transceiver-add") solana.registered = [...solana.registered, change.after];
  return { ...step(state, change), solana };
}

function assertPossible(state: SolanaState, change: Change): void {
  const reason = refusalOf(state, change);
  if (reason !== null) throw new UserError(reason);
}

/** The chain whose peer pair a change is half of. */
function pairOf(change: Change | undefined): PeerChain | null {
  return change?.kind === "manager-peer" || change?.kind === "transceiver-peer" ? change.peerChain : null;
}

function limitAfter(change: Change, next: Change | undefined): ChangeOf<"inbound-limit"> | undefined {
  const rides = change.kind === "manager-peer" && next?.kind === "inbound-limit" && next.peerChain === change.peerChain;
  return rides ? next : undefined;
}

export function encode(changes: Change[], initial: SolanaState): CallGroup[] {
  const groups: CallGroup[] = [];
  let state = initial;
  let riding: Change | undefined;
  for (const [i, change] of changes.entries()) {
    const last = groups.at(-1);
    if (change === riding || (change.kind === "threshold" && change.sideEffect)) {
      last?.changes.push(change);
      if (change === riding) state = advance(state, change);
      riding = undefined;
      continue;
    }

    assertPossible(state, change);
    const after = advance(state, change);
    const limit = limitAfter(change, changes[i + 1]);
    if (limit !== undefined) assertPossible(after, limit);

    const sender = checked(senderOf(state, change));
    const caller = { manager: state.manager, sender };
    const call = checked(callFor(change, { state, caller, limit: limit?.after, pausedNow: initial.paused }));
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
