import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from "vitest";
import type { Db } from "@/lib/db";
import { whileHoldingLease } from "@/lib/db/lease";
import { testDb } from "../support/db";

let db: Db;
beforeAll(async () => void (db = await testDb()));
afterAll(() => db.close());

const eventually = (check: () => void) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

/** A process that wants the lease. Once `cutOff`, its queries hang, as they do when the network fails. */
function contender(name: string, seconds: number, events: string[], id: string) {
  const state = { cutOff: false, claims: 0, working: false };
  let reconnect = () => {};
  const outage = new Promise<void>((resolve) => (reconnect = resolve));
  const $executeRaw = async (...query: Parameters<Db["$executeRaw"]>) => {
    if (state.cutOff) await outage;
    return db.$executeRaw(...query).finally(() => state.claims++);
  };
  const note = (working: boolean) => {
    state.working = working;
    events.push(`${id} ${working ? "starts" : "stops"}`);
  };
  const { stop } = whileHoldingLease({ $executeRaw, lease: db.lease } as Db, {
    name,
    seconds,
    start: () => (note(true), { stop: async () => note(false) }),
  });
  onTestFinished(() => (reconnect(), stop()));
  return Object.assign(state, { stop, reconnect });
}

describe("a lease", () => {
  it("goes to one of many, and is free at once when that one stops", async () => {
    const events: string[] = [];
    const all = ["a", "b", "c", "d"].map((id) => contender("many", 600, events, id));
    await eventually(() => expect(all.map(({ claims }) => claims)).toEqual([1, 1, 1, 1]));
    expect(events).toHaveLength(1);

    await all.find(({ working }) => working)!.stop();
    const next = contender("many", 600, events, "e");
    await eventually(() => expect(next.working).toBe(true));
  });

  it("passes on from a holder that is cut off, which has stopped working by then", async () => {
    const events: string[] = [];
    const first = contender("cut", 2, events, "first");
    await eventually(() => expect(first.working).toBe(true));
    first.cutOff = true;
    const second = contender("cut", 2, events, "second");
    await eventually(() => expect(second.working).toBe(true));
    expect(events).toEqual(["first starts", "first stops", "second starts"]);

    const { claims } = first;
    first.reconnect();
    await eventually(() => expect(first.claims).toBeGreaterThan(claims + 1));
    expect(first.working && second.working).toBe(false);
  });
});
