import { expect } from "vitest";
import { momentOf, type World } from "../world";

/** One thing that someone does. Its name is what a replay gives. */
export interface Step {
  name: string;
  run(): Promise<unknown>;
  /** Whether the console has just offered it on fresh facts, and so may not refuse it. */
  promised?: boolean;
}

export interface StepKind {
  /** How often it is picked, among the kinds that have a step to offer. */
  weight: number;
  steps(world: World): Step[];
}

/** The console said no, as it may to someone who acts on an old page, or while an RPC is down. */
export class Refused extends Error {}

export async function call({ rig }: World, method: string, path: string, input?: unknown) {
  const { status, body, text } = await rig.admin.call(method, path, input);
  if ([400, 409, 503].includes(status)) throw new Refused(body.errors[0].message);
  expect(status, `${method} ${path} answered ${text}`).toBeLessThan(300);
  return body;
}

export function noteProposal(world: World, id: number, by: "plan" | "revert" | "pause" | "unpause") {
  if (!world.made.has(id)) world.made.set(id, { by, at: momentOf(world) });
}
