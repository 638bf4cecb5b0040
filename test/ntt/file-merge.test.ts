import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { differingFields, mergeDeployments } from "@/lib/ntt/file";
import { clean, edited, evm, sample } from "./file-support";

const OUTBOUND = "chains.Base.limits.outbound";
const merge = (ours: Record<string, unknown>, theirs: Record<string, unknown>, options: object = {}) =>
  mergeDeployments({ base: clean, ours: edited(ours), theirs: edited(theirs), ...options });

describe("merging two edits of a file", () => {
  /** For each field, its values: the first is the base's, and each has several spellings. */
  const fields: Record<string, unknown[][]> = {
    [OUTBOUND]: [
      ["1000.000000", "1,000.0", 1000],
      ["5.5", "5.500"],
      ["0.0", 0],
      [undefined, null],
    ],
    "chains.Solana.limits.inbound.Base": [["1000.000000000", "1000."], ["7.0", "7"], [undefined]],
    "chains.Base.owner": [[evm(17), evm(17).toLowerCase()], [evm(1), evm(1).toLowerCase()], [evm(2)], [undefined]],
    "chains.Base.paused": [[false, "false"], [true, "TRUE"], [undefined]],
    "chains.Base.transceivers.threshold": [[1, "1"], [2, "2.0"], [3]],
    "console.chains.Base.accounts": [
      [undefined],
      [
        [evm(1), evm(2)],
        [evm(2), evm(1).toLowerCase()],
      ],
      [[evm(3)]],
    ],
    "chains.Solana.executor.fee": [[undefined], ["1.0"], ["1.00"], [[1, 2]], [[2, 1]]],
    comment: [[undefined], ["ours"], ["theirs"]],
  };
  const side = fc.record(
    Object.fromEntries(
      Object.entries(fields).map(([path, values]) => [
        path,
        fc.tuple(fc.oneof(fc.constant(0), fc.nat(values.length - 1)), fc.nat(2)),
      ]),
    ),
  );
  const base = edited({ "console.chains.Base": {}, "chains.Solana.executor": {} });
  const fileOf = (picks: Record<string, [number, number]>) => {
    const spelt = Object.entries(picks).map(([path, [value, n]]) => {
      const spellings = fields[path][value];
      return [path, spellings[n % spellings.length]];
    });
    return edited(Object.fromEntries(spelt), base);
  };

  it("keeps every edit of both, by value, and names just the fields that they changed differently", () => {
    const seen = new Set<boolean>();
    const property = fc.property(side, side, fc.constantFrom("ours", "theirs"), (a, b, prefer) => {
      const [ours, theirs, paths] = [fileOf(a), fileOf(b), Object.keys(fields)];
      const clashes = paths.filter((path) => a[path][0] && b[path][0] && a[path][0] !== b[path][0]);
      const [first, second] = prefer === "ours" ? [a, b] : [b, a];
      const wanted = fileOf(Object.fromEntries(paths.map((path) => [path, (first[path][0] ? first : second)[path]])));

      const { text, conflicts } = mergeDeployments({ base, ours, theirs, prefer });
      expect(conflicts.map(({ path }) => path).sort()).toEqual(clashes.sort());
      expect(differingFields({ ours: text, theirs: wanted })).toEqual([]);
      expect(differingFields({ ours, theirs })).toHaveLength(paths.filter((p) => a[p][0] !== b[p][0]).length);
      // The same file again changes nothing.
      expect(mergeDeployments({ base: ours, ours, theirs: text })).toEqual({ text, conflicts: [] });
      seen.add(clashes.length > 0);
    });
    fc.assert(property, { seed: 4_242, numRuns: 200 });
    expect(seen.size).toBe(2);
  });

  it("gives both values of a conflict as people read them", () => {
    expect(merge({ [OUTBOUND]: "12500.000000" }, { [OUTBOUND]: undefined }).conflicts).toEqual([
      { path: OUTBOUND, ours: "12,500", theirs: "nothing" },
    ]);
  });

  it("sees a conflict where one side removes the chain that the other edits", () => {
    expect(merge({ "chains.Base": undefined }, { [OUTBOUND]: "1.0" }).conflicts).toMatchObject([
      { path: "chains.Base", ours: "nothing" },
    ]);
    const { text } = merge({ "chains.Base": undefined }, { "chains.Solana.paused": true });
    expect(JSON.parse(text).chains).toEqual({ Solana: { ...sample.chains.Solana, paused: true } });
  });

  it("joins a chain that both add, unless its managers differ", () => {
    const [ours, theirs] = [
      { manager: evm(1), paused: true },
      { manager: evm(1).toLowerCase(), owner: evm(2) },
    ];
    const { text } = merge({ "chains.Bsc": ours }, { "chains.bsc": theirs });
    expect(JSON.parse(text).chains.Bsc).toEqual({ ...ours, owner: evm(2) });
    expect(merge({ "chains.Bsc": ours }, { "chains.Bsc.manager": evm(3) }).conflicts).toHaveLength(1);
  });

  it("keeps the order and the digits of what it does not know", () => {
    const ours = clean.replace("{", '{ "__proto__": 123456789012345678901234567890, "1": null,');
    const { text } = mergeDeployments({ base: clean, ours, theirs: edited({ [OUTBOUND]: "1.0" }) });
    expect(text).toContain('"__proto__": 123456789012345678901234567890');
    expect(Object.keys(JSON.parse(text).chains.Base)).toEqual(Object.keys(sample.chains.Base));
  });

  it("takes the edits of some chains alone", () => {
    const { text } = merge({ [OUTBOUND]: "1.0", "chains.Solana.paused": true }, { comment: "x" }, { only: ["Solana"] });
    expect(text).toBe(edited({ "chains.Solana.paused": true, comment: "x" }));
  });
});
