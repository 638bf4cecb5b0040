import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import { peakUse } from "@/components/monitor/capacity-chart";
import type { Db } from "@/lib/db";
import type { ChainState } from "@/lib/ntt/state";
import { capacityHistory, supplyHistory } from "@/lib/monitor/capacity/history";
import { RANGE_NAMES, type RangeName } from "@/lib/monitor/capacity/ranges";
import { pruneCapacity, recordCapacity, recordOutage } from "@/lib/monitor/capacity/record";
import { testDb } from "../support/db";

const MINUTE = 60_000;
const DAY = 1440 * MINUTE;
const START = Date.UTC(2026, 0, 1);
let db: Db;

beforeAll(async () => void (db = await testDb()));
afterAll(() => db.close());
beforeEach(() => db.capacitySample.deleteMany());

function reading({ chain = "Sepolia", mode = "locking", decimals = 1, held = 0n, limit = 1000n, capacity = 1000n }) {
  const amount = (units: bigint) => ({ units, decimals });
  const token = {
    decimals,
    locked: amount(mode === "locking" ? held : 0n),
    supply: amount(mode === "locking" ? 9999n : held),
  };
  const outbound = { limit: amount(limit), capacity: amount(capacity) };
  const state = {
    network: "Testnet",
    chain,
    manager: "m",
    mode,
    token,
    outbound,
    inbound: {},
    peers: {},
    rateLimitSeconds: 1,
  };
  return state as ChainState;
}

describe("capacity history", () => {
  it("keeps each stretch's trough, joins equal stretches, and leaves a gap where nothing was read", async () => {
    const polls: [number, bigint][] = [
      [2, 1000n],
      [5, 1000n],
      [10, 900n],
      [11, 55n],
      [12, 800n],
      [31, 55n],
    ];
    for (const [minute, capacity] of polls) await recordCapacity(db, reading({ capacity }), START + minute * MINUTE);
    const runs = async (range: "day" | "week") => {
      const { routes } = await capacityHistory(
        db,
        { network: "Testnet", chain: "Sepolia", manager: "m", range },
        START + 32 * MINUTE,
      );
      return routes.outbound.map(({ from, to, capacity }) => [
        (from - START) / MINUTE,
        (to - START) / MINUTE,
        capacity,
      ]);
    };
    expect(await runs("day")).toEqual([
      [2, 10, "100.0"],
      [10, 15, "5.5"],
      [31, 32, "5.5"],
    ]);
    expect(await runs("week")).toEqual([[2, 32, "5.5"]]);
  });

  const manager = { network: "Testnet", chain: "Sepolia", manager: "m" } as const;
  const at = (minute: number) => START + minute * MINUTE;
  const outbound = async (range: RangeName, minute: number) =>
    (await capacityHistory(db, { ...manager, range }, at(minute))).routes.outbound;
  const minutes = ({ from, to }: { from: number; to: number }) => [(from - START) / MINUTE, (to - START) / MINUTE];

  it.each(RANGE_NAMES)("keeps the peak use of a limit that was then changed, over a %s", async (range) => {
    await recordCapacity(db, reading({ limit: 100_000n, capacity: 7000n }), at(1));
    await recordCapacity(db, reading({ limit: 12_590n, capacity: 0n }), at(2));
    expect(peakUse(await outbound(range, 3))).toEqual({ units: 93_000n, decimals: 1 });
  });

  it.each(RANGE_NAMES)("shows a pause and an outage that are shorter than a sample, over a %s", async (range) => {
    await recordCapacity(db, reading({}), at(0));
    await recordCapacity(db, { ...reading({}), paused: true }, at(1));
    await recordCapacity(db, reading({}), at(2));
    for (const until of [3, 3.5]) await recordOutage(db, manager, { readAt: at(2), until: at(until) });
    await recordCapacity(db, reading({}), at(4));
    expect((await outbound(range, 5)).map((run) => [...minutes(run), run.paused])).toEqual([
      [0, 1, undefined],
      [1, 2, true],
      [2, 3, undefined],
      [4, 5, undefined],
    ]);
    expect((await supplyHistory(db, { states: [reading({})], range }, at(5))).map(minutes)).toEqual([
      [0, 3],
      [4, 5],
    ]);
  });

  it("stays small, and keeps the peak, while an RPC comes and goes", async () => {
    for (let minute = 0; minute < 30; minute++) {
      await recordCapacity(db, reading({ capacity: minute === 0 ? 1n : 1000n }), at(minute));
      await recordOutage(db, manager, { readAt: at(minute), until: at(minute + 0.5) });
    }
    const runs = await outbound("week", 30);
    expect([runs.length, peakUse(runs).units]).toEqual([12, 999n]);
  });

  it("carries on a sample that an earlier release began", async () => {
    const routes = JSON.stringify({ version: 1, since: at(1), routes: { outbound: ["1000", "55"] } });
    await db.capacitySample.create({
      data: { ...manager, range: "week", at: new Date(START), decimals: 1, held: "0", routes },
    });
    await recordCapacity(db, reading({}), at(2));
    expect(await outbound("week", 3)).toEqual([{ from: at(1), to: at(3), limit: "100.0", capacity: "5.5" }]);
  });

  it("holds no more after a year than after its longest range", async () => {
    const counts = [];
    for (let day = 0; day <= 360; day += 3) {
      await recordCapacity(db, reading({}), START + day * DAY);
      if (day !== 120 && day !== 360) continue;
      await pruneCapacity(db, START + day * DAY);
      counts.push(await db.capacitySample.count());
    }
    expect(counts).toEqual([35, 35]);
  });

  it("sums two locking chains across decimals, and only when every chain was read", async () => {
    const states = [
      reading({ held: 10n }),
      reading({ chain: "Base", held: 2500n, decimals: 3 }),
      reading({ chain: "Solana", mode: "burning", held: 300n, decimals: 2 }),
    ];
    for (const state of states) await recordCapacity(db, state, START);
    await recordCapacity(db, states[2], START + 5 * MINUTE);
    expect(await supplyHistory(db, { states, range: "day" }, START + 9 * MINUTE)).toEqual([
      { from: START, to: START + 5 * MINUTE, locked: "3.500", minted: "3.000" },
    ]);
  });
});
