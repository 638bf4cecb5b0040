import { resolveLookups } from "@/lib/owners/squads/lookups";
import { vetChanges, type DeploymentContext } from "@/lib/deployment/safeguards";
import { simulateLeg } from "@/lib/deployment/simulate";
import type { Chain } from "@/lib/ntt/chains";
import { checkOutcome, routePeersOf, sortFindings } from "@/lib/ntt/checks";
import type { Deployment } from "@/lib/ntt/deployment";
import type { Finding } from "@/lib/ntt/finding";
import { isUserError } from "@/lib/ntt/problem";
import { stateOf, type ChainState, type Readings } from "@/lib/ntt/state";
import { newPeerChains } from "@/lib/proposals/new-peers";
import { explainImported, isVerified, sendersOf, strangers, type Decoded } from "./explain";
import { explainOffline } from "./offline";
import type { ImportedTransaction } from "./parse";

export interface DecodeResult extends Decoded {
  /** With its lookup tables resolved, if its chain was read. */
  transaction: ImportedTransaction;
  readings: Readings;
}

export interface ChainAccess extends DeploymentContext {
  /** Reads some chains now. */
  read(chains: Chain[]): Promise<Readings>;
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
  if (senders === null || decoded.findings.some(({ code }) => code === "wrong-sender")) return { changes, findings };
  const payload = { authority: "external" as const, address: senders.from, calls: transaction.calls };
  const leg = { state, payload, changes, behindAnother: false };
  const { outcome, message } = await simulateLeg(context.connectTo(chain), leg);
  if (outcome === "failed") {
    findings.push({ code: "would-fail", severity: "warning", chain, message: `It would fail if sent now. ${message}` });
  }
  return { changes, findings };
}

/** Explains a transaction with no chain reads. */
export function decodeOffline(deployment: Deployment, transaction: ImportedTransaction): DecodeResult {
  const { findings, ...decoded } = explainOffline(deployment, transaction);
  const all = [...findings, ...strangers(deployment, decoded.changes)];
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
  const findings = sortFindings([...decoded.findings, ...tried, ...whole, ...strangers(deployment, changes)]);
  return { ...decoded, changes, findings, transaction, readings };
}
