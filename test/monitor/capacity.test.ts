import { afterAll, beforeAll, beforeEach, describe, expect, it } from "vitest";
import type { Db } from "@/lib/db";
import type { ChainState } from "@/lib/ntt/state";
import { capacityHistory, supplyHistory } from "@/lib/monitor/capacity/history";
import { pruneCapacity, recordCapacity } from "@/lib/monitor/capacity/record";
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
