import { changeFault, kindOf, step, type Change } from "../changes/change";
import type { Problem } from "../problem";
import type { ChainState, Readings } from "../state";

/** The peers among these changes that differ from what their own chain shows, or cannot be checked against it. */
export function unverifiedPeers(changes: Change[], readings: Readings): Problem[] {
  return changes.flatMap((change) => {
    const message = kindOf(change).verify?.(change, readings) ?? null;
    return message === null ? [] : [{ message }];
  });
}

/** Checks one chain's changes from a form, a fix or a decoder against the same rules as a plan. */
export function validateChanges(state: ChainState, changes: Change[], readings: Readings): Problem[] {
  const problems: Problem[] = [];
  let current = state;
  for (const [i, change] of changes.entries()) {
    const around = { previous: changes[i - 1], next: changes[i + 1] };
    const message = changeFault(current, change) ?? kindOf(change).orderFault?.(current, change, around) ?? null;
    problems.push(...(message === null ? unverifiedPeers([change], readings) : [{ message }]));
    current = step(current, change);
  }
  return problems;
}
