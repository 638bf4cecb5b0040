import { fromUniversal, toUniversal, type Address } from "@/lib/ntt/address";
import { axelarNameOf, axelarPeerFault } from "@/lib/ntt/axelar";
import type { Call } from "@/lib/ntt/call";
import { platformOf, traitsOf, type PeerChain } from "@/lib/ntt/chains";
import { riskOf, type Change, type ChangeOf } from "@/lib/ntt/changes/change";
import type { Risk } from "@/lib/ntt/changes/kind";
import { isLimit } from "@/lib/ntt/changes/limit";
import type { Deployment, DesiredChain, DesiredLimit } from "@/lib/ntt/deployment";
import type { Finding } from "@/lib/ntt/finding";
import { isUnlimited, limitFault, trimLimit } from "@/lib/ntt/limits";
import { UserError } from "@/lib/ntt/problem";
import { namedTransceivers } from "@/lib/ntt/transceivers";
import { codecFor } from "@/lib/platforms/browser";
import { judge, type Decoded } from "./explain";
import type { ImportedTransaction } from "./parse";
import { traceOffline } from "./trace";

/** A limit with fewer decimals than this was likely written by hand, and says nothing of the token's. */
const FEWEST_WRITTEN_DECIMALS = 6;

/** The registered addresses. The file may give an emitter, which only a contract that is called can be matched to. */
function transceiversOf({ chain, manager, wormhole, otherTransceivers = [] }: DesiredChain, calls: Call[]): Address[] {
  const named = [...(wormhole?.address ? [wormhole.address] : []), ...otherTransceivers];
  const { callTarget, ntt } = traitsOf(chain);
  const called = [manager, ...calls.map(callTarget)];
  return [...new Set([...named, ...called.filter((address) => named.includes(ntt.emitterOf(address)))])];
}

/** Puts limits in tokens if the file shows the token's decimals, as one that `pull` or the `ntt` CLI wrote does. */
function inTokens({ chain, outbound, inbound = {} }: DesiredChain, changes: Change[]): Omit<Decoded, "membership"> {
  const limits = changes.filter(isLimit);
  if (limits.length === 0) return { changes, findings: [] };
  const decimals = Math.max(...[outbound, ...Object.values(inbound)].map((limit) => limit?.decimals ?? 0));
  const fits = limits.every(({ after: { units } }) => limitFault(chain, { units, decimals }, decimals) === null);
  if (decimals < FEWEST_WRITTEN_DECIMALS || !fits) {
    const message = `The file does not show the token's decimals on ${chain}, so these limits are in base units. Pull the file, or let the chain be read.`;
    return { changes, findings: [{ code: "limit-base-units", severity: "note", chain, message }] };
  }
  const message = `These limits assume that the token on ${chain} has ${decimals} decimals, as the file's limits do.`;
  return {
    changes: changes.map((change) =>
      isLimit(change)
        ? { ...change, after: trimLimit(chain, { units: change.after.units, decimals }, decimals) }
        : change,
    ),
    findings: [{ code: "decimals-assumed", severity: "note", chain, message }],
  };
}

/** What another chain must register as this one's peer. Empty where the file does not say. */
function peerAddresses(remote: DesiredChain, change: ChangeOf<"manager-peer" | "transceiver-peer">): Address[] {
  const { chain, manager, wormhole, otherTransceivers = [] } = remote;
  if (platformOf(chain) === null) return [];
  if (change.kind === "manager-peer") return [manager];
  if (change.axelar) return otherTransceivers;
  return wormhole?.address === undefined ? [] : namedTransceivers(remote).map(traitsOf(chain).ntt.emitterOf);
}

function peerFinding(
  { network, chains }: Deployment,
  change: ChangeOf<"manager-peer" | "transceiver-peer">,
): Finding[] {
  const { chain, peerChain, kind } = change;
  const about = { severity: "critical", chain, peerChain } as const;
  const remote = chains.find((desired) => desired.chain === peerChain);
  if (remote === undefined) {
    return [
      { code: "peer-unlisted", ...about, message: `It sets a peer for ${peerChain}, which the file does not list.` },
    ];
  }
  const given = change.kind === "manager-peer" ? change.after.address : change.after;
  const right = peerAddresses(remote, change);
  const subject = `The ${kind.replace("-", " ")} for ${peerChain} would be ${fromUniversal(peerChain, given)}`;
  if (right.length === 0) {
    const message = `${subject}, which cannot be checked against the file.`;
    return [{ code: "peer-unverified", ...about, severity: "warning", message }];
  }
  const address = right.find((candidate) => toUniversal(candidate) === given);
  const mismatch = (message: string): Finding[] => [{ code: "peer-mismatch", ...about, message }];
  if (address === undefined) return mismatch(`${subject}, but the file gives ${right.join(" or ")}.`);
  const axelar = change.kind === "transceiver-peer" && change.axelar;
  const fault = axelar && axelarPeerFault(axelar, { address, name: axelarNameOf(network, remote) });
  return fault ? mismatch(`The Axelar peer for ${peerChain} ${fault}.`) : [];
}

function againstFile(deployment: Deployment, desired: DesiredChain, change: Change): Finding[] {
  if (change.kind === "manager-peer" || change.kind === "transceiver-peer") return peerFinding(deployment, change);
  if (change.kind !== "transceiver-add") return [];
  const named = transceiversOf(desired, []);
  const { chain, after } = change;
  if (named.includes(after) || named.includes(traitsOf(chain).ntt.emitterOf(after))) return [];
  const message = `It enables the transceiver ${after}, which is not in the file.`;
  return [{ code: "transceiver-unlisted", severity: "critical", chain, message }];
}

/** The risk of a change that was decoded with no chain: its direction from the file's value, where that is known. */
export function riskAgainstFile({ chains }: Deployment, change: Change): Risk {
  const desired = chains.find(({ chain }) => chain === change.chain);
  if (change.kind === "threshold") return riskOf({ ...change, before: desired?.threshold ?? change.after });
  if (!isLimit(change)) return riskOf(change);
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
  const { calls, findings: onTheWay } = traceOffline(desired, transaction);
  const { manager, token = null } = desired;
  const transceivers = transceiversOf(desired, calls);
  const multisigs = [desired.owner, desired.pauser, ...(desired.multisigs ?? [])].flatMap((address) => address ?? []);
  const contracts = { network: deployment.network, chain, manager, transceivers, token, multisigs, decimals: null };
  const decoded = judge(transaction, codecFor(chain).decode(calls, contracts));
  const { changes, findings: notes } = inTokens(desired, decoded.changes);
  const checked = changes.flatMap((change) => againstFile(deployment, desired, change));
  return { ...decoded, changes, findings: [...decoded.findings, ...checked, ...onTheWay, ...notes] };
}
