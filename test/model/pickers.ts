import fc from "fast-check";
import { KINDS, UNSEEN, type Picker } from "./run";
import type { World } from "./world";

const UNSEEN_SHARE = 0.25;

const openKinds = (world: World) =>
  Object.entries(KINDS)
    .map(([kind, { weight, steps }]) => ({ kind, weight, steps: steps(world) }))
    .filter(({ steps }) => steps.length > 0);

/** Picks `length` steps by weight. With `everyKind` it goes on, for twice as many again at most, until each kind has run. */
export function seeded(seed: number, { length, everyKind = false }: { length: number; everyKind?: boolean }): Picker {
  const draws = fc.sample(fc.noBias(fc.nat(2 ** 30 - 1)), { seed, numRuns: 9 * length });
  const random = () => draws.pop()! / 2 ** 30;
  let picked = 0;
  return (world, tally) => {
    const isShort = everyKind && Object.keys(KINDS).some((kind) => !tally[kind]);
    if (picked++ >= (isShort ? 3 : 1) * length) return null;
    // A kind that has not run yet grows likelier with each step, so that even a short run has them all.
    const tickets = openKinds(world).flatMap((open) => Array(open.weight + (tally[open.kind] ? 0 : picked)).fill(open));
    const { kind, steps } = tickets[Math.floor(random() * tickets.length)];
    return { kind, step: steps[Math.floor(random() * steps.length)], unseen: random() < UNSEEN_SHARE };
  };
}

/** Takes the steps that a text names, with semicolons between them. */
export function scripted(script: string): Picker {
  const lines = script.split(";").map((line) => line.trim());
  return (world) => {
    const line = lines.shift();
    if (!line) return null;
    const open = openKinds(world).flatMap(({ kind, steps }) => steps.map((step) => ({ kind, step })));
    const move = open.find(({ step }) => step.name === line.replace(UNSEEN, ""));
    if (move) return { ...move, unseen: line.endsWith(UNSEEN) };
    throw new Error(`"${line}" cannot be done now. These can: ${open.map(({ step }) => step.name).join("; ")}.`);
  };
}
