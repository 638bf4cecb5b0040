import { compareAmounts, displayAmount, type Amount } from "../amount";
import type { Chain, PeerChain } from "../chains";
import { changeFault, step, type Change } from "../changes/change";
import { limitInTokens, type Deployment, type DesiredChain, type DesiredLimit } from "../deployment";
import type { Finding } from "../finding";
import { limitFault, trimLimit } from "../limits";
import type { Problem } from "../problem";
import type { ChainState, Readings } from "../state";

/** All that a file asks for, before a migration holds any of it back. */
export interface Wanted {
  /** By chain in the file's order, and within a chain in the order that they must be made. */
  changes: Change[];
  /** Differences for which no change was planned. Any that is more severe than a note counts as drift. */
  findings: Finding[];
  /** Values in the file that its chains could never hold. */
  errors: Problem[];
}

/** What the planner and the checks know of a whole deployment. */
export interface World {
  listed: ReadonlyMap<PeerChain, DesiredChain>;
  readings: Readings;
}

export function worldOf({ chains }: Deployment, readings: Readings): World {
  return { listed: new Map(chains.map((desired) => [desired.chain, desired])), readings };
}

/** One chain's plan while it is being made. */
export interface Draft extends Wanted {
  desired: DesiredChain;
  /** What the chain would hold after the changes so far. */
  state: ChainState;
}

export function newDraft(desired: DesiredChain, state: ChainState): Draft {
  return { desired, state, changes: [], findings: [], errors: [] };
}

/** Records a difference for which no change can be planned. */
export function block(draft: Draft, message: string, peerChain?: PeerChain): void {
  const { chain } = draft.state;
  draft.findings.push({ code: "change-blocked", severity: "warning", chain, ...(peerChain && { peerChain }), message });
}

/** Adds a group of changes, all or none. If the contracts would refuse one, it records why instead. */
export function propose(draft: Draft, changes: Change[], peerChain?: PeerChain): void {
  let { state } = draft;
  for (const change of changes) {
    const fault = changeFault(state, change);
    if (fault !== null) return block(draft, fault, peerChain);
    state = step(state, change);
  }
  draft.state = state;
  draft.changes.push(...changes);
}

/** A limit of the file as its chain would store it: the outbound one, or that from `peerChain`. Null if it cannot. */
export function storedLimit(draft: Draft, limit: DesiredLimit, peerChain?: Chain): Amount | null {
  const { chain, token } = draft.state;
  const path = `chains.${chain}.limits.${peerChain ? `inbound.${peerChain}` : "outbound"}`;
  const amount = limitInTokens(limit, token.decimals);
  const fault = limitFault(chain, amount, token.decimals);
  if (fault !== null) {
    draft.errors.push({ path, message: fault });
    return null;
  }
  const stored = trimLimit(chain, amount, token.decimals);
  if (compareAmounts(stored, amount) !== 0) {
    const message = `${path} is ${displayAmount(amount)}, but ${chain} keeps 8 decimals of a limit: ${displayAmount(stored)}.`;
    draft.findings.push({ code: "limit-trimmed", severity: "note", chain, ...(peerChain && { peerChain }), message });
  }
  return stored;
}

/** Evidence that the file names the wrong manager. Such a chain gets no changes, and no peer is pointed at it. */
export function identityFaults(desired: DesiredChain, state: ChainState): Finding[] {
  // Only managers from before instances can be read.
  if (desired.instance !== undefined) {
    const message = `The file gives an instance on ${state.chain}, but NTT ${state.version} has none. Nothing is built for this chain: check the manager's address, or remove the instance.`;
    return [{ code: "manager-mismatch", severity: "critical", chain: state.chain, message }];
  }
  const actual = { manager: state.manager, token: state.token.address, mode: state.mode };
  return (["manager", "token", "mode"] as const).flatMap((key): Finding[] => {
    if (desired[key] === undefined || desired[key] === actual[key]) return [];
    const message =
      `The file gives the ${key} on ${state.chain} as ${desired[key]}, but it is ${actual[key]}, and that cannot change. ` +
      "Nothing is built for this chain: check the manager's address, or correct the file.";
    return [{ code: `${key}-mismatch`, severity: "critical", chain: state.chain, message }];
  });
}
