import type { Overrides } from "@/lib/ntt/deployment";
import { disagreement, unreachable } from "@/lib/platforms/pause/obstacles";
import { governed, pauserFor } from "@/lib/platforms/pause/pauser";
import type { Senders } from "@/lib/platforms/pause/senders";
import type { Drill, Target } from "@/lib/platforms/pause/target";
import { connect } from "@/lib/rpc/connect";
import { askEach, type Answer } from "@/lib/rpc/each";
import type { EndpointMemories } from "@/lib/rpc/memories";
import { mostCommon } from "@/lib/rpc/urgent";

export interface DrillOptions {
  /** Every known manager, since several may share a Safe. */
  targets: Target[];
  overrides: Overrides;
  memories?: EndpointMemories;
  senders: Senders;
}

export function onChain<T extends Pick<Target, "network" | "chain">>(
  targets: T[],
  { network, chain }: Pick<Target, "network" | "chain">,
): T[] {
  return targets.filter((target) => target.network === network && target.chain === chain);
}

const keyOf = ({ value }: Answer<Drill>): string =>
  JSON.stringify([value.paused, value.armed, value.obstacles.map(({ code }) => code)]);

function wordsFor({ name, value: { paused, obstacles } }: Answer<Drill>): string {
  return `${name} finds ${paused ? "it paused" : obstacles.map(({ code }) => code).join(", ") || "it ready"}`;
}

/** Combines the endpoints' drills by majority. With none the worst result wins, so a doubtful pause is never ready. */
function judged(all: Answer<Drill>[]): Drill {
  const faults = ({ value }: Answer<Drill>): number => (value.paused ? -1 : value.obstacles.length);
  const noted = ({ value }: Answer<Drill>): number => value.notes?.length ?? 0;
  const answers = all.toSorted((a, b) => faults(b) - faults(a) || noted(a) - noted(b));
  const [common, worst] = [mostCommon(answers, keyOf)[0], answers[0]] as [Answer<Drill>, Answer<Drill>];
  // Ignore an endpoint that found no fault only because it ran fewer checks than another.
  const passedOver = (answer: Answer<Drill>): boolean => noted(answer) > noted(worst) && faults(answer) < faults(worst);
  if (answers.some(passedOver)) return judged(answers.filter((answer) => !passedOver(answer)));
  const odd = answers.filter((answer) => keyOf(answer) !== keyOf(common));
  if (odd.length === 0) return common.value;
  if (odd.length * 2 < answers.length) {
    const note = `${odd.map(wordsFor).join(", and ")}, which the other endpoints do not.`;
    return { ...common.value, notes: [...(common.value.notes ?? []), note] };
  }
  const obstacle = disagreement(`The endpoints disagree: ${all.map(wordsFor).join("; ")}.`);
  const armed = answers.some(({ value }) => value.armed);
  return { ...worst.value, armed, obstacles: [...worst.value.obstacles, obstacle] };
}

/**
 * Simulates the armed pauses of some managers of one chain at every endpoint, and checks the sender. It sends nothing,
 * and never throws.
 */
export async function drillTargets(
  drilled: Target[],
  { targets, overrides, memories, senders }: DrillOptions,
): Promise<Drill[]> {
  const [first] = drilled;
  if (first === undefined) return [];
  const { network, chain } = first;
  try {
    const pauser = await pauserFor(chain);
    const options = { targets: onChain(targets, first), drilled, sender: senders[governed(chain)] };
    const connection = connect({ network, chain, overrides, memories });
    const answers = await askEach(connection, (each) => pauser.drill(each, options));
    return drilled.map((_, i) => judged(answers.map(({ name, value }) => ({ name, value: value[i] as Drill }))));
  } catch (error) {
    return drilled.map(() => ({ paused: false, armed: false, obstacles: [unreachable(chain, error)], alsoPauses: [] }));
  }
}

export async function drillTarget(target: Target, options: DrillOptions): Promise<Drill> {
  return (await drillTargets([target], options))[0] as Drill;
}
