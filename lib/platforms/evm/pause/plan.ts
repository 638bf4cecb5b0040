import { callerVia } from "@/lib/owners/via";
import type { Address } from "@/lib/ntt/address";
import { REARM, UNARMED } from "@/lib/platforms/pause/obstacles";
import type { Aim } from "@/lib/platforms/pause/pauser";
import type { Obstacle, SafePause, Target } from "@/lib/platforms/pause/target";
import type { Facts } from "./look";

/** The pause with just the signatures to send, or null if the Safe or the manager would refuse them. */
function executable({ managers, safes }: Facts, pause: SafePause): SafePause | null {
  const safe = safes.get(pause.safe);
  if (safe === undefined || !managers.get(pause.manager)?.roles.includes(callerVia(pause.via, pause.safe))) return null;
  const signatures = pause.signatures.filter(({ signer }) => safe.owners.includes(signer)).slice(0, safe.threshold);
  return pause.nonce >= safe.nonce && signatures.length === safe.threshold ? { ...pause, signatures } : null;
}

/** Picks a pause for each Safe nonce in turn: a wanted manager's, else an already paused one's, else a spare one's. */
function walkNonces(
  pauses: SafePause[],
  { from, running, wanted, spare }: { from: number; running: Set<Address> } & Omit<Aim, "targets">,
): SafePause[] {
  const left = new Set(running);
  const lastChance = ({ manager }: SafePause): number =>
    Math.max(...pauses.filter((pause) => pause.manager === manager).map(({ nonce }) => nonce));
  const steps: SafePause[] = [];
  let needed = 0;
  for (let nonce = from; ; nonce++) {
    const here = pauses.filter((pause) => pause.nonce === nonce).sort((a, b) => lastChance(a) - lastChance(b));
    const useful = here.find(({ manager }) => left.has(manager) && wanted.includes(manager));
    const step =
      useful ??
      here.find(({ manager, mayFail }) => !left.has(manager) && mayFail) ??
      here.find(({ manager }) => left.has(manager) && spare.includes(manager));
    if (step === undefined) return steps.slice(0, needed);
    steps.push(step);
    left.delete(step.manager);
    if (useful) needed = steps.length;
  }
}

/** The armed transactions to execute, in order, to pause as many of the wanted managers as they can. */
export function planPauses(facts: Facts, { targets, wanted, spare }: Aim): SafePause[] {
  const pauses = targets.flatMap(({ safePauses }) => safePauses.flatMap((pause) => executable(facts, pause) ?? []));
  const running = new Set([...facts.managers].flatMap(([address, { paused }]) => (paused ? [] : [address])));
  return [...facts.safes].flatMap(([safe, { nonce }]) => {
    const own = pauses.filter((pause) => pause.safe === safe);
    const steps = walkNonces(own, { from: nonce, running, wanted, spare });
    for (const { manager } of steps) running.delete(manager);
    return steps;
  });
}

export const reaches = (steps: SafePause[], manager: Address): boolean =>
  steps.some((step) => step.manager === manager);

/** The other running managers that get paused because their armed pauses come before this manager's. */
export function bystanders({ managers }: Facts, steps: SafePause[], wanted: Address): Address[] {
  const reached = new Set(steps.map(({ manager }) => manager));
  return [...reached].filter((manager) => manager !== wanted && managers.get(manager)?.paused === false);
}

/** Why no armed pause can be executed for a running manager. */
export function whyUnplanned(facts: Facts, targets: Target[], { manager, safePauses }: Target): Obstacle {
  const roles = facts.managers.get(manager)?.roles ?? [];
  const held = safePauses.filter(({ safe, via }) => roles.includes(callerVia(via, safe)) && facts.safes.has(safe));
  const [newest] = (held.length > 0 ? held : [...safePauses]).sort((a, b) => b.nonce - a.nonce);
  if (newest === undefined) return UNARMED;
  const obstacle = (code: string, message: string, fix = REARM): Obstacle => ({ code, message, fix });
  const safe = facts.safes.get(newest.safe);
  if (held.length === 0 || safe === undefined) {
    return obstacle("role-moved", `The armed Safe ${newest.safe} is no longer the pauser or the owner.`);
  }
  if (newest.nonce < safe.nonce) {
    return obstacle("nonce-used", `The Safe has used nonce ${newest.nonce}, which killed the armed pause.`);
  }

  const everyone = targets.map((target) => target.manager);
  const along = planPauses(facts, { targets, wanted: [manager], spare: everyone });
  if (reaches(along, manager)) {
    const names = bystanders(facts, along, manager)
      .map((address) => targets.find((other) => other.manager === address)?.name)
      .join(", ");
    return obstacle("shared-nonce", `Its armed pause comes after that of ${names}.`, "Pause all tokens.");
  }
  const current = held.filter(({ nonce }) => nonce === safe.nonce);
  const [best] = current.sort((a, b) => b.signatures.length - a.signatures.length);
  if (best === undefined) {
    return obstacle("nonce-ahead", `The pause is signed for a later nonce, and the Safe is at ${safe.nonce}.`);
  }
  const valid = best.signatures.filter(({ signer }) => safe.owners.includes(signer)).length;
  const count = `${valid} of the ${safe.threshold} signatures that it needs`;
  const fix = "Have another owner sign it, then download a new pause kit.";
  return valid < best.signatures.length
    ? obstacle("owners-changed", `A signer is no longer an owner of the Safe, so the pause has ${count}.`, fix)
    : obstacle("signatures-missing", `The pause has ${count}.`, fix);
}
