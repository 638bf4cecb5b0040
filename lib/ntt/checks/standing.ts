import type { Chain, PeerChain } from "../chains";
import type { Deployment } from "../deployment";
import type { Finding } from "../finding";
import { plan } from "../plan";
import { worldOf } from "../plan/draft";
import { entriesOf, stateOf, type ChainState, type Readings } from "../state";
import { collateralOf, observeCollateral } from "./collateral";
import { keyOf, toFindings, type Observation } from "./observation";
import { observeAll, observeSources } from "./state";

/** What earlier readings showed. */
export interface Earlier {
  /** The last state that could be read of each chain, however old. */
  last: Partial<Record<Chain, { state: ChainState }>>;
  /**
   * The last `undercollateralized` finding, until readings clear it. It cannot be worked out from `last`: supply moves
   * between chains, so an old amount beside a new one would invent a shortfall, or hide one.
   */
  shortfall?: Finding;
}

const unreachableIn = (readings: Readings): Chain[] =>
  entriesOf(readings).flatMap(([chain, { read }]) => (read === "unreachable" ? [chain] : []));

/** The shortfall that stands after these readings: the one that they show, or an earlier one that they leave open. */
export function shortfallAfter(deployment: Deployment, readings: Readings, earlier?: Finding): Finding | undefined {
  const { verdict } = collateralOf(deployment, readings);
  if (verdict === "short") return toFindings(observeCollateral(deployment, readings))[0];
  const open = verdict === "unconfirmed" || (verdict === "unknown" && unreachableIn(readings).length > 0);
  return open ? earlier : undefined;
}

/** What the settings of the unreachable chains showed when they were last read, against the others as they are now. */
function observeUnreachable(deployment: Deployment, readings: Readings, { last }: Earlier): Observation[] {
  const states = unreachableIn(readings).flatMap((chain) => last[chain]?.state ?? []);
  if (states.length === 0) return [];
  const recalled: Readings = { ...readings };
  for (const state of states) recalled[state.chain] = { read: "ok", state };
  const isRecalled = (chain?: PeerChain): boolean => states.some((state) => state.chain === chain);
  const current = new Set(observeAll(worldOf(deployment, readings)).map(keyOf));
  const planned = plan(deployment, recalled).findings.filter(({ chain }) => chain && !stateOf(readings, chain));
  return [
    ...observeAll(worldOf(deployment, recalled)).filter((found) => !current.has(keyOf(found))),
    ...planned.map(({ fix: _fix, ...finding }) => finding),
    ...states.flatMap(observeSources),
  ].filter(({ chain, peerChain }) => isRecalled(chain) || isRecalled(peerChain));
}

/** The findings that these readings cannot show, and have not cleared. None has a fix, which needs a fresh reading. */
export function standingFindings(deployment: Deployment, readings: Readings, earlier: Earlier): Finding[] {
  const found = toFindings(observeUnreachable(deployment, readings, earlier).map(({ fix: _fix, ...rest }) => rest));
  const { shortfall } = earlier;
  if (shortfall && shortfallAfter(deployment, readings, shortfall) === shortfall) found.unshift(shortfall);
  return found.map((finding) => ({
    ...finding,
    message: `${finding.message} This is from an earlier reading, and stands until a new one clears it.`,
  }));
}
