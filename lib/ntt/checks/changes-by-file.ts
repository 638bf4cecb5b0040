import type { Address } from "../address";
import { isChain, traitsOf } from "../chains";
import type { Change } from "../changes/change";
import { ignoredLimits, isLimit } from "../changes/limit";
import { pauserMay } from "../changes/senders";
import { isSignerChange } from "../changes/signers";
import { isTokenRight, managerHas } from "../changes/token-right";
import { isClosedPeer, sendsAreLost } from "../closed";
import type { Deployment, DesiredChain, DesiredLimit } from "../deployment";
import type { Finding } from "../finding";
import { namedTransceivers } from "../transceivers";
import { wouldFail } from "./changes";
import { observeFile } from "./file";
import { keyOf, toFindings, type Observation } from "./observation";

// What a reading would tell of a transaction, with the file standing in for the chains.

/** A limit with fewer decimals than this was likely written by hand, and says nothing of the token's. */
const FEWEST_WRITTEN_DECIMALS = 6;

/** The token's decimals, if the file shows them, as one that `pull` or the `ntt` CLI wrote does. */
export function writtenDecimals({ outbound, inbound = {} }: DesiredChain): number | null {
  const decimals = Math.max(...[outbound, ...Object.values(inbound)].map((limit) => limit?.decimals ?? 0));
  return decimals < FEWEST_WRITTEN_DECIMALS ? null : decimals;
}

/** A limit of which no check can say anything. */
const UNKNOWN: DesiredLimit = { units: 1n, decimals: 0, baseUnits: true };

/** A chain's config with a change's setting as the change leaves it, or unknown. */
function withSetting(desired: DesiredChain, change: Change, isSet: boolean): DesiredChain {
  const value = <T>(after: T): T | undefined => (isSet ? after : undefined);
  if (change.kind === "pauser" || change.kind === "owner" || change.kind === "threshold")
    return { ...desired, [change.kind]: value(change.after) };
  if (!isLimit(change)) return desired;
  const limit = value({ ...change.after, ...(change.after.decimals === 0 && { baseUnits: true as const }) }) ?? UNKNOWN;
  if (change.kind === "outbound-limit") return { ...desired, outbound: limit };
  if (!isChain(change.peerChain) || desired.closed?.includes(change.peerChain)) return desired;
  return { ...desired, inbound: { ...desired.inbound, [change.peerChain]: limit } };
}

const OF_SETTINGS = [
  ...["limit-zero", "limit-unlimited", "limit-asymmetry", "pauser-is-owner"],
  ...["route-broken", "route-unverified"],
];

/** The file's own findings that these settings bring, also where the file has them already. */
function checkSettings(deployment: Deployment, desired: DesiredChain, changes: Change[]): Observation[] {
  const observe = (isSet: boolean): Observation[] => {
    const edited = changes.reduce((last, change) => withSetting(last, change, isSet), desired);
    return observeFile({ ...deployment, chains: deployment.chains.map((one) => (one === desired ? edited : one)) });
  };
  const without = new Set(observe(false).map(keyOf));
  return observe(true).filter((found) => OF_SETTINGS.includes(found.code) && !without.has(keyOf(found)));
}

function checkPeer({ chains }: Deployment, desired: DesiredChain, change: Change): Observation[] {
  if (change.kind !== "manager-peer" || desired.retired) return [];
  const { chain, peerChain, after } = change;
  if (desired.closed?.includes(peerChain)) {
    const message = `${chain} refuses transfers from ${peerChain}. ${sendsAreLost(peerChain)}`;
    return isClosedPeer(after.address) ? [{ code: "route-closed", severity: "note", chain, peerChain, message }] : [];
  }
  const remote = chains.find((other) => other.chain === peerChain);
  const decimals = remote ? writtenDecimals(remote) : null;
  if (decimals === null || decimals === after.decimals) return [];
  const message =
    `The manager peer for ${peerChain} would have ${after.decimals} decimals, but the file writes that chain's limits ` +
    `with ${decimals}. If its token has ${after.decimals}, pull the file.`;
  return [{ code: "peer-decimals", severity: "critical", chain, peerChain, message }];
}

function checkRights({ chain, manager, mode, retired }: DesiredChain, changes: Change[]): Observation[] {
  if (mode === "locking" || retired) return [];
  const loses = (kind: "minter" | "burner"): boolean =>
    changes
      .flatMap((change) => (isTokenRight(change) && change.kind === kind ? (managerHas(manager, change) ?? []) : []))
      .at(-1) === false;
  const found: Observation[] = [];
  if (loses("minter")) {
    const message = `The manager on ${chain} could not mint, so transfers to it could not complete.`;
    found.push({ code: "not-minter", severity: "critical", chain, message });
  }
  if (loses("burner")) {
    const message = `The manager on ${chain} could not burn, so transfers from it would fail.`;
    found.push({ code: "not-burner", severity: "warning", chain, message });
  }
  return found;
}

function checkThreshold(desired: DesiredChain, changes: Change[]): Observation[] {
  if (desired.wormhole?.address === undefined) return [];
  const moved = changes.filter(({ kind }) => kind === "transceiver-add" || kind === "transceiver-remove");
  const named = namedTransceivers(desired);
  const unnamed = moved.filter(({ before, after }) => !named.includes((after ?? before) as Address));
  const most = Math.max(named.length + unnamed.length, desired.threshold ?? 1);
  return changes
    .filter((change) => change.kind === "threshold" && change.after > most)
    .map((change) => wouldFail(change, `The threshold is more than the transceivers in the file, ${most}.`));
}

/** Whether the caller holds the roles. The file's owner may be one that is yet to take over, so that only warns. */
function checkCaller(desired: DesiredChain, changes: Change[], caller: Address | null): Observation[] {
  const { chain, owner, version } = desired;
  const own = changes.filter(
    (change) => !isTokenRight(change) && !isSignerChange(change) && change.kind !== "unrecognized",
  );
  const pauserOf = (change: Change): Address | undefined =>
    "transceiver" in change ? desired.wormhole?.pauser : desired.pauser;
  const needsOwner = (change: Change): boolean =>
    change.kind !== "broadcast" && !(caller === pauserOf(change) && pauserMay(change, version));
  const moves = own.findIndex(({ kind, after }) => kind === "owner" && after !== (caller ?? owner));
  if (moves >= 0 && !traitsOf(chain).ntt.ownerMustClaim && own.slice(moves + 1).some(needsOwner)) {
    const message = `The change of owner on ${chain} is not last: after it, the old owner can make no other call.`;
    return [{ code: "wrong-sender", severity: "warning", chain, message }];
  }
  const handsOver = own.some(({ kind }) => kind === "owner" || kind === "claim-owner");
  if (caller === null || owner === undefined || caller === owner || handsOver || !own.some(needsOwner)) return [];
  const message = `It comes from ${caller}, but these changes need the owner on ${chain}, which the file gives as ${owner}.`;
  return [{ code: "sender-unlisted", severity: "warning", chain, message }];
}

/** What one chain's changes would bring if the chains were as the file says. `caller` is whom the contracts would see. */
export function checkChangesByFile(
  deployment: Deployment,
  { desired, changes, caller }: { desired: DesiredChain; changes: Change[]; caller: Address | null },
): Finding[] {
  return toFindings([
    ...changes.flatMap((change) => checkPeer(deployment, desired, change)),
    ...checkRights(desired, changes),
    ...checkThreshold(desired, changes),
    ...checkCaller(desired, changes, caller),
    ...ignoredLimits(changes),
    ...checkSettings(deployment, desired, changes),
  ]);
}
