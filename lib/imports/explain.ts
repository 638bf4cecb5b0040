import { ownerAt } from "@/lib/owners";
import { payloadCodecOf } from "@/lib/owners/codecs";
import { describeSafeAdminCall } from "@/lib/owners/safe/describe-admin";
import { isMultiSendCallOnly } from "@/lib/owners/safe/multi-send";
import { schedulingFaults } from "@/lib/owners/scheduled";
import { changesOf } from "@/lib/deployment/explain";
import type { Address } from "@/lib/ntt/address";
import { isSideEffect, senderOf, step, type Change } from "@/lib/ntt/changes/change";
import { maySend } from "@/lib/ntt/changes/senders";
import type { Finding } from "@/lib/ntt/finding";
import type { ChainState } from "@/lib/ntt/state";
import type { ImportedTransaction } from "./parse";
import { traceOnChain } from "./trace";
import { onSigners } from "./signers";
import { isVerified } from "./verdict";

/** What a transaction from other tools would do. It is verified while no finding is `unsafe-call`. */
export interface Decoded {
  changes: Change[];
  findings: Finding[];
  /** How it changes who controls the multisig itself, in sentences. */
  membership: string[];
}

export { isVerified };

/** Under a delegatecall the target's code runs as the Safe, so its calldata does not mean what it seems to. */
function foreignDelegatecall({ chain, payload }: ImportedTransaction): Change | null {
  if (payload?.transaction.operation !== 1 || isMultiSendCallOnly(payload.transaction.to)) return null;
  const { to: target, data, value } = payload.transaction;
  return { kind: "unrecognized", chain, before: null, after: { target, data, value, reason: "It is a delegatecall." } };
}

/** Adds the findings that depend on who sends the transaction to the changes that a platform decoded. */
export function judge(transaction: ImportedTransaction, decoded: Change[]): Decoded {
  const { chain, from, hazards, calls, payload, notes = [] } = transaction;
  const unsafe = (message: string): Finding => ({ code: "unsafe-call", severity: "critical", chain, message });
  const findings = [...hazards.map(unsafe), ...notes];
  const delegated = foreignDelegatecall(transaction);
  if (delegated) return { changes: [delegated], findings, membership: [] };
  if (calls.length === 0 && payload === null && hazards.length === 0) findings.push(unsafe("It makes no call."));

  const membership: string[] = [];
  const changes = decoded.map((change): Change => {
    if (change.kind !== "unrecognized") return change;
    const { target, data, reason } = change.after;
    const own = from === target && describeSafeAdminCall(from, { to: target, data });
    if (own) membership.push(own);
    findings.push(
      unsafe(own ? `It changes the Safe itself. ${own}` : `The call to ${target} is not recognised. ${reason}`),
    );
    return own ? { ...change, after: { ...change.after, reason: own } } : change;
  });
  const signers = onSigners(calls, changes);
  return {
    changes,
    findings: [...findings, ...signers.findings],
    membership: [...new Set([...signers.membership, ...membership])],
  };
}

/** Who starts a transaction, and whom the contracts see as its caller. Null where that is not one address. */
export function sendersOf(
  state: ChainState,
  transaction: ImportedTransaction,
  [first]: Change[],
): { from: Address; sender: Address } | null {
  const needed = first && senderOf(state, first);
  const traced = traceOnChain(state, transaction).callers;
  const holder = needed ? ownerAt(state.controllers, needed) : null;
  const start = transaction.from ?? (transaction.fromHolder && !traced[0] ? holder : holder?.signer)?.address;
  if (start === undefined) return null;
  const callers = traced.map((caller) => caller ?? start);
  return new Set(callers).size > 1 ? null : { from: start, sender: callers[0] ?? start };
}

function roleFault(state: ChainState, transaction: ImportedTransaction, changes: Change[]): string | null {
  if (changes.length === 0) return null;
  const senders = sendersOf(state, transaction, changes);
  if (senders === null) return "Its calls do not all come from one holder of a role.";
  let current = state;
  for (const change of changes) {
    if (!isSideEffect(change) && !maySend(current, change, senders.sender))
      return `${senders.sender} does not hold the role on ${state.chain} that these changes need.`;
    current = step(current, change);
  }
  return null;
}

function mismatches({ controllers, chain }: ChainState, { payload }: ImportedTransaction): Finding[] {
  const controller = payload && controllers[payload.address];
  const found = controller && payloadCodecOf(payload).mismatches?.(payload, controller);
  return (found ?? []).map((finding) => ({ ...finding, severity: "warning", chain }));
}

/** Explains a transaction against a chain's state. Its lookup tables must have been resolved. */
export function explainImported(state: ChainState, transaction: ImportedTransaction): Decoded {
  const { calls, scheduled, findings } = traceOnChain(state, transaction);
  const decoded = judge(transaction, changesOf(state, calls));
  decoded.findings.push(...findings);
  for (const fault of scheduled ? schedulingFaults(state, scheduled) : [])
    decoded.findings.push({ code: "would-fail", severity: "warning", chain: state.chain, message: fault });
  const message = isVerified(decoded) ? roleFault(state, transaction, decoded.changes) : null;
  const roles: Finding[] = message ? [{ code: "wrong-sender", severity: "warning", chain: state.chain, message }] : [];
  return { ...decoded, findings: [...decoded.findings, ...roles, ...mismatches(state, transaction)] };
}
