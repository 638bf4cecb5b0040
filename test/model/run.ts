import { expect } from "vitest";
import { PRESS_MS } from "@/lib/pause/run";
import { auditInvariants, REPORTED_WITHIN_MS } from "./invariants/audit";
import { pauseInvariants } from "./invariants/pause";
import { proposalInvariants } from "./invariants/proposals";
import { startRig } from "./rig";
import { pauseSteps } from "./steps/pause";
import { proposalSteps } from "./steps/proposals";
import { Refused, type Step } from "./steps/step";
import { surroundingSteps } from "./steps/surroundings";
import { readChains, readConsole, SETTINGS, startWorld, type World } from "./world";

export const KINDS = { ...proposalSteps, ...pauseSteps, ...surroundingSteps };
const INVARIANTS = { ...proposalInvariants, ...pauseInvariants, ...auditInvariants };

/** After a step's name: the next step comes before the console has polled. */
export const UNSEEN = " (unseen)";

export interface Move {
  kind: string;
  step: Step;
  unseen: boolean;
}

/** How many steps of each kind have been carried out. One that was refused does not count. */
export type Tally = Record<string, number>;

/** Gives the next move, or null to end the run. */
export type Picker = (world: World, tally: Tally) => Move | null;

/** A press works on its own time, so wait until it has done what it can. */
async function settlePresses(world: World) {
  const { pause } = world.rig;
  await readChains(world);
  const pressed = world.chains.filter(({ pressedAt }) => pressedAt !== null);
  if (pressed.length > 0) await world.rig.runJobs();
  for (const chain of pressed) {
    const run = () => pause.host.service.runs.latest().get(`${world.rig.slug}/${chain.chain}`);
    const stage = () => (run()?.outcome === null ? run()!.progress.phase : "ended");
    const ends = Date.now() > chain.pressedAt! + PRESS_MS || (!chain.down && (chain.armed || chain.now.paused));
    await expect
      .poll(stage, { timeout: 30_000, interval: 25, message: `The press on ${chain.chain}` })
      .toBe(ends ? "ended" : chain.down ? "unreachable" : "blocked");
    if (ends) chain.pressedAt = null;
  }
  await pause.host.flush();
  await readChains(world);
}

async function poll(world: World) {
  await world.rig.poll();
  for (const chain of world.chains) {
    [chain.polled, chain.silent] = [!chain.down, chain.down];
    if (chain.down) continue;
    for (const setting of SETTINGS.filter((key) => chain.now[key] !== chain.lastPoll.settings[key])) {
      const since = chain.history.slice(chain.lastPoll.length);
      const transactions = since.filter(({ sets }) => sets[setting] === chain.now[setting]);
      chain.visible.push({ setting, transactions, at: Date.now() });
    }
    chain.lastPoll = { settings: chain.now, at: Date.now(), length: chain.history.length };
  }
}

async function check(world: World) {
  await readConsole(world);
  for (const [name, holds] of Object.entries(INVARIANTS)) {
    try {
      await holds(world);
    } catch (cause) {
      throw new Error(`It does not hold that ${name}.`, { cause });
    }
  }
}

/** Takes a step, and says whether the console let it happen. */
async function take(world: World, { step, unseen }: Move): Promise<boolean> {
  const taken = await step.run().then(
    () => true,
    (error: unknown) => {
      if (error instanceof Refused && !step.promised) return false;
      throw error;
    },
  );
  for (const chain of world.chains) chain.polled = chain.silent = false;
  await settlePresses(world);
  if (!unseen) await poll(world);
  await check(world);
  return taken;
}

/** With every RPC up, gives the watcher time to report all that it has seen. */
async function finish(world: World) {
  for (const step of KINDS["rpc up"]!.steps(world)) await step.run();
  await settlePresses(world);
  await poll(world);
  world.rig.clock.skip(REPORTED_WITHIN_MS);
  await settlePresses(world);
  await poll(world);
  await check(world);
}

/** Drives a new console with a picker's moves, and holds it to the chains after each. */
export async function run(pick: Picker, origin = ""): Promise<Tally> {
  const rig = await startRig();
  const [tally, names]: [Tally, string[]] = [{}, []];
  try {
    const world = await startWorld(rig);
    await poll(world);
    await check(world);
    for (let move = pick(world, tally); move !== null; move = pick(world, tally)) {
      names.push(move.step.name + (move.unseen ? UNSEEN : ""));
      if (await take(world, move)) tally[move.kind] = (tally[move.kind] ?? 0) + 1;
    }
    await finish(world);
    return tally;
  } catch (cause) {
    const replay = `MODEL_STEPS="${names.join("; ")}" npx vitest run test/model`;
    throw new Error(`${origin}Step ${names.length} failed. ${(cause as Error).message}\nTo replay it:\n${replay}`, {
      cause,
    });
  } finally {
    await rig.stop();
  }
}
