import { fromUniversal, toUniversal } from "../address";
import { isChain, platformOf, type PeerChain } from "../chains";
import type { Change, ChangeOf } from "../changes/change";
import type { Problem } from "../problem";
import { stateOf, type ChainState, type Readings } from "../state";
import { step } from "../changes/step";
import { changeFault, ignoresLimitsFault } from "./rules";

/** Why there is no state to verify a peer against, as a clause. */
export function whyUnread(readings: Readings, chain: PeerChain): string {
  if (!isChain(chain) || platformOf(chain) === null) return `${chain} is not managed here`;
  return readings[chain] === undefined ? `${chain} is not in the deployment` : `${chain} was not read`;
}

function peerDoubt(change: ChangeOf<"manager-peer" | "transceiver-peer">, readings: Readings): string | null {
  const { chain, peerChain } = change;
  const remote = stateOf(readings, peerChain);
  const subject = `The ${change.kind.replace("-", " ")} on ${chain} for ${peerChain}`;
  if (remote === null) return `${subject} cannot be verified: ${whyUnread(readings, peerChain)}.`;
  if (change.kind === "transceiver-peer") {
    const emitters = remote.transceivers.filter(({ type }) => type === "wormhole").map(({ emitter }) => emitter);
    if (emitters.some((emitter) => toUniversal(emitter) === change.after)) return null;
    const right = emitters.length > 0 ? `sends as ${emitters.join(" or ")}` : "has no Wormhole transceiver";
    return `${subject} would be ${fromUniversal(peerChain, change.after)}, but ${peerChain} ${right}.`;
  }
  const { address, decimals } = change.after;
  if (address !== toUniversal(remote.manager)) {
    return `${subject} would be ${fromUniversal(peerChain, address)}, but the manager there is ${remote.manager}.`;
  }
  if (decimals === remote.token.decimals) return null;
  return `${subject} would have ${decimals ?? "unknown"} decimals, but the token there has ${remote.token.decimals}.`;
}

/** The peers among these changes that differ from what their own chain shows, or cannot be checked against it. */
export function unverifiedPeers(changes: Change[], readings: Readings): Problem[] {
  return changes.flatMap((change) => {
    const isPeer = change.kind === "manager-peer" || change.kind === "transceiver-peer";
    const message = isPeer ? peerDoubt(change, readings) : null;
    return message === null ? [] : [{ message }];
  });
}

function isPair(peer: Change | undefined, limit: Change | undefined): boolean {
  return peer?.kind === "manager-peer" && limit?.kind === "inbound-limit" && peer.peerChain === limit.peerChain;
}

/** The rules that depend on a change's neighbours. */
function orderFault(state: ChainState, change: Change, previous?: Change, next?: Change): string | null {
  if (change.kind === "manager-peer" && !state.peers[change.peerChain] && !isPair(change, next)) {
    return `A new peer for ${change.peerChain} needs its inbound limit right after it: one call sets both.`;
  }
  const isLimit = change.kind === "outbound-limit" || change.kind === "inbound-limit";
  if (isLimit && state.rateLimitSeconds === 0 && !isPair(previous, change)) return ignoresLimitsFault(state);
  if (change.kind === "owner" && next && change.after !== state.owner && platformOf(state.chain) === "evm") {
    return `The change of owner on ${state.chain} must come last: after it, the old owner can do nothing.`;
  }
  return null;
}

/** Holds one chain's changes that came from a form, a fix or a decoder to the rules that a plan keeps. */
export function validateChanges(state: ChainState, changes: Change[], readings: Readings): Problem[] {
  const problems: Problem[] = [];
  let current = state;
  for (const [i, change] of changes.entries()) {
    const message = changeFault(current, change) ?? orderFault(current, change, changes[i - 1], changes[i + 1]);
    problems.push(...(message === null ? unverifiedPeers([change], readings) : [{ message }]));
    current = step(current, change);
  }
  return problems;
}
