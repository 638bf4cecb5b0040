import { describe, expect, it } from "vitest";
import type { Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import { foldChanges, titleOf } from "@/lib/ntt/changes/fold";
import { plan } from "@/lib/ntt/plan";
import { addressOn, mesh, tokensOn, UNREACHABLE } from "./mesh";

const FIVE: Chain[] = ["Sepolia", "BaseSepolia", "ArbitrumSepolia", "OptimismSepolia", "Solana"];

/** Five chains, and a change that multiplies each of their limits. */
function scaled(numerator: bigint, denominator = 1n) {
  const world = mesh(FIVE);
  const to = (before: any) => ({ before, after: { ...before, units: (before.units * numerator) / denominator } });
  const changes = FIVE.flatMap((chain) => [
    { kind: "outbound-limit", chain, ...to(world.on[chain].outbound.limit) },
    ...Object.entries(world.on[chain].inbound).map(([peerChain, { limit }]) => ({
      ...{ kind: "inbound-limit", chain, peerChain, ...to(limit) },
    })),
  ]) as any[];
  return { ...world, changes };
}

function texts(changes: Change[], readings: any) {
  const folds = foldChanges(changes, readings);
  const folded = folds.flatMap((fold) => fold.changes);
  expect([folded.length, new Set(folded)]).toEqual([changes.length, new Set(changes)]);
  return folds.map(({ text, risk }) => `${text} (${risk})`);
}

describe("folding changes", () => {
  it.each([
    [2n, 1n, "Doubles every limit on 5 chains (loosens)"],
    [1n, 2n, "Halves every limit on 5 chains (tightens)"],
    [25n, 1n, "Raises every limit on 5 chains, 25× (loosens)"],
    [3n, 2n, "Raises every limit on 5 chains by 50% (loosens)"],
    [0n, 1n, "Lowers every limit on 5 chains (tightens)"],
  ])("says a factor of %s/%s in one line, whatever each chain's decimals", (numerator, denominator, text) => {
    const { changes, readings } = scaled(numerator, denominator);
    expect(texts(changes, readings)).toEqual([text]);
  });

  it("gives a limit that differs by one base unit its own line, and no longer says every", () => {
    const { changes, readings } = scaled(2n);
    changes[6].after.units += 1n;
    expect(texts(changes, readings)).toEqual([
      "Doubles 24 limits on 5 chains (loosens)",
      "Raises the inbound limit from Sepolia on BaseSepolia (loosens)",
    ]);
    expect(titleOf(changes, readings)).toBe("Raise limits on 5 chains");
  });

  it("does not say every where a limit is left out, or a chain was not read", () => {
    const { changes, readings } = scaled(2n);
    expect(texts(changes.slice(0, -1), readings)).toEqual(["Doubles 24 limits on 5 chains (loosens)"]);
    expect(texts(changes, { ...readings, Solana: UNREACHABLE })).toEqual(["Doubles 25 limits on 5 chains (loosens)"]);
  });

  it("names the largest of limits that share only their factor", () => {
    const { changes, readings } = scaled(2n);
    Object.assign(changes[5], { before: tokensOn("BaseSepolia", 9e6), after: tokensOn("BaseSepolia", 18e6) });
    expect(foldChanges(changes, readings).map(({ detail }) => detail)).toEqual([
      expect.stringMatching(/^The largest, on BaseSepolia: 9,000,000 → 18,000,000 /),
    ]);
  });

  it("keeps apart the one chain that gets another owner, and names it in the title", () => {
    const { changes, readings } = scaled(2n);
    const [before, after, other] = ["old", "new", "other"].map((name) => addressOn("Sepolia", name));
    const owners = FIVE.slice(0, 4).map((chain, i) => ({
      kind: "owner",
      chain,
      before,
      after: i === 2 ? other : after,
    }));
    expect(texts([...changes, ...owners], readings).slice(0, 2)).toEqual([
      "Changes the owner on Sepolia, BaseSepolia and OptimismSepolia (permanent)",
      "Changes the owner on ArbitrumSepolia (permanent)",
    ]);
    expect(foldChanges(owners as Change[], readings)[1]!.detail).toContain(`${before} → ${other}`);
    expect(titleOf([...changes, ...owners], readings)).toBe(
      "Change the owner on 4 chains; double every limit on 5 chains",
    );
  });

  it("says a new chain's routes in one line, but for a peer that is not what its chain shows", () => {
    const { deployment, readings, disconnect } = mesh(FIVE);
    for (const chain of FIVE.slice(1))
      for (const [a, b] of [
        [chain, "Sepolia"],
        ["Sepolia", chain],
      ] as Chain[][])
        disconnect(a!, b!);
    const { changes } = plan(deployment, readings);
    expect(texts(changes, readings)).toEqual([
      "Connects Sepolia with 4 chains (permanent)",
      "Sets 8 inbound limits on 5 chains (loosens)",
    ]);
    expect(titleOf(changes, readings)).toBe("Connect Sepolia with 4 chains");

    const wrong: any = changes.find(({ kind, chain }) => kind === "transceiver-peer" && chain === "Solana");
    wrong.after = `0x${"11".repeat(32)}`;
    expect(texts(changes, readings)).toEqual(
      expect.arrayContaining([
        "Opens one end of the route to Solana on Sepolia (permanent)",
        "Changes the transceiver peer for Sepolia on Solana (permanent)",
      ]),
    );
  });

  it("counts in a title what it has no room to name", () => {
    const { readings } = mesh(FIVE);
    const flags = FIVE.flatMap((peerChain) =>
      FIVE.slice(0, 2).map((chain) => ({
        kind: "manager-peer",
        chain,
        peerChain,
        before: null,
        after: { address: `0x${"11".repeat(32)}`, decimals: 8 },
      })),
    ) as Change[];
    const title = titleOf(flags, readings);
    expect([title.length <= 120, title]).toEqual([true, expect.stringMatching(/; 8 more changes$/)]);
  });
});
