// Random sequences of what a team does, with all that the console says held to the chains after each step.
// `npm run soak` runs MODEL_SEEDS long ones. MODEL_SEED repeats one of those, and MODEL_STEPS replays a failure.
import { randomInt } from "node:crypto";
import { expect, it } from "vitest";
import { scripted, seeded } from "./pickers";
import { useSandbox } from "./rig";
import { KINDS, run } from "./run";
import { SEQUENCES } from "./sequences";

const { MODE, MODEL_SEED, MODEL_SEEDS = "20", MODEL_STEPS } = process.env;
const patient = { timeout: 20 * 60_000 };

useSandbox();

if (MODEL_STEPS) {
  it("holds through the steps", patient, () => run(scripted(MODEL_STEPS)));
} else if (MODEL_SEED || MODE === "soak") {
  const seeds = MODEL_SEED ? [Number(MODEL_SEED)] : Array.from({ length: Number(MODEL_SEEDS) }, () => randomInt(1e9));
  it.each(seeds)("holds for seed %i", patient, async (seed) => {
    const tally = await run(seeded(seed, { length: 100 }), `MODEL_SEED=${seed}: `);
    console.info(`Seed ${seed} held through ${JSON.stringify(tally)}`);
  });
} else {
  it.each(Object.entries(SEQUENCES))("%s", (_name, steps) => run(scripted(steps)));

  it("holds through a run with every kind of step", patient, async () => {
    const tally = await run(seeded(1, { length: 50, everyKind: true }), "Seed 1: ");
    const missing = Object.keys(KINDS).filter((kind) => !tally[kind]);
    expect(missing, "The kinds of step that never ran").toEqual([]);
  });
}
