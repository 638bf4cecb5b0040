import { actorName } from "@/lib/audit/entry";
import type { OpenIncident } from "@/lib/incidents/open";
import { holdersOf, quickestHolder, soloWallets } from "@/lib/owners/pausers";
import { viaOf } from "@/lib/owners/via";
import type { Address } from "@/lib/ntt/address";
import { platformOf, traitsOf, type Chain, type Network, type PlatformName } from "@/lib/ntt/chains";
import { unreachable } from "@/lib/platforms/pause/obstacles";
import type { Pausable } from "@/lib/platforms/pause/pauser";
import type { Obstacle, Progress } from "@/lib/platforms/pause/target";
import { onChain } from "./drill";
import { isOver, POLL_LAG_MS } from "./ending";
import { isArmed } from "./kit-gaps";
import type { Run } from "./run";
import type { PauseTarget, PauseSnapshot } from "./snapshot";
import { readinessOf, type Readiness } from "./readiness";

/** A reading older than this is too stale to show as the current state. */
const TRUSTED_MS = 120_000;

export interface ChainView extends Pausable {
  chain: Chain;
  /** Null where the console cannot govern the chain. */
  platform: PlatformName | null;
  locking: boolean;
  /** `paused` only if it was read from the chain lately. */
  state: "paused" | "running" | "unknown";
  /** Why it cannot be read now, where it was paused when last seen. */
  lostWhilePaused: Obstacle | null;
  readiness: Readiness;
  /** The fastest way to pause it, once it answers. `automatic` where a press is all that it takes. */
  route: { kind: "armed" | "wallet" | "proposal" | "none"; description: string; automatic?: boolean };
  /** The wallets that can pause it alone. */
  wallets: Address[];
  /** The tokens that its armed pause would stop on the way. */
  alsoPauses: { token: string; name: string }[];
  /** An open proposal that pauses it. */
  proposal: number | null;
  /** The latest emergency pause, while it is still relevant. */
  press: {
    status: "open" | "paused" | "stopped" | "expired";
    /** Who pressed. */
    by: string;
    /** Whether this press is what paused the chain. */
    madePause: boolean;
    pressedAt: number;
    progress: Progress;
    /** Paused, but a reorganisation could still undo that. */
    following: boolean;
    /** When a reorganisation last undid the pause. */
    undoneAt: number | null;
  } | null;
}

export interface TokenView {
  token: string;
  name: string;
  network: Network;
  chains: ChainView[];
}

/** It holds no secret. */
export interface EmergencyView {
  tokens: TokenView[];
  /** False while the database does not answer, and this comes from memory. */
  database: boolean;
  incidents: OpenIncident[];
}

/** The latest run, while it still describes the chain. */
const runOf = (target: PauseTarget): Run | null => (target.run && !isOver(target.run, target) ? target.run : null);

/** What the latest of the reading, the drill and the run found, however old. `failed` if the chain was not read since. */
function lastSeen(target: PauseTarget): { paused: boolean; at: number; failed?: boolean } | undefined {
  const { state, readError, readAt, drill } = target;
  const run = runOf(target);
  const phase = run?.progress.phase;
  const observations = [
    state && { paused: state.paused, at: readAt, failed: readError !== null },
    drill?.paused && { paused: true, at: drill.ranAt },
    run?.undoneAt && { paused: false, at: run.undoneAt },
    run && phase === "paused" && { paused: true, at: run.at + POLL_LAG_MS },
    run && phase !== "paused" && phase !== "sending" && phase !== "unreachable" && { paused: false, at: run.at },
  ];
  return observations.flatMap((observation) => observation || []).sort((a, b) => b.at - a.at)[0];
}

function stateOf(target: PauseTarget): ChainView["state"] {
  const [latest, { run, drill, readError }] = [lastSeen(target), target];
  if (latest === undefined || latest.failed || Date.now() - latest.at >= TRUSTED_MS) return "unknown";
  if (run?.outcome === null && run.progress.phase === "unreachable") return "unknown";
  // A failed poll has no time to set against a press's own reading, but the drill that follows it has.
  const silentAt = drill?.obstacles.some(({ code }) => code === "unreachable") ? drill.ranAt : 0;
  if (readError !== null && silentAt > latest.at) return "unknown";
  return latest.paused ? "paused" : "running";
}

const isStandingUnpause = ({ code }: Obstacle): boolean => code === "standing-unpause";

const signedUnpause = (proposal: number): Obstacle => ({
  code: "standing-unpause",
  message: `Proposal #${proposal} holds a fully signed unpause: whoever executes it can undo a pause.`,
  fix: "Reject it on chain.",
});

/** The last drill, unless the chain has been paused or unpaused since. */
export function chainReadiness(target: PauseTarget): Readiness {
  const drilled = readinessOf(target.drill);
  // A drill finds the unpauses that wait on chain. Signatures that were given here are known only from the proposals.
  const signed = drilled.obstacles.some(isStandingUnpause) ? [] : target.standingUnpauses.map(signedUnpause);
  const obstacles = [...drilled.obstacles, ...signed];
  if (stateOf(target) === "paused")
    return { ...drilled, status: "paused", obstacles: obstacles.filter(isStandingUnpause) };
  return drilled.status === "paused" ? readinessOf(null) : { ...drilled, obstacles };
}

function routeOf(target: PauseTarget, readiness: Readiness, mine: Address[]): ChainView["route"] {
  const { chain, state, displaces, drill } = target;
  const { executable, oneClick } = (isArmed(target) && drill?.lastAnswered) || readiness;
  if (platformOf(chain) === null) {
    return { kind: "none", description: `Not managed here. Pause it with ${chain}'s own tools.` };
  }
  if (executable) {
    const sender = traitsOf(chain).wording.pauseSender;
    return {
      kind: "armed",
      description: `Armed pause, sent by ${oneClick ? "the console" : sender}.`,
      automatic: oneClick,
    };
  }
  const solo = soloWallets(state);
  const own = solo.find(({ address }) => mine.includes(address))?.holder;
  if (own !== undefined) {
    const standing = own.signer.multisig ? `signs alone for the ${own.role} ${own.signer.name}` : `is the ${own.role}`;
    return { kind: "wallet", description: `Your wallet, which ${standing}.` };
  }
  if (state === null) return { kind: "none", description: "Not read yet, so the way to pause it is not known." };
  const holder = quickestHolder(state);
  if (holder === null) {
    return { kind: "proposal", description: "A proposal to the owner, which goes through its timelock or own tools." };
  }
  const { signer, role } = holder;
  if (signer.multisig === undefined) return { kind: "wallet", description: `The ${role}'s wallet, ${signer.address}.` };
  const { threshold, expedited } = signer.multisig;
  const votes = `${threshold} ${threshold === 1 ? "signer" : "signers"}`;
  return { kind: "proposal", description: `An expedited proposal: ${votes} of the ${expedited(role, displaces)}.` };
}

function pressOf(target: PauseTarget, state: ChainView["state"]): ChainView["press"] {
  const run = runOf(target);
  if (run === null) return null;
  const { outcome, actor, pressedAt, following, undoneAt } = run;
  const status = outcome === "found-paused" ? "paused" : (outcome ?? "open");
  const gaveUp = status === "stopped" || status === "expired";
  if (gaveUp ? state === "paused" : status === "paused" && state === "running") return null;
  // What stood in its way may have been put right since, and the drill says what does now.
  const progress: Progress = gaveUp && "obstacle" in run.progress ? { phase: "sending" } : run.progress;
  const [by, madePause] = [actorName(actor), outcome === "paused"];
  return { status, by, madePause, pressedAt, progress, following: following !== null, undoneAt };
}

/** The armed pauses count too, since they still work when the last reading is old or missing. */
function pausersOf({ state, safePauses, squadsPauses }: PauseTarget): Pausable["pausers"] {
  const all = [
    ...holdersOf(state).map((holder) => ({ multisig: holder.signer.multisig?.address ?? null, via: viaOf(holder) })),
    ...safePauses.map(({ safe, via }) => ({ multisig: safe, via })),
    ...squadsPauses.map(({ multisig }) => ({ multisig, via: null })),
  ];
  return [...new Map(all.map((pauser) => [`${pauser.multisig}/${pauser.via}`, pauser])).values()];
}

function chainView({ targets }: PauseSnapshot, target: PauseTarget, mine: Address[]): ChainView {
  const { chain, manager, locking, proposal, drill } = target;
  const [state, readiness] = [stateOf(target), chainReadiness(target)];
  const lost = state === "unknown" && lastSeen(target)?.paused === true;
  const along = state === "paused" ? [] : (drill?.alsoPauses ?? []);
  return {
    ...{ chain, manager, locking, state, readiness, proposal },
    platform: platformOf(chain),
    lostWhilePaused: lost ? unreachable(chain, target.readError ?? "It has not answered lately.") : null,
    route: routeOf(target, readiness, mine),
    wallets: soloWallets(target.state).map(({ address }) => address),
    pausers: pausersOf(target),
    alsoPauses: onChain(targets, target)
      .filter((other) => along.includes(other.manager))
      .map(({ token, name }) => ({ token, name })),
    press: pressOf(target, state),
  };
}

/** Every token and chain, from memory. `mine` are the viewer's own wallets. */
export function tokenViews(snapshot: PauseSnapshot, mine: Address[] = []): TokenView[] {
  const tokens = new Map(snapshot.targets.map(({ token, name, network }) => [token, { token, name, network }]));
  return [...tokens.values()].map((token) => ({
    ...token,
    chains: snapshot.targets
      .filter((target) => target.token === token.token)
      .sort((a, b) => Number(b.locking) - Number(a.locking))
      .map((target) => chainView(snapshot, target, mine)),
  }));
}
