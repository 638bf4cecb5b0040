import { toUniversal, type Address, type UniversalAddress } from "../address";
import { compareAmounts, displayAmount, type Amount } from "../amount";
import { findTraits, platformOf, type Chain } from "../chains";
import type { Change } from "../changes/change";
import type { Deployment, DesiredChain, DesiredLimit } from "../deployment";
import type { Finding, Severity } from "../finding";
import { trimLimit } from "../limits";
import { entriesOf } from "../state";
import { namedTransceivers } from "./transceivers";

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

/** Maps a transceiver's registered address and its emitter to the same value. */
function emitterOf(chain: Chain, address: Address): Address {
  return findTraits(chain)?.ntt.emitterOf(address) ?? address;
}

function endpointsOf({ chains }: Deployment): Map<Chain, Endpoint> {
  return new Map(
    chains.map(({ chain, manager, wormhole }): [Chain, Endpoint] => {
      if (platformOf(chain) === null) return [chain, {}];
      const emitter = wormhole?.address === undefined ? undefined : toUniversal(emitterOf(chain, wormhole.address));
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

function compareRoutes(diff: Comparison): void {
  const { old, next, changes, endpoints } = diff;
  const { chain } = next;
  const outbound =
    isSet(diff, "outbound limit", old.outbound, next.outbound) && limitChange(diff, old.outbound, next.outbound);
  if (outbound) changes.push({ kind: "outbound-limit", chain, ...outbound });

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
    if (values) changes.push({ kind: "inbound-limit", chain, peerChain, ...values });

    const transceiver = next.wormhole?.address;
    const kept = was !== undefined && (oldEmitter === undefined || oldEmitter === emitter);
    if (transceiver === undefined || now.emitter === undefined) continue;
    if (kept && (was.emitter === undefined || was.emitter === now.emitter)) continue;
    const before = (kept && was.emitter) || null;
    changes.push({ kind: "transceiver-peer", chain, peerChain, transceiver, before, after: now.emitter });
    if (before === null) continue;
    const message = `The transceiver peer on ${chain} for ${peerChain} can be set only once. Another takes a new transceiver on ${chain}.`;
    report(diff, { code: "change-blocked", severity: "warning", peerChain, message });
  }

  if (!isSet(diff, "routes", old.inbound, next.inbound)) return;
  for (const [peerChain] of entriesOf(old.inbound ?? {})) {
    if (peerChain in next.inbound) continue;
    const message = `The route into ${chain} from ${peerChain} is gone from the file, but a peer cannot be unset: it stays open.`;
    report(diff, { code: "route-dropped", severity: "warning", peerChain, message });
  }
}

/** The transceivers that one file names and the other does not. */
function onlyIn(chain: Chain, one: Partial<DesiredChain>, other: Partial<DesiredChain>): Address[] {
  const others = namedTransceivers(other).map((address) => emitterOf(chain, address));
  return namedTransceivers(one).filter((address) => !others.includes(emitterOf(chain, address)));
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
    if (next.otherTransceivers !== undefined && !unmanaged) {
      diff.changes.push({ kind: "transceiver-remove", chain, before, after: null });
    } else isSet(diff, `transceiver ${before}`, before, undefined);
  }
  if (old.manager !== undefined && (old.otherTransceivers === undefined) !== (next.otherTransceivers === undefined)) {
    const effect = next.otherTransceivers ? "will now be removed" : "will no longer be removed";
    const message = `A transceiver on ${chain} that the file does not name ${effect}.`;
    note(diff, "field-changed", message);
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
  compareRoutes(diff);
  compareRemovals(diff);
  if (isSet(diff, "threshold", old.threshold, threshold)) {
    changes.push({ kind: "threshold", chain, before: old.threshold ?? null, after: threshold });
  }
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
  for (const { chain } of old.chains.filter(({ chain }) => !endpoints.next.has(chain))) {
    const message = `${chain} is gone from the file. Its manager keeps running, and is no longer checked or paused from here.`;
    diff.findings.push({ code: "chain-removed", severity: "warning", chain, message });
  }
  return diff;
}
