import { platformOf, type Chain } from "../chains";
import { applyChanges } from "../changes/apply";
import { isSideEffect, type Change } from "../changes/change";
import { attestationsOf, neededBy } from "../checks/attestations";
import { routeBreaks } from "../checks/breaks";
import { strandedBy, type Stranded, type Traffic } from "../checks/stranding";
import { openPeers } from "../closed";
import type { Finding } from "../finding";
import { stateOf, type ChainState, type Readings } from "../state";
import { findTransceiver, isRegistering } from "../transceivers";
import type { World } from "./draft";

/**
 * A send goes through every enabled transceiver, and arrives once enough of the receiver's have attested it.
 * - `register` and `peers` only add ways to attest, so they are safe in any order.
 * - `drain`: a transfer that left before them carries only the old attestations, and has to arrive first.
 * - `threshold`: each chain now gets enough from the transceivers that stay, whatever the others have done.
 * - `remove` is last, since a chain may count on a transceiver of another until its own threshold has fallen.
 */
export const STAGES = ["register", "peers", "drain", "threshold", "remove"] as const;
export type Stage = (typeof STAGES)[number];

export const STAGE_NAMES: Record<Stage, string> = {
  register: "Register the new transceivers",
  peers: "Set their peers",
  drain: "Wait for transfers underway",
  threshold: "Set the thresholds",
  remove: "Remove the old transceivers",
};

/** Where a change of transceivers stands. It follows from the file and the chains alone, so nothing of it is stored. */
export interface Migration {
  stage: Stage;
  /** For each stage, the chains that have yet to do it, as far as that is known. */
  left: Record<Stage, Chain[]>;
  /** What holds it up, other than this stage's own changes, in sentences. */
  waitingFor: string[];
  /** The transfers that have to arrive before it goes on. */
  transfers: Stranded[];
  /** The routes that the file's last stages would break. They are not built while there is one. */
  breaks: Finding[];
}

export interface MigrationOptions {
  /** Without it, no transfer is taken to be underway. */
  traffic?: Traffic;
  /** Changes that are proposed or signed, and so may execute at any time. */
  pending?: Change[];
}

const unique = <T>(items: T[]): T[] => [...new Set(items)];
const listOf = (chains: Chain[]): string => new Intl.ListFormat("en-GB").format(chains);

function registers({ listed, readings }: World, chain: Chain): boolean {
  const [state, desired] = [stateOf(readings, chain), listed.get(chain)];
  return !!state && !!desired && isRegistering(state, desired);
}

/** Whether some route into a chain gets too few attestations as things are. */
function isStarved({ readings }: World, to: ChainState): boolean {
  return openPeers(to).some((peer) => {
    const from = stateOf(readings, peer);
    return from !== null && attestationsOf(from, to).possible < neededBy(to);
  });
}

/** The stage that a change belongs to. Null for one that is safe at any time. */
function stageOf(world: World, change: Change, isMigrating: boolean): Stage | null {
  const state = stateOf(world.readings, change.chain);
  if (state === null) return null;
  if (change.kind === "transceiver-add") return "register";
  if (change.kind === "transceiver-remove") return "remove";
  if (change.kind === "threshold") {
    // A lower threshold breaks no route. It waits only so as not to weaken the mesh for longer than it must.
    return change.after > state.threshold || (isMigrating && !isStarved(world, state)) ? "threshold" : null;
  }
  if (change.kind === "transceiver-peer" && !findTransceiver(state, change.transceiver)) return "register";
  if (!("peerChain" in change) || change.peerChain === undefined) return null;
  const ends = [change.chain, change.peerChain as Chain];
  // A new route opens once both ends send through all their transceivers.
  if (!state.peers[change.peerChain]) return ends.some((end) => registers(world, end)) ? "peers" : null;
  return change.kind === "transceiver-peer" && state.transceivers.length > 1 ? "peers" : null;
}

function withChanges(world: World, changes: Change[]): World {
  const readings: Readings = { ...world.readings };
  for (const chain of unique(changes.map((change) => change.chain))) {
    const state = stateOf(readings, chain);
    const own = changes.filter((change) => change.chain === chain);
    if (state) readings[chain] = { read: "ok", state: applyChanges(state, own) };
  }
  return { ...world, readings };
}

/** The routes that the last stages would break, in any order, once all else is done. */
function breaksOf(world: World, all: Change[], options: { pending: Change[]; byCount: boolean }): Finding[] {
  const tightens = (change: Change): boolean =>
    change.kind === "transceiver-remove" || (change.kind === "threshold" && change.after > (change.before ?? 0));
  const last = all.filter(tightens);
  const ready = withChanges(
    world,
    all.filter((change) => !tightens(change)),
  );
  const found = unique(last.map(({ chain }) => chain)).flatMap((chain) => {
    const state = stateOf(ready.readings, chain);
    const changes = last.filter((change) => change.chain === chain);
    return state ? routeBreaks(ready, state, { ...options, changes, pending: [...options.pending, ...last] }) : [];
  });
  const byRoute = new Map(found.map((finding) => [`${finding.chain} ${finding.peerChain}`, finding]));
  return [...byRoute.values()];
}

/** The transfers that the last stages would strand, and the chains that may hide one. */
function drainOf(
  world: World,
  last: Change[],
  traffic: Traffic | undefined,
): { transfers: Stranded[]; unsearched: Chain[] } {
  if (traffic === undefined || last.length === 0) return { transfers: [], unsearched: [] };
  const isAbandoned = (chain: Chain, id: string): boolean =>
    world.listed.get(chain)?.abandonedTransfers?.some((given) => given === id || given === "all") ?? false;
  // What no chain is known to have sent may be forged, and must not keep its forger enabled.
  const sent = { ...traffic, transfers: traffic.transfers.filter(({ departure }) => departure) };
  const transfers = strandedBy(world.readings, last, sent).filter(
    ({ chain, transfer }) => chain && !isAbandoned(chain, transfer),
  );
  const unsearched = [...world.listed.values()].flatMap(({ chain, retired }) => {
    const state = stateOf(world.readings, chain);
    if (state === null || retired || isAbandoned(chain, "all")) return [];
    if (!last.some((change) => openPeers(state).includes(change.chain))) return [];
    // Only what left before the newest transceiver was enabled can lack its attestation.
    const newest = Math.max(0, ...Object.values(state.enabledSince ?? {}).map(({ time }) => time));
    return (traffic.scans[chain]?.time ?? -1) >= newest ? [] : [chain];
  });
  return { transfers, unsearched };
}

/** Splits all that the file asks for into what is safe in any order now, and what must wait. */
export function stageChanges(
  world: World,
  planned: Change[],
  { traffic, pending = [] }: MigrationOptions,
): { now: Change[]; later: Change[]; migration: Migration | null } {
  const all = planned.filter((change) => !isSideEffect(change));
  const chains = [...world.listed.values()].flatMap(({ chain, retired }) => (retired ? [] : [chain]));
  const registering = chains.filter((chain) => registers(world, chain));
  const isMigrating = all.some(({ kind }) => kind === "transceiver-add" || kind === "transceiver-remove");
  const stages = new Map(all.map((change) => [change, stageOf(world, change, isMigrating)]));
  const inStage = (...wanted: Stage[]): Change[] =>
    all.filter((change) => wanted.some((one) => one === stages.get(change)));
  if (inStage(...STAGES).length === 0) return { now: planned, later: [], migration: null };

  const chainsIn = (stage: Stage): Chain[] => unique(inStage(stage).map(({ chain }) => chain));
  const unread = chains.filter((chain) => platformOf(chain) !== null && stateOf(world.readings, chain) === null);
  const left: Migration["left"] = {
    register: unique([...registering, ...chainsIn("register"), ...unread]),
    // What a new transceiver needs is known once it has been read.
    peers: unique([...chainsIn("peers"), ...all.filter(isUnreadAddition(world)).map(({ chain }) => chain)]),
    drain: [],
    // A threshold that is lowered to mend a route is built at once, and still has to hold before a removal.
    threshold: unique(all.filter(({ kind }) => kind === "threshold").map(({ chain }) => chain)),
    remove: chainsIn("remove"),
  };
  const isPeered = left.register.length + left.peers.length === 0;
  const breaks = breaksOf(world, all, { pending, byCount: !isPeered });
  const last = all.filter(({ kind }) => kind === "threshold" || kind === "transceiver-remove");
  const { transfers, unsearched } = drainOf(world, isPeered && breaks.length === 0 ? last : [], traffic);
  left.drain = unique([...transfers.flatMap(({ chain }) => chain ?? []), ...unsearched]);

  const stage = STAGES.find((each) => left[each].length > 0) ?? "remove";
  const isOpen = (change: Change): boolean => {
    const own = stages.get(change);
    return !own || (own === stage && (breaks.length === 0 || !isPeered));
  };
  const count = `${transfers.length} ${transfers.length === 1 ? "transfer" : "transfers"}`;
  const waitingFor = [
    unread.length > 0 && `${listOf(unread)} must be read.`,
    transfers.length > 0 && `${count} that would be stranded must arrive, or be given up.`,
    unsearched.length > 0 && `${listOf(unsearched)} must be searched for transfers underway.`,
    breaks.length > 0 && "The last stages would break a route, and are not built.",
  ].flatMap((reason) => reason || []);
  return {
    now: all.filter(isOpen),
    later: all.filter((change) => !isOpen(change)),
    migration: { stage, left, waitingFor, transfers, breaks },
  };
}

const isUnreadAddition =
  ({ readings }: World) =>
  (change: Change): boolean =>
    change.kind === "transceiver-add" &&
    !stateOf(readings, change.chain)?.unregistered?.some(({ address }) => address === change.after);

/** Where a migration stands, in a sentence or two. */
export function describeMigration({ stage, left, waitingFor }: Migration): string {
  const at = `The transceiver migration is at stage ${STAGES.indexOf(stage) + 1} of ${STAGES.length}`;
  const name = STAGE_NAMES[stage].toLowerCase();
  return [`${at}: ${name} (${listOf(left[stage])}).`, ...waitingFor].join(" ");
}

/** What a plan says of its migration: the stage, and as warnings whatever no stage can settle. */
export function migrationFindings(migration: Migration): Finding[] {
  const blocked = migration.breaks.map(({ chain, peerChain, message }): Finding => {
    const fix = "The thresholds and the old transceivers stay until that is put right.";
    return { code: "change-blocked", severity: "warning", chain, peerChain, message: `${message} ${fix}` };
  });
  return [{ code: "migration-underway", severity: "note", message: describeMigration(migration) }, ...blocked];
}

export const isMigrationNote = ({ code }: Finding): boolean => code === "migration-underway";
