import { fromUniversal, toUniversal, ZERO_UNIVERSAL, type Address } from "../address";
import { axelarNameOf, axelarPeerFault } from "../axelar";
import { platformOf, traitsOf } from "../chains";
import { settingOf } from "../changes/apply";
import { kindOf, type Change, type ChangeOf } from "../changes/change";
import { isPeer, peerFault } from "../changes/peer";
import { isTokenRight } from "../changes/token-right";
import { isClosedPeer } from "../closed";
import { emitterIn, peerAddressOf, type Deployment, type DesiredChain } from "../deployment";
import type { Finding } from "../finding";
import { stateOf, type Readings } from "../state";
import { namedTransceivers } from "../transceivers";
import { notClosed, notRetired } from "./closed";
import { toFindings, type Observation } from "./observation";

// The checks on a transaction that need no chain. They run whether or not its chain was read.

type Peer = ChangeOf<"manager-peer" | "transceiver-peer">;

interface Scope {
  deployment: Deployment;
  desired: DesiredChain;
  readings: Readings;
}

const isZero = (address: Address): boolean => toUniversal(address) === ZERO_UNIVERSAL;

/** What another chain must register as this one's peer. Empty where the file does not say. */
function peerAddresses(remote: DesiredChain, change: Peer): Address[] {
  if (platformOf(remote.chain) === null) return [];
  if (change.kind === "manager-peer") return [peerAddressOf(remote) ?? []].flat();
  if (change.axelar) return [...(remote.otherTransceivers ?? []), ...(remote.oldTransceivers ?? [])];
  if (remote.wormhole?.address === undefined || peerAddressOf(remote) === null) return [];
  return namedTransceivers(remote).map((address) => emitterIn(remote, address));
}

function checkPeer({ deployment, desired, readings }: Scope, change: Peer): Observation[] {
  const { chain, peerChain, kind } = change;
  const about = { severity: "critical", chain, peerChain } as const;
  const mismatch = (message: string): Observation[] => [{ code: "peer-mismatch", ...about, message }];
  const given = change.kind === "manager-peer" ? change.after.address : change.after;
  if (peerChain === chain) return mismatch(`${chain} would have a peer for its own chain id.`);
  if (desired.retired) return [];
  if (desired.closed?.includes(peerChain)) {
    if (kind === "transceiver-peer" || isClosedPeer(given)) return [];
    return [notClosed(desired, peerChain, `would accept transfers from ${peerChain}`)];
  }
  const remote = deployment.chains.find((other) => other.chain === peerChain);
  if (remote === undefined) {
    const message = `It sets a peer for ${peerChain}, which the file does not list.`;
    return [{ code: "peer-unlisted", ...about, message }];
  }
  // A reading shows every transceiver, and the file need not.
  if (kind === "transceiver-peer" && stateOf(readings, peerChain) !== null) return [];
  const right = peerAddresses(remote, change);
  const subject = `The ${kind.replace("-", " ")} for ${peerChain} would be ${fromUniversal(peerChain, given)}`;
  if (isClosedPeer(given)) return mismatch(`${subject}, which closes a route that the file does not close.`);
  if (right.length === 0) {
    const message = `${subject}, which cannot be checked against the file.`;
    return [{ code: "peer-unverified", ...about, severity: "warning", message }];
  }
  const address = right.find((candidate) => toUniversal(candidate) === given);
  if (address === undefined) return mismatch(`${subject}, but the file gives ${right.join(" or ")}.`);
  const axelar = change.kind === "transceiver-peer" && change.axelar;
  const fault = axelar && axelarPeerFault(axelar, { address, name: axelarNameOf(deployment.network, remote) });
  return fault ? mismatch(`The Axelar peer for ${peerChain} ${fault}.`) : [];
}

/** Why an address could never do the job that a change gives it. */
function targetFault(desired: DesiredChain, change: Change): string | null {
  const { chain, manager, token, multisigs } = desired;
  if (change.kind === "upgrade" || change.kind === "transceiver-add") {
    const address = change.kind === "upgrade" ? change.after.address : change.after;
    return isZero(address) ? "There is no code at the zero address." : null;
  }
  if (change.kind !== "owner") return null;
  const { after } = change;
  if (isZero(after)) return "Nobody could act as the zero address. Name a multisig.";
  if ([manager, token, ...namedTransceivers(desired)].includes(after))
    return `${after} is one of the deployment's own contracts. As the owner it could never act.`;
  const isAccount = traitsOf(chain).multisigsHaveVaults && multisigs?.includes(after);
  return isAccount ? `${after} is a Squads multisig account, which can sign nothing. Name its vault.` : null;
}

/** Why the contracts would refuse a change, whatever they hold now. */
function refusal(change: Change, earlier: Change[]): string | null {
  const { ntt } = traitsOf(change.chain);
  const last = earlier.findLast((other) => settingOf(other) === settingOf(change));
  if (change.kind === "threshold" && change.after < 1) return "A threshold is at least 1.";
  if (change.kind === "paused" && !ntt.acceptsRepeatedPause && last?.after === change.after)
    return `It ${change.after ? "pauses" : "unpauses"} twice.`;
  if (change.kind === "transceiver-peer" && last)
    return `It sets a transceiver's peer for ${change.peerChain} twice, and that can be set only once.`;
  if ((change.kind === "transceiver-add" || change.kind === "transceiver-remove") && last?.kind === change.kind)
    return `It ${change.kind === "transceiver-add" ? "adds" : "removes"} the same transceiver twice.`;
  if (change.kind !== "manager-peer" || ntt.acceptsPeerWithoutDecimals) return null;
  return change.after.decimals === 0 ? "A peer's token must have decimals." : peerFault(change, change.after.address);
}

/** A role for an address that the file does not name. No check of the resulting state would catch it. */
function checkHolder(desired: DesiredChain, change: Change): Observation[] {
  const { kind, chain, after } = change;
  if (isTokenRight(change)) {
    if (after === desired.manager || isZero(change.after)) return [];
    const message = `It makes ${change.after} a ${kind} of the token on ${chain}. That is not the manager, ${desired.manager}.`;
    return [{ code: "holder-unlisted", severity: "critical", chain, message }];
  }
  if (change.kind === "transceiver-add") {
    const named = namedTransceivers(desired).map((address) => emitterIn(desired, address));
    if (named.includes(emitterIn(desired, change.after))) return [];
    const message = `It enables the transceiver ${change.after}, which is not in the file.`;
    return [{ code: "transceiver-unlisted", severity: "critical", chain, message }];
  }
  const named = kindOf(change).holderInFile?.(desired);
  if (named === undefined || named === after) return [];
  const message = `It makes ${String(after)} the ${kind.replace("-", " ")} on ${chain}, where the file names ${named}.`;
  return [{ code: "holder-unlisted", severity: "warning", chain, message }];
}

function checkReopening(desired: DesiredChain, change: Change): Observation[] {
  if (desired.retired) return change.kind === "paused" && !change.after ? [notRetired(desired, "would not be")] : [];
  if (change.kind !== "inbound-limit" || change.ignored || change.after.units === 0n) return [];
  const { peerChain } = change;
  return desired.closed?.includes(peerChain)
    ? [notClosed(desired, peerChain, "would have an inbound limit above 0 for it")]
    : [];
}

/** What is wrong with one chain's changes by the file and the contracts' fixed rules. */
export function checkChanges(deployment: Deployment, changes: Change[], readings: Readings = {}): Finding[] {
  const found = changes.flatMap((change, i): Observation[] => {
    const { chain } = change;
    const desired = deployment.chains.find((candidate) => candidate.chain === chain);
    if (desired === undefined) return [];
    const [unsafe, refused] = [targetFault(desired, change), refusal(change, changes.slice(0, i))];
    return [
      ...(unsafe ? [{ code: "unsafe-target", severity: "critical", chain, message: unsafe } as const] : []),
      ...(isPeer(change) ? checkPeer({ deployment, desired, readings }, change) : []),
      ...checkHolder(desired, change),
      ...checkReopening(desired, change),
      ...(refused ? [wouldFail(change, refused)] : []),
    ];
  });
  return toFindings(found);
}

export function wouldFail({ chain }: Pick<Change, "chain">, reason: string): Observation {
  return { code: "would-fail", severity: "warning", chain, message: `It would fail. ${reason}` };
}

/** What the chains showed of some changes, and then whatever else the file shows. */
export function withFileChecks(
  found: Finding[],
  { deployment, changes, readings }: { deployment: Deployment; changes: Change[]; readings: Readings },
): Finding[] {
  const about = ({ code, chain, peerChain }: Finding): string => [code, chain, peerChain].join();
  const told = new Set(found.map(about));
  return [...found, ...checkChanges(deployment, changes, readings).filter((finding) => !told.has(about(finding)))];
}
