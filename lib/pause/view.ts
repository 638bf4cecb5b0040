import { actorName } from "@/lib/audit/entry";
import { holdersOf, quickestHolder, soloWallets } from "@/lib/owners/pausers";
import { viaOf } from "@/lib/owners/via";
import type { Address } from "@/lib/ntt/address";
import { platformOf, traitsOf, type Chain, type Network, type PlatformName } from "@/lib/ntt/chains";
import type { Pausable } from "@/lib/platforms/pause/pauser";
import type { Progress } from "@/lib/platforms/pause/target";
import { onChain } from "./drill";
import type { PauseTarget, PauseSnapshot } from "./snapshot";
import { readinessOf, type Readiness } from "./readiness";

/** A reading older than this is too stale to show as the current state. */
const TRUSTED_MS = 120_000;
/** Allows for a poll that began before a pause landed and was stored after it. */
const POLL_LAG_MS = 10_000;

export interface ChainView extends Pausable {
  chain: Chain;
  /** Null where the console cannot govern the chain. */
  platform: PlatformName | null;
  locking: boolean;
  /** `paused` only if it was read from the chain lately. */
  state: "paused" | "running" | "unknown";
  readiness: Readiness;
  /** The fastest way to pause it. */
  route: { kind: "armed" | "wallet" | "proposal" | "none"; description: string };
  /** The wallets that can pause it alone. */
  wallets: Address[];
  /** The tokens that its armed pause would stop on the way. */
  alsoPauses: { token: string; name: string }[];
  /** An open proposal that pauses it. */
  proposal: number | null;
  /** The latest emergency pause, while it is still relevant. */
  press: {
    status: "open" | "paused" | "stopped" | "expired";
    by: string;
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
}

function stateOf(target: PauseTarget): ChainView["state"] {
  const { state, current, readAt, drill, run } = target;
  const phase = run?.progress.phase;
  const observations = [
    current && state && { paused: state.paused, at: readAt },
    drill?.paused && { paused: true, at: drill.ranAt },
    run?.undoneAt && { paused: false, at: run.undoneAt },
    run && phase === "paused" && { paused: true, at: run.at + POLL_LAG_MS },
    run && phase !== "paused" && phase !== "sending" && phase !== "unreachable" && { paused: false, at: run.at },
  ].flatMap((observation) => (observation && Date.now() - observation.at < TRUSTED_MS ? [observation] : []));
  const [latest] = observations.sort((a, b) => b.at - a.at);
  if (latest === undefined || (run?.outcome === null && phase === "unreachable")) return "unknown";
  return latest.paused ? "paused" : "running";
}

/** The last drill, unless the chain has been paused or unpaused since. */
export function chainReadiness(target: PauseTarget): Readiness {
  const readiness = readinessOf(target.drill);
  const state = stateOf(target);
  if (state === "paused") {
    const obstacles = readiness.obstacles.filter(({ code }) => code === "standing-unpause");
    return { ...readiness, status: "paused", obstacles };
  }
  return readiness.status === "paused" ? readinessOf(null) : readiness;
}

function routeOf(target: PauseTarget, { executable, oneClick }: Readiness, mine: Address[]): ChainView["route"] {
  const { chain, state, displaces } = target;
  if (platformOf(chain) === null) {
    return { kind: "none", description: `Not managed here. Pause it with ${chain}'s own tools.` };
  }
  if (executable) {
    const sender = traitsOf(chain).wording.pauseSender;
    return { kind: "armed", description: `Armed pause, sent by ${oneClick ? "the console" : sender}.` };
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

function pressOf({ run }: PauseTarget, state: ChainView["state"]): ChainView["press"] {
  if (run === null) return null;
  const { outcome, actor, pressedAt, progress, following, undoneAt } = run;
  const status = outcome === "found-paused" ? "paused" : (outcome ?? "open");
  const overtaken = status === "paused" ? state === "running" : status !== "open" && state === "paused";
  return overtaken
    ? null
    : { status, by: actorName(actor), pressedAt, progress, following: following !== null, undoneAt };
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
  const along = state === "paused" ? [] : (drill?.alsoPauses ?? []);
  return {
    ...{ chain, manager, locking, state, readiness, proposal },
    platform: platformOf(chain),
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
