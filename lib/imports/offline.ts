import type { Address } from "@/lib/ntt/address";
import type { Call } from "@/lib/ntt/call";
import { traitsOf, type PeerChain } from "@/lib/ntt/chains";
import { riskOf, type Change } from "@/lib/ntt/changes/change";
import type { Risk } from "@/lib/ntt/changes/kind";
import { isLimit } from "@/lib/ntt/changes/limit";
import { checkChangesByFile, writtenDecimals } from "@/lib/ntt/checks/changes-by-file";
import type { Deployment, DesiredChain, DesiredLimit } from "@/lib/ntt/deployment";
import type { Finding } from "@/lib/ntt/finding";
import { isUnlimited, limitFault, trimLimit } from "@/lib/ntt/limits";
import { UserError } from "@/lib/ntt/problem";
import { codecFor } from "@/lib/platforms/browser";
import { judge, type Decoded } from "./explain";
import type { ImportedTransaction } from "./parse";
import { traceOffline } from "./trace";

/** The registered addresses. The file may give an emitter, which only a contract that is called can be matched to. */
function transceiversOf({ chain, manager, wormhole, otherTransceivers = [] }: DesiredChain, calls: Call[]): Address[] {
  const named = [...(wormhole?.address ? [wormhole.address] : []), ...otherTransceivers];
  const { callTarget, ntt } = traitsOf(chain);
  const called = [manager, ...calls.map(callTarget)];
  return [...new Set([...named, ...called.filter((address) => named.includes(ntt.emitterOf(address)))])];
}

/** A limit that no token of the usual or the file's decimals could have makes the call fail, as it does online. */
function pastCeiling(desired: DesiredChain, changes: Change[]): Finding[] {
  const { chain } = desired;
  const decimals = Math.max(writtenDecimals(desired) ?? 0, traitsOf(chain).ntt.usualDecimals);
  const message = `Its limit is more than the manager can store, unless the token has more than ${decimals} decimals.`;
  const isPast = changes
    .filter(isLimit)
    .some(({ after: { units } }) => limitFault(chain, { units, decimals }, decimals));
  return isPast ? [{ code: "unsafe-call", severity: "critical", chain, message }] : [];
}

/** Puts limits in tokens if the file shows the token's decimals, and marks those that the manager ignores. */
function inTokens(desired: DesiredChain, decoded: Change[]): Omit<Decoded, "membership"> {
  const { chain, noRateLimit: ignored } = desired;
  const changes = decoded.map((change) => (ignored && isLimit(change) ? { ...change, ignored } : change));
  const limits = changes.filter(isLimit);
  if (limits.length === 0) return { changes, findings: [] };
  const decimals = writtenDecimals(desired);
  const note = (code: string, message: string): Finding[] =>
    ignored ? [] : [{ code, severity: "note", chain, message }];
  if (decimals === null || limits.some(({ after: { units } }) => limitFault(chain, { units, decimals }, decimals))) {
    const message = `The file does not show the token's decimals on ${chain}, so these limits are in base units. Pull the file, or let the chain be read.`;
    return { changes, findings: [...pastCeiling(desired, changes), ...note("limit-base-units", message)] };
  }
  const message = `These limits assume that the token on ${chain} has ${decimals} decimals, as the file's limits do.`;
  return {
    changes: changes.map((change) =>
      isLimit(change)
        ? { ...change, after: trimLimit(chain, { units: change.after.units, decimals }, decimals) }
        : change,
    ),
    findings: note("decimals-assumed", message),
  };
}

/** The risk of a change that was decoded with no chain: its direction from the file's value, where that is known. */
export function riskAgainstFile({ chains }: Deployment, change: Change): Risk {
  const desired = chains.find(({ chain }) => chain === change.chain);
  if (change.kind === "threshold") return riskOf({ ...change, before: desired?.threshold ?? change.after });
  if (!isLimit(change) || change.ignored) return riskOf(change);
  const { chain, after } = change;
  const inbound: Partial<Record<PeerChain, DesiredLimit>> = desired?.inbound ?? {};
  const limit = change.kind === "outbound-limit" ? desired?.outbound : inbound[change.peerChain];
  // A limit in base units cannot be compared with one in tokens.
  if (limit && after.decimals > 0) return riskOf({ ...change, before: trimLimit(chain, limit, after.decimals) });
  return after.units === 0n || isUnlimited(chain, after) ? riskOf(change) : "neutral";
}

/** Explains a transaction against the deployment file alone. No change has a `before`. */
export function explainOffline(deployment: Deployment, transaction: ImportedTransaction): Decoded {
  const { chain, lookups } = transaction;
  const desired = deployment.chains.find((candidate) => candidate.chain === chain);
  if (desired === undefined) throw new UserError(`${chain} is not in this deployment.`);
  if (lookups.length > 0) {
    throw new UserError(
      `This message takes accounts from a lookup table, so it cannot be decoded without reading ${chain}.`,
    );
  }
  const { calls, callers, findings: onTheWay } = traceOffline(desired, transaction);
  const { manager, token = null } = desired;
  const transceivers = transceiversOf(desired, calls);
  const multisigs = [desired.owner, desired.pauser, ...(desired.multisigs ?? [])].flatMap((address) => address ?? []);
  const contracts = { network: deployment.network, chain, manager, transceivers, token, multisigs, decimals: null };
  const decoded = judge(transaction, codecFor(chain).decode(calls, contracts));
  const { changes, findings: notes } = inTokens(desired, decoded.changes);
  const [caller = null, ...others] = new Set(callers.map((each) => each ?? transaction.from));
  const checked = checkChangesByFile(deployment, { desired, changes, caller: others.length === 0 ? caller : null });
  return { ...decoded, changes, findings: [...decoded.findings, ...checked, ...onTheWay, ...notes] };
}
