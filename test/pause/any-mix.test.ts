import fc from "fast-check";
import { parseEther } from "viem";
import { expect, it } from "vitest";
import type { Target } from "@/lib/platforms/pause/target";
import { FREE_PLAN, LIES, type Behaviour, type Fault } from "@/sandbox/rpc-proxy";
import { pauseSender } from "@/sandbox/signers";
import { snapshotChains } from "../support/proposals";
import {
  armed,
  behind,
  eventually,
  isPaused,
  sandbox,
  sepolia,
  startPress,
  stopProviders,
  useSandbox,
} from "./support";

useSandbox({ evm: 1 });

const numRuns = Number(process.env.PAUSE_RUNS ?? 12);
const seed = Number(process.env.PAUSE_SEED ?? 10);

const FAULTS: Fault[] = ["hang", "stall", "reset", "429", "html", "html-200", "401", "402", "500", "no-backend"];
FAULTS.push("odd-error", "nulls", "redirect", "huge", "json-rate-limit", "echo-address", "lose-answer");

const latencyMs = fc.constantFrom(0, 20, 80);
const failing = fc.record({ fault: fc.constantFrom(...FAULTS), retryAfterSeconds: fc.constantFrom(0, 60) });
const deceiving = fc.record(
  {
    latencyMs,
    lies: fc.subarray(LIES, { maxLength: 4 }),
    saysPaused: fc.boolean(),
    stale: fc.boolean(),
    dropsTransactions: fc.boolean(),
    lagBlocks: fc.constantFrom(0, 1, 3),
    frozen: fc.boolean(),
    callsPerSecond: fc.constantFrom(2, 10, 100),
    maxBatch: fc.constantFrom(0, 3, 100),
  },
  { requiredKeys: ["lies"] },
);
const mix = fc.record({
  bad: fc.array(fc.oneof(failing, deceiving, deceiving), { minLength: 1, maxLength: 3 }),
  good: fc.record({ latencyMs, freePlan: fc.boolean(), position: fc.nat(3) }),
});
type Mix = typeof mix extends fc.Arbitrary<infer T> ? T : never;

async function pauseUnder({ bad, good }: Mix, target: Target, block: number) {
  const { chain, manager } = target;
  const behaviours = bad.map((given): Behaviour => {
    if ("fault" in given) return given;
    const { saysPaused, stale, lagBlocks, ...rest } = given;
    const claims = saysPaused === undefined ? undefined : { paused: saysPaused, managers: [manager] };
    return { ...rest, claims, ...(chain !== "Solana" && { lagBlocks, staleBlock: stale ? block : undefined }) };
  });
  behaviours.splice(good.position, 0, { latencyMs: good.latencyMs, ...(good.freePlan && FREE_PLAN) });
  const press = await startPress(target, await behind(chain, ...behaviours));
  try {
    await eventually(async () => {
      const saidPaused = press.last()?.phase === "paused";
      return (await isPaused(chain)) ? "paused" : saidPaused ? "ended while running" : "running";
    }).not.toBe("running");
    expect(await isPaused(chain)).toBe(true);
  } finally {
    await press.stop();
  }
}

it("pauses every chain under any mix of faults and lies, with one good endpoint", { timeout: numRuns * 20_000 }, () =>
  fc.assert(
    fc.asyncProperty(mix, async (given) => {
      const revert = await snapshotChains(sandbox);
      const balance = () => sepolia.client.getBalance({ address: pauseSender.evm.address });
      const [before, block] = [await balance(), Number(await sepolia.client.getBlockNumber({ cacheTime: 0 }))];
      try {
        await Promise.all(armed.map((target) => pauseUnder(given, target, block)));
        // Liars that outnumber the honest endpoints set the price that is believed.
        if (given.bad.length === 1) expect(before - (await balance())).toBeLessThan(parseEther("0.02"));
      } finally {
        await stopProviders();
        await revert();
      }
    }),
    { seed, numRuns, endOnFailure: true },
  ),
);
