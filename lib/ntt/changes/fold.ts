import { compareAmounts, displayAmount } from "../amount";
import type { Chain, PeerChain } from "../chains";
import { isUnlimited } from "../limits";
import { entriesOf, stateOf, type Readings } from "../state";
import { kindOf, riskOf, type Change, type ChangeOf } from "./change";
import { describeChange } from "./describe";
import { RISKS, worstRisk, type Risk } from "./kind";
import { isLimit } from "./limit";
import { isPeer } from "./peer";
import { isSignerChange } from "./signers";

/** Changes that are alike in all but their chain and route, as one line. */
export interface Fold {
  /** "Doubles every limit on 9 chains". */
  text: string;
  /** The values: "10,000 → 20,000 WCT per day". Empty where the text says it all. */
  detail: string;
  risk: Risk;
  changes: Change[];
}

type Limit = ChangeOf<"outbound-limit" | "inbound-limit">;
type Group<C = Change> = [C, ...C[]];

const LONGEST_TITLE = 120;

const unique = <T>(items: T[]): T[] => [...new Set(items)];

function grouped<C>(items: C[], keyOf: (item: C) => string): Group<C>[] {
  const groups = new Map<string, Group<C>>();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.get(key)?.push(item) === undefined) groups.set(key, [item]);
  }
  return [...groups.values()];
}

function named(chains: PeerChain[]): string {
  const names = unique(chains);
  return names.length > 3 ? `${names.length} chains` : new Intl.ListFormat("en-GB").format(names);
}

const where = (changes: Change[]): string => `on ${named(changes.map(({ chain }) => chain))}`;

function valuesOf(change: Change, readings: Readings): string {
  const { before, after, note } = describeChange(change, { symbol: stateOf(readings, change.chain)?.token.symbol });
  return `${before === null ? "" : `${before} → `}${after}${note ? `, ${note}` : ""}`;
}

/** A limit's new value in thousandths of its old one, where that is exact and means something. */
function factorOf({ chain, before, after }: Limit): bigint | null {
  if (before === null || before.units === 0n || after.units === 0n) return null;
  if (isUnlimited(chain, before) || isUnlimited(chain, after)) return null;
  const from = before.units * 10n ** BigInt(after.decimals);
  const to = after.units * 10n ** BigInt(before.decimals) * 1000n;
  return to % from === 0n ? to / from : null;
}

function limitVerb(limits: Limit[]): string {
  const verbs = unique(
    limits.map(({ before, after }) =>
      before === null ? "Set" : compareAmounts(after, before) > 0 ? "Raise" : "Lower",
    ),
  );
  return verbs.length > 1 ? "Change" : `${verbs[0]}`;
}

/** "every limit" is said only where the readings show that those chains have no other. */
function whichLimits(limits: Group<Limit>, readings: Readings): string {
  const [first] = limits;
  if (limits.length === 1)
    return first.kind === "outbound-limit" ? "the outbound limit" : `the inbound limit from ${first.peerChain}`;
  const inbound = limits.filter((limit) => limit.kind === "inbound-limit");
  const chains = unique(limits.map(({ chain }) => chain));
  const has = (chain: Chain, peer: PeerChain): boolean =>
    inbound.some((limit) => limit.chain === chain && limit.peerChain === peer);
  const everyInbound = chains.every((chain) => {
    const state = stateOf(readings, chain);
    return state !== null && entriesOf(state.inbound).every(([peer]) => has(chain, peer));
  });
  const outbound = unique(limits.flatMap(({ kind, chain }) => (kind === "outbound-limit" ? [chain] : [])));
  if (inbound.length === 0) return "the outbound limit";
  if (outbound.length > 0)
    return everyInbound && outbound.length === chains.length ? "every limit" : `${limits.length} limits`;
  const peers = unique(inbound.map(({ peerChain }) => peerChain));
  if (peers.length === 1) return `the inbound limit from ${peers[0]}`;
  return everyInbound && first.before !== null ? "every inbound limit" : `${limits.length} inbound limits`;
}

function limitHeadline(limits: Group<Limit>, readings: Readings): string {
  const which = `${whichLimits(limits, readings)} ${where(limits)}`;
  const factor = factorOf(limits[0]);
  if (factor === 2000n) return `Double ${which}`;
  if (factor === 500n) return `Halve ${which}`;
  const headline = `${limitVerb(limits)} ${which}`;
  if (factor === null || limits.length === 1) return headline;
  if (factor > 2000n) return `${headline}, ${displayAmount({ units: factor, decimals: 3 })}×`;
  return `${headline} by ${displayAmount({ units: factor > 1000n ? factor - 1000n : 1000n - factor, decimals: 1 })}%`;
}

function limitDetail(limits: Group<Limit>, readings: Readings): string {
  const largest = limits.reduce((a, b) => (compareAmounts(b.after, a.after) > 0 ? b : a));
  const smallest = limits.reduce((a, b) => (compareAmounts(b.after, a.after) < 0 ? b : a));
  const [most, least] = [valuesOf(largest, readings), valuesOf(smallest, readings)];
  return most === least ? most : `The largest, on ${largest.chain}: ${most}`;
}

/** How a new peer opens a route, or null if it must stand alone: without its pair, or not what its chain shows. */
function openingOf(change: Change, all: Change[], readings: Readings): "both ends" | "one end" | null {
  if (!isPeer(change)) return null;
  const newPeers = (chain: PeerChain, peer: PeerChain): Change[] =>
    all.filter((other) => isPeer(other) && other.before === null && other.chain === chain && other.peerChain === peer);
  const opens = (peers: Change[]): boolean =>
    unique(peers.map(({ kind }) => kind)).length === 2 && peers.every((peer) => !kindOf(peer).verify?.(peer, readings));
  const own = newPeers(change.chain, change.peerChain);
  if (!own.includes(change) || !opens(own)) return null;
  return opens(newPeers(change.peerChain, change.chain)) ? "both ends" : "one end";
}

function routeHeadline(changes: Change[], opening: "both ends" | "one end"): string {
  const peers = changes.filter(isPeer);
  const ends = peers.flatMap(({ chain, peerChain }) => [chain, peerChain]);
  const hub = ends.find((end) => peers.every(({ chain, peerChain }) => chain === end || peerChain === end));
  const count = unique(peers.map(({ chain, peerChain }) => `${[chain, peerChain].sort()}`)).length;
  if (opening === "one end")
    return `Open one end of ${count === 1 ? `the route to ${peers[0]?.peerChain}` : `${count} routes`} ${where(peers)}`;
  return hub
    ? `Connect ${hub} with ${named(ends.filter((end) => end !== hub))}`
    : `Open ${count} routes ${where(peers)}`;
}

interface Line extends Omit<Fold, "text"> {
  /** In the imperative, with a verb that takes a plain "s". */
  headline: string;
  opensRoutes: boolean;
}

const actOf = (change: Change): string =>
  kindOf(change).headline?.(change) ?? `Change the ${describeChange(change).subject}`;

function linesOf(changes: Change[], readings: Readings): Line[] {
  const riskIn = (change: Change): Risk => riskOf(change, stateOf(readings, change.chain) ?? undefined);
  const openings = new Map(changes.map((change) => [change, openingOf(change, changes, readings)]));
  function likeness(change: Change): string {
    const opening = openings.get(change);
    if (opening) return opening;
    if (isLimit(change)) return JSON.stringify(["limit", `${factorOf(change) ?? valuesOf(change, readings)}`]);
    // Nobody knows what an unrecognised call does, so no two are known to be alike.
    const alone = change.kind === "unrecognized" && changes.indexOf(change);
    // Each multisig has an address of its own, and the same change to all of them is one act.
    const subject = isSignerChange(change) ? "" : describeChange(change).subject;
    return JSON.stringify([change.kind, subject, valuesOf(change, readings), riskIn(change), alone]);
  }
  return grouped(changes, likeness).map((group): Line => {
    const [first] = group;
    const opening = openings.get(first);
    const line = { changes: group, risk: worstRisk(group.map(riskIn)), opensRoutes: Boolean(opening) };
    if (opening) return { ...line, headline: routeHeadline(group, opening), detail: "" };
    if (!isLimit(first))
      return { ...line, headline: `${actOf(first)} ${where(group)}`, detail: valuesOf(first, readings) };
    const limits = group as Group<Limit>;
    return { ...line, headline: limitHeadline(limits, readings), detail: limitDetail(limits, readings) };
  });
}

/**
 * Folds like changes together. Each change is in exactly one fold, and one that differs from the rest in its kind,
 * value, factor or risk gets a line of its own. The riskiest come first, and of those the largest.
 */
export function foldChanges(changes: Change[], readings: Readings): Fold[] {
  return linesOf(changes, readings)
    .sort((a, b) => RISKS.indexOf(a.risk) - RISKS.indexOf(b.risk) || b.changes.length - a.changes.length)
    .map(({ headline, opensRoutes: _opensRoutes, ...fold }) => ({ ...fold, text: headline.replace(" ", "s ") }));
}

/** A proposal's default title: "Double every limit on 9 chains". It counts whatever it has no room to name. */
export function titleOf(changes: Change[], readings: Readings): string {
  const lines = linesOf(changes, readings);
  // A new route's first limit is part of opening it.
  const connects = lines.some(({ opensRoutes }) => opensRoutes);
  const told = lines.filter(({ changes }) => !(connects && changes.every((c) => isLimit(c) && c.before === null)));
  const topicOf = ({ opensRoutes, headline, changes: [first] }: Line): string =>
    opensRoutes || !first ? headline : isLimit(first) ? "limits" : actOf(first);
  const topics = grouped(told, topicOf).map((same) => {
    const all = same.flatMap((line) => line.changes);
    const limits = all.filter(isLimit);
    const act = limits.length > 0 ? `${limitVerb(limits)} limits` : topicOf(same[0]);
    const phrase = same.length === 1 ? same[0].headline : `${act} ${where(all)}`;
    return { phrase, count: all.length, permanent: same.some(({ risk }) => risk === "permanent") };
  });
  topics.sort((a, b) => Number(b.permanent) - Number(a.permanent));

  for (let shown = topics.length; shown > 0; shown--) {
    const phrases = topics
      .slice(0, shown)
      .map(({ phrase }, i) => (i > 0 ? phrase.replace(/^./, (c) => c.toLowerCase()) : phrase));
    const rest = topics.slice(shown).reduce((sum, { count }) => sum + count, 0);
    const title = [...phrases, ...(rest > 0 ? [`${rest} more ${rest === 1 ? "change" : "changes"}`] : [])].join("; ");
    if (title.length <= LONGEST_TITLE) return title;
  }
  return changes.length === 0 ? "" : `Change the deployment ${where(changes)}`;
}
