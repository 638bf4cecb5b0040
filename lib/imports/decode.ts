import { driverOf } from "@/lib/owners/drivers";
import { resolveLookups } from "@/lib/owners/squads/lookups";
import { asRead, unwrapCalls } from "@/lib/owners/unwrap";
import { vetChanges, type DeploymentContext } from "@/lib/deployment/safeguards";
import { simulateLeg } from "@/lib/deployment/simulate";
import type { Chain } from "@/lib/ntt/chains";
import { checkOutcome, routePeersOf, sortFindings } from "@/lib/ntt/checks";
import { withFileChecks } from "@/lib/ntt/checks/changes";
import type { Deployment } from "@/lib/ntt/deployment";
import type { Finding } from "@/lib/ntt/finding";
import { isUserError } from "@/lib/ntt/problem";
import { sameFacts } from "@/lib/ntt/same-state";
import { stateOf, type ChainState, type Readings } from "@/lib/ntt/state";
import { platformFor } from "@/lib/platforms";
import { newPeerChains } from "@/lib/proposals/new-peers";
import { explainImported, isVerified, sendersOf, type Decoded } from "./explain";
import { explainOffline } from "./offline";
import type { ImportedTransaction } from "./parse";
import { traceOnChain } from "./trace";

export interface DecodeResult extends Decoded {
  /** With its lookup tables resolved, if its chain was read. */
  transaction: ImportedTransaction;
  readings: Readings;
}

export interface ChainAccess extends DeploymentContext {
  /** Reads some chains now. */
  read(chains: Chain[]): Promise<Readings>;
}

/** Why it would fail before its calls are made: its approval is not valid, or the timelock would not schedule them. */
async function refusalOf(
  context: DeploymentContext,
  { state, transaction }: { state: ChainState; transaction: ImportedTransaction },
): Promise<string | null> {
  const { chain, from, calls, approvable } = transaction;
  const connection = context.connectTo(chain);
  if (approvable?.approval) {
    const { payload, approval: text } = approvable;
    try {
      await driverOf(payload).acceptApproval?.(connection, { payload, text });
    } catch (error) {
      if (!isUserError(error) || error.refusal === "unavailable") throw error;
      return error.problems.map(({ message }) => message).join(" ");
    }
  }
  if (from === null || unwrapCalls(asRead(state.controllers), calls).scheduled === null) return null;
  const result = await (await platformFor(chain)).simulate(connection, { state, sender: from, calls });
  return result.ok ? null : result.reason;
}

/** Checks the addresses that it gives control to, and simulates it. Each upgrade gets its code hash. */
async function tryOut(
  context: DeploymentContext,
  { state, transaction, decoded }: { state: ChainState; transaction: ImportedTransaction; decoded: Decoded },
): Promise<Pick<Decoded, "changes" | "findings">> {
  const { chain } = state;
  let { changes } = decoded;
  const findings: Finding[] = [];
  try {
    changes = await vetChanges(context, state, changes);
  } catch (error) {
    if (!isUserError(error) || error.refusal !== "invalid") throw error;
    for (const { message } of error.problems)
      findings.push({ code: "unsafe-target", severity: "critical", chain, message });
  }
  const senders = sendersOf(state, transaction, changes);
  const isDoomed = decoded.findings.some(({ code }) => code === "wrong-sender" || code === "would-fail");
  if (senders === null || isDoomed) return { changes, findings };
  // A vote, or a contract that was not recognised, cannot be run. What it would do in the end can.
  const { calls } = traceOnChain(state, transaction);
  const runsWhole = sameFacts(unwrapCalls(asRead(state.controllers), transaction.calls).calls, calls);
  const run = runsWhole ? { address: senders.from, calls: transaction.calls } : { address: senders.sender, calls };
  const leg = { state, payload: { authority: "external" as const, ...run }, changes, behindAnother: false };
  const [refusal, { outcome, message }] = await Promise.all([
    refusalOf(context, { state, transaction }),
    simulateLeg(context.connectTo(chain), leg),
  ]);
  const reason = refusal ?? (outcome === "failed" ? message : null);
  if (reason !== null)
    findings.push({ code: "would-fail", severity: "warning", chain, message: `It would fail if sent now. ${reason}` });
  return { changes, findings };
}

/** Explains a transaction with no chain reads. */
export function decodeOffline(deployment: Deployment, transaction: ImportedTransaction): DecodeResult {
  const { findings, ...decoded } = explainOffline(deployment, transaction);
  const all = withFileChecks(findings, { deployment, changes: decoded.changes, readings: {} });
  if (transaction.approvable?.approval) {
    const message = "The guardians' signatures were not checked, nor whether the VAA has been executed already.";
    all.push({ code: "signatures-unchecked", severity: "note", chain: transaction.chain, message });
  }
  return { ...decoded, findings: sortFindings(all), transaction, readings: {} };
}

/** Explains a transaction against its chain and those of the peers it affects, or the file if its chain is unread. */
export async function decodeOnChain(access: ChainAccess, given: ImportedTransaction): Promise<DecodeResult> {
  const { deployment } = access;
  const { chain, lookups } = given;
  const own = await access.read([chain]);
  const state = stateOf(own, chain);
  if (state === null) {
    const unread = { changes: [], findings: [], membership: [], transaction: given };
    return { ...(lookups.length > 0 ? unread : decodeOffline(deployment, given)), readings: own };
  }
  const calls = lookups.length === 0 ? given.calls : await resolveLookups(access.connectTo(chain), given);
  const transaction = { ...given, calls, lookups: [] };
  const decoded = explainImported(state, transaction);
  const runs = isVerified(decoded) && decoded.changes.length > 0;
  const peers = new Set([...newPeerChains(decoded.changes), ...routePeersOf(state, decoded.changes)]);
  const [remote, { changes, findings: tried }] = await Promise.all([
    access.read([...peers].filter((peer) => peer !== chain)),
    runs ? tryOut(access, { state, transaction, decoded }) : { ...decoded, findings: [] },
  ]);
  const readings = { ...remote, ...own };
  const { whole } = checkOutcome(deployment, readings, [{ chain, changes }]);
  const findings = sortFindings(
    withFileChecks([...decoded.findings, ...tried, ...whole], { deployment, changes, readings }),
  );
  return { ...decoded, changes, findings, transaction, readings };
}
