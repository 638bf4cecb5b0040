import { expect, it } from "vitest";
import { Follower } from "@/lib/tripwire/follower";

const blockFrom = (minutesAgo: number) => {
  const time = Math.floor(Date.now() / 1000) - minutesAgo * 60;
  return { block: 100 - minutesAgo, time, held: 0n, isExact: true, hash: null };
};

it("does not count a chain as checked through an endpoint that answers, but is stuck", async () => {
  let answer: object = { cursor: blockFrom(9) };
  const follower = new Follower({ sweep: async () => answer } as any, blockFrom(10));
  const after = async (next: object) => ((answer = next), await follower.sweep({} as any), follower.error);
  expect([await after(answer), follower.sweptAt]).toEqual([expect.stringContaining("the RPC is stuck"), 0]);
  expect(await after({ cursor: blockFrom(8), isBehind: true })).toBeNull();
  expect(await after({ cursor: blockFrom(1) })).toBeNull();
});

it("judges a poll's block by when it was read, since the budget can make polls rare", () => {
  const follower = new Follower({} as any, blockFrom(30));
  follower.passQuiet(blockFrom(20), Date.now() - 20 * 60_000);
  expect(follower.error).toBeNull();
  follower.passQuiet(blockFrom(20), Date.now());
  expect(follower.error).toContain("the RPC is stuck");
});
