import { toUniversal, type Address, type UniversalAddress } from "../address";
import { compareAmounts, displayAmount, type Amount } from "../amount";
import { isChain, type Chain } from "../chains";
import type { Change } from "../changes/change";
import { ignoredLimits } from "../changes/limit";
import { CLOSED_PEER, sendsAreLost } from "../closed";
import { emitterIn, peerAddressOf, type Deployment, type DesiredChain, type DesiredLimit } from "../deployment";
import type { Finding, Severity } from "../finding";
import { trimLimit } from "../limits";
import { entriesOf } from "../state";
import { namedTransceivers } from "../transceivers";

export interface Diff {
  changes: Change[];
  /** Differences that no on-chain call can make. */
  findings: Finding[];
}

/** What other chains register for a chain's contracts. Absent where the file does not give a 32-byte address. */
interface Endpoint {
  manager?: UniversalAddress;
  emitter?: UniversalAddress;
}

interface Comparison extends Diff {
  endpoints: Record<"old" | "next", Map<Chain, Endpoint>>;
  /** Empty for a chain that is new. */
  old: Partial<DesiredChain>;
  next: DesiredChain;
}

function endpointsOf({ chains }: Deployment): Map<Chain, Endpoint> {
  return new Map(
    chains.map((desired): [Chain, Endpoint] => {
      const { chain, wormhole } = desired;
      const manager = peerAddressOf(desired);
      if (manager === null) return [chain, {}];
      const emitter = wormhole?.address === undefined ? undefined : toUniversal(emitterIn(desired, wormhole.address));
      return [chain, { manager: toUniversal(manager), emitter }];
    }),
  );
}

function report({ findings, next }: Comparison, finding: Omit<Finding, "chain">): void {
  findings.push({ chain: next.chain, ...finding });
}

const note = (diff: Comparison, code: string, message: string) => report(diff, { code, severity: "note", message });

/** Whether a field has a new value. One that is gone is reported, since the chain keeps what it had. */
function isSet<T>(diff: Comparison, name: string, before: T | undefined, after: T | undefined): after is T {
  if (before !== undefined && after === undefined) {
    const message = `The file no longer gives the ${name} on ${diff.next.chain}. The chain keeps its value, unchecked.`;
    report(diff, { code: "field-unmanaged", severity: "warning", message });
  }
  return after !== undefined && after !== before;
}

function compareFacts(diff: Comparison): void {
  const { old, next } = diff;
  const facts = [
    ["manager", "warning", "Another manager is another deployment: check that this is meant."],
    ["instance", "warning", "Another instance is another deployment: check that this is meant."],
    ["token", "warning", "A manager's token cannot change."],
    ["mode", "warning", "A manager's mode cannot change."],
    ["version", "note", "Editing it upgrades nothing."],
    ["managerVariant", "note", "Editing it upgrades nothing."],
    ["multisigs", "note", "It says where to look for vaults."],
    ["accounts", "note", "It says where to look for role holders."],
  ] as const satisfies [keyof DesiredChain, Severity, string][];
  for (const [key, severity, remark] of facts) {
    const [before, after] = [old[key], next[key]].map((value) => value && [value].flat().sort().join(", "));
    if (!isSet(diff, key, before, after)) continue;
    const message = `"${key}" on ${next.chain}: ${before || "not given"} → ${after || "none"}. ${remark}`;
    report(diff, { code: "field-changed", severity: before === undefined ? "note" : severity, message });
  }
}

/** The two values of a limit, where the chain would store them differently. */
function limitChange(diff: Comparison, before: DesiredLimit | undefined, after: DesiredLimit) {
  const { chain } = diff.next;
  const plain = ({ units, decimals }: Amount): Amount => ({ units, decimals });
  const stored = (amount: Amount): Amount => trimLimit(chain, amount, amount.decimals);
  if (before === undefined) return { before: null, after: plain(after) };
  if (compareAmounts(stored(before), stored(after)) !== 0) return { before: plain(before), after: plain(after) };
  if (compareAmounts(before, after) !== 0) {
    const message = `${displayAmount(before)} → ${displayAmount(after)} changes nothing: ${chain} keeps 8 decimals of a limit.`;
    note(diff, "limit-trimmed", message);
  }
  return null;
}

function compareClosings(diff: Comparison): void {
  const { old, next, changes, endpoints } = diff;
  const { chain } = next;
  for (const peerChain of next.closed ?? []) {
    if (old.manager === undefined || old.closed?.includes(peerChain)) continue;
    // A file that lists its routes shows that there is none to close.
    if (old.inbound && endpoints.old.has(peerChain as Chain) && !(peerChain in old.inbound)) continue;
    const was = isChain(peerChain) ? endpoints.old.get(peerChain)?.manager : undefined;
    const before = was === undefined ? null : { address: was, decimals: null };
    changes.push({ kind: "manager-peer", chain, peerChain, before, after: { address: CLOSED_PEER, decimals: null } });
    const message = `${chain} will refuse transfers from ${peerChain}, also those on their way. ${sendsAreLost(peerChain)}`;
    report(diff, { code: "route-closing", severity: "warning", peerChain, message });
  }
  for (const peerChain of old.closed ?? []) {
    if (next.retired || next.closed?.includes(peerChain)) continue;
    const message = `The file no longer closes the route between ${chain} and ${peerChain}.`;
    report(diff, { code: "route-reopening", severity: "warning", peerChain, message });
  }
}

function compareRoutes(diff: Comparison): void {
  const { old, next, changes, endpoints } = diff;
  const { chain } = next;
  const outbound =
    isSet(diff, "outbound limit", old.outbound, next.outbound) && limitChange(diff, old.outbound, next.outbound);
  const ignored = next.noRateLimit && { ignored: next.noRateLimit };
  if (outbound) changes.push({ kind: "outbound-limit", chain, ...outbound, ...ignored });

  const [oldEmitter, emitter] = [endpoints.old.get(chain)?.emitter, endpoints.next.get(chain)?.emitter];
  for (const [peerChain, limit] of entriesOf(next.inbound ?? {})) {
    const oldLimit = old.inbound?.[peerChain];
    const was = oldLimit && old.manager === next.manager ? endpoints.old.get(peerChain) : undefined;
    const now = endpoints.next.get(peerChain) ?? {};
    if (now.manager !== undefined && now.manager !== was?.manager) {
      const before = was?.manager === undefined ? null : { address: was.manager, decimals: null };
      changes.push({ kind: "manager-peer", chain, peerChain, before, after: { address: now.manager, decimals: null } });
    }
    const values = limitChange(diff, oldLimit, limit);
    if (values) changes.push({ kind: "inbound-limit", chain, peerChain, ...values, ...ignored });

    const transceiver = next.wormhole?.address;
    const kept = was !== undefined && (oldEmitter === undefined || oldEmitter === emitter);
    // A closed route has kept its transceiver peer.
    if (transceiver === undefined || now.emitter === undefined || old.closed?.includes(peerChain)) continue;
    if (kept && (was.emitter === undefined || was.emitter === now.emitter)) continue;
    const before = (kept && was.emitter) || null;
    changes.push({ kind: "transceiver-peer", chain, peerChain, transceiver, before, after: now.emitter });
    if (before === null) continue;
    const message = `The transceiver peer on ${chain} for ${peerChain} can be set only once. Another takes a new transceiver on ${chain}.`;
    report(diff, { code: "change-blocked", severity: "warning", peerChain, message });
  }

  if (!isSet(diff, "routes", old.inbound, next.inbound)) return;
  for (const [peerChain] of entriesOf(old.inbound ?? {})) {
    if (peerChain in next.inbound || next.closed?.includes(peerChain)) continue;
    const message = `The route into ${chain} from ${peerChain} is gone from the file, but a peer cannot be unset: it stays open. To close it, list it under console.chains.${chain}.closed.`;
    report(diff, { code: "route-dropped", severity: "warning", peerChain, message });
  }
}

/** The transceivers that one file names and the other does not. */
function onlyIn(chain: Chain, one: Partial<DesiredChain>, other: Partial<DesiredChain>): Address[] {
  const others = namedTransceivers(other).map((address) => emitterIn({ ...other, chain }, address));
  return namedTransceivers(one).filter((address) => !others.includes(emitterIn({ ...one, chain }, address)));
}

function compareAdditions(diff: Comparison): void {
  const { old, next } = diff;
  const { chain } = next;
  for (const after of onlyIn(chain, next, old)) {
    // A manager is deployed with its Wormhole transceiver, so naming it for the first time adds nothing.
    if (after === next.wormhole?.address && old.wormhole?.address === undefined) {
      note(diff, "field-changed", `The Wormhole transceiver on ${chain} is given as ${after}.`);
    } else diff.changes.push({ kind: "transceiver-add", chain, before: null, after });
  }
}

function compareRemovals(diff: Comparison): void {
  const { old, next } = diff;
  const { chain } = next;
  for (const before of onlyIn(chain, old, next)) {
    const unmanaged = before === old.wormhole?.address && next.wormhole?.address === undefined;
    if (next.oldTransceivers?.includes(before) || (next.otherTransceivers !== undefined && !unmanaged)) {
      diff.changes.push({ kind: "transceiver-remove", chain, before, after: null });
    } else isSet(diff, `transceiver ${before}`, before, undefined);
  }
  for (const before of next.oldTransceivers ?? []) {
    const isListed = [...namedTransceivers(old), ...(old.oldTransceivers ?? [])].includes(before);
    if (!isListed) diff.changes.push({ kind: "transceiver-remove", chain, before, after: null });
  }
  if (old.manager !== undefined && (old.otherTransceivers === undefined) !== (next.otherTransceivers === undefined)) {
    const effect = next.otherTransceivers ? "will now be removed" : "will no longer be removed";
    const message = `A transceiver on ${chain} that the file does not name ${effect}.`;
    note(diff, "field-changed", message);
  }
}

/** A file gives neither the kind nor the peers of any transceiver but the first. */
function compareAttestation(diff: Comparison): void {
  const { old, next } = diff;
  const { chain, threshold = 1, otherTransceivers = [] } = next;
  if (threshold === 1 && otherTransceivers.length === 0) return;
  const isChanged =
    threshold > (old.threshold ?? 1) || otherTransceivers.some((one) => onlyIn(chain, next, old).includes(one));
  for (const [peerChain] of entriesOf(next.inbound ?? {})) {
    if (!isChanged && old.inbound?.[peerChain]) continue;
    const needs = threshold > 1 ? `need ${threshold} attestations` : "can be attested by more than one transceiver";
    const message = `Transfers from ${peerChain} to ${chain} ${needs}, and the files show only the first one's peer. Run plan, which reads the others.`;
    diff.findings.push({ code: "route-unverified", severity: "warning", chain: peerChain, peerChain: chain, message });
  }
}

/** Compares one chain's two configs, listing the changes in the same order as a plan. */
function compareChain(diff: Comparison): void {
  const { old, next, changes } = diff;
  const { chain, paused, threshold, pauser, owner, wormhole } = next;
  if (old.manager !== undefined) compareFacts(diff);
  else note(diff, "chain-added", `${chain} is added, with the manager ${next.manager}.`);

  const pause: Change[] = isSet(diff, "pause", old.paused, paused)
    ? [{ kind: "paused", chain, before: old.paused ?? null, after: paused }]
    : [];
  if (paused) changes.push(...pause);
  compareAdditions(diff);
  compareClosings(diff);
  if (!next.retired) compareRoutes(diff);
  if (isSet(diff, "threshold", old.threshold, threshold)) {
    changes.push({ kind: "threshold", chain, before: old.threshold ?? null, after: threshold });
  }
  compareRemovals(diff);
  if (!next.retired) compareAttestation(diff);
  if (!paused) changes.push(...pause);
  if (isSet(diff, "pauser", old.pauser, pauser))
    changes.push({ kind: "pauser", chain, before: old.pauser ?? null, after: pauser });
  const [before, after] = [old.wormhole?.pauser, wormhole?.pauser];
  if (isSet(diff, "transceiver pauser", before, after)) {
    const transceiver = wormhole?.address ?? "wormhole";
    changes.push({ kind: "transceiver-pauser", chain, transceiver, before: before ?? null, after });
  }
  if (isSet(diff, "owner", old.owner, owner))
    changes.push({ kind: "owner", chain, before: old.owner ?? null, after: owner });
}

/** What changes between two files, without reading any chain. The changes are for display, and cannot be encoded. */
export function diffDeployments(old: Deployment, next: Deployment): Diff {
  const diff: Diff = { changes: [], findings: [] };
  if (old.network !== next.network) {
    const message = `The network changes from ${old.network} to ${next.network}: these are two deployments.`;
    diff.findings.push({ code: "field-changed", severity: "warning", message });
  }
  const endpoints = { old: endpointsOf(old), next: endpointsOf(next) };
  for (const desired of next.chains) {
    const earlier = old.chains.find(({ chain }) => chain === desired.chain) ?? {};
    compareChain({ ...diff, endpoints, old: earlier, next: desired });
  }
  diff.findings.push(...ignoredLimits(diff.changes.filter(({ chain }) => endpoints.old.has(chain))));
  for (const { chain } of old.chains.filter(({ chain }) => !endpoints.next.has(chain))) {
    if (old.retired?.includes(chain) && next.retired?.includes(chain)) continue;
    const message = `${chain} is gone from the file. Its manager keeps running, and is no longer checked or paused from here.`;
    diff.findings.push({ code: "chain-removed", severity: "warning", chain, message });
  }
  return diff;
}
