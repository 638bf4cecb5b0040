import fc from "fast-check";
import { expect, it } from "vitest";
import { vote } from "@/lib/rpc/vote";

const now = 10_000;
/** "X@100": the value X at block 100. Block 100 is now, and blocks take 2 s. "X@900/0" gives its own age in seconds. */
function answer(text: string) {
  const [value, block, age] = text.split(/[@/]/);
  return { value, block: Number(block), time: now - (age ? Number(age) : (100 - Number(block)) * 2) };
}

function decide(rounds: Record<string, string>, final = false) {
  const voters: any = Object.entries(rounds).map(([name, text]) => ({ name, answers: text.split(" ").map(answer) }));
  const result = vote(voters, { same: Object.is, now, final });
  if (result.outcome !== "decided") return result.outcome;
  const names = (some: Iterable<any>) =>
    [...some]
      .map(({ name }) => name)
      .sort()
      .join("");
  const [{ value }] = result.agreed.values() as any;
  return `${value} by ${names(result.agreed.keys())}, odd [${names(result.disagreed)}], lagging [${names(result.lagging)}]`;
}

it.each<[string, Record<string, string>, string]>([
  ["agreement a block apart", { a: "X@100", b: "X@99" }, "X by ab, odd [], lagging []"],
  ["agreement about an old block", { a: "X@100", b: "X@50" }, "X by a, odd [], lagging [b]"],
  ["one behind a majority", { a: "X@99 X@99", b: "Y@100 Y@100", c: "Y@100 Y@100" }, "Y by bc, odd [], lagging [a]"],
  ["a majority far behind", { a: "X@50", b: "X@50", c: "Y@100" }, "Y by c, odd [], lagging [ab]"],
  ["a majority just behind", { a: "X@99", b: "X@99", c: "Y@100" }, "open"],
  ["one that catches up", { a: "X@99 Y@100", b: "Y@100 Y@100" }, "Y by ab, odd [], lagging []"],
  ["a busy chain", { a: "X@97 Y@98", b: "Y@98 Z@100" }, "Y by ab, odd [], lagging []"],
  ["a contradiction, at one look", { a: "X@100", b: "Y@100", c: "Y@100" }, "open"],
  ["a lasting contradiction", { a: "X@100 X@100", b: "Y@100 Y@100", c: "Y@100 Y@100" }, "Y by bc, odd [a], lagging []"],
  ["one against one", { a: "X@100 X@100", b: "Y@100 Y@100" }, "split"],
  ["a liar whom only a lagging node backs", { a: "X@100 X@100", b: "X@50 X@50", c: "Y@100 Y@100" }, "split"],
  ["a liar backed by a node just behind", { a: "X@100 X@100", b: "X@99 X@99", c: "Y@100 Y@100" }, "open"],
  [
    "a block that never comes",
    { a: "Y@900/2 Y@900/2", b: "X@99 X@100", c: "X@99 X@100" },
    "X by bc, odd [a], lagging []",
  ],
])("judges %s", (_name, rounds, expected) => {
  expect(decide(rounds)).toBe(expected);
});

it("never lets one liar beat two endpoints that are in step with the clock", () => {
  const lie = fc.tuple(fc.integer({ min: 0, max: 300 }), fc.integer({ min: -500, max: 500 }));
  const honest = fc.integer({ min: 95, max: 99 });
  fc.assert(
    fc.property(lie, lie, honest, honest, fc.boolean(), (first, second, b, c, final) => {
      const a = [first, second].map(([block, age]) => `Y@${block}/${age}`).join(" ");
      const result = decide({ a, b: `X@${b} X@${b + 1}`, c: `X@${c} X@${c + 1}` }, final);
      expect(result).toMatch(final ? /^X by bc/ : /^(X by bc|open)/);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
