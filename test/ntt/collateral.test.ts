import { beforeEach, describe, expect, it } from "vitest";
import { confirmSupply } from "@/lib/deployment/read";
import { checkState, collateralOf, shortfallAfter, withSupplyLog } from "@/lib/ntt/checks";
import { stateOf, type Readings } from "@/lib/ntt/state";
import { mesh, tokensOn, UNREACHABLE, type Mesh } from "./mesh";

type Name = keyof Mesh["on"];
let world: Mesh;

function hold(amounts: Partial<Record<Name, number>>) {
  for (const [chain, whole] of Object.entries(amounts) as [Name, number][]) {
    const { mode, token } = world.on[chain];
    token[mode === "locking" ? "locked" : "supply"] = tokensOn(chain, whole);
  }
}

/** Reads a chain as the console does, from `at` until a moment later. */
function read(readings: Readings, chain: Name, at: number) {
  const options = { previous: stateOf(readings, chain), from: at, to: at + 10 };
  readings[chain] = { read: "ok", state: withSupplyLog(structuredClone(world.on[chain]), options) };
}

function readAll(readings: Readings, at: number) {
  for (const chain of ["Sepolia", "BaseSepolia", "Solana"] as const) read(readings, chain, at);
  return readings;
}

const verdict = (readings = world.readings) => collateralOf(world.deployment, readings).verdict;
const found = (readings = world.readings) =>
  checkState(world.deployment, readings)
    .filter(({ code }) => code.includes("collateral"))
    .map(({ code, severity }) => `${code} ${severity}`);

beforeEach(() => {
  world = mesh();
  hold({ Sepolia: 100, BaseSepolia: 60, Solana: 40 });
});

describe("locked against minted supply", () => {
  it("is summed across decimals, to the last unit", () => {
    expect(collateralOf(world.deployment, world.readings)).toEqual({
      verdict: "backed",
      chains: [
        { chain: "Sepolia", mode: "locking", amount: tokensOn("Sepolia", 100) },
        { chain: "BaseSepolia", mode: "burning", amount: tokensOn("BaseSepolia", 60) },
        { chain: "Solana", mode: "burning", amount: tokensOn("Solana", 40) },
      ],
      ...{ locked: tokensOn("Sepolia", 100), minted: tokensOn("Sepolia", 100), surplus: tokensOn("Sepolia", 0) },
    });
    world.on.Solana.token.supply.units += 1n;
    expect(found()).toEqual(["undercollateralized critical"]);
    expect(checkState(world.deployment, world.readings)[0].message).toContain(
      "100.000000001 (BaseSepolia 60, Solana 40.000000001), but 100 is locked on Sepolia: 0.000000001 is not backed",
    );
  });

  it("counts transfers in flight, either way, as a surplus", () => {
    hold({ Sepolia: 130, Solana: 20 });
    expect([collateralOf(world.deployment, world.readings).surplus, found()]).toEqual([tokensOn("Sepolia", 50), []]);
  });

  it("adds up every locking chain, and leaves out their own supply", () => {
    world.on.BaseSepolia.mode = "locking";
    hold({ Sepolia: 25, BaseSepolia: 15 });
    expect(verdict()).toBe("backed");
    hold({ BaseSepolia: 14 });
    expect(verdict()).toBe("short");
  });

  it("does not apply where every chain burns", () => {
    world.on.Sepolia.mode = "burning";
    expect([verdict(), found()]).toEqual(["not-applicable", []]);
  });
});

describe("with a chain that was not read", () => {
  it("is never called backed", () => {
    world.readings.Solana = UNREACHABLE;
    expect([verdict(), found()]).toEqual(["unknown", ["collateral-unknown note"]]);
  });

  it("is still short if the burning chains that were read hold too much", () => {
    world.readings.Solana = UNREACHABLE;
    hold({ BaseSepolia: 101 });
    expect(found()).toEqual(["undercollateralized critical"]);
  });

  it("neither clears a shortfall nor invents one", () => {
    const after = (earlier?: any) => shortfallAfter(world.deployment, world.readings, earlier);
    const solana = world.readings.Solana;
    hold({ Solana: 50 });
    const shortfall = after();
    expect(shortfall).toMatchObject({ code: "undercollateralized" });
    world.readings.Solana = UNREACHABLE;
    hold({ Sepolia: 500 });
    expect([after(shortfall), after()]).toEqual([shortfall, undefined]);
    world.readings.Solana = solana;
    expect(after(shortfall)).toBeUndefined();
  });

  it("raises no alarm when the locking chain is the one not read", () => {
    world.readings.Sepolia = UNREACHABLE;
    expect([verdict(), found()]).toEqual(["unknown", ["collateral-unknown note"]]);
  });

  it.each([
    ["locking", "collateral-unknown warning"],
    [undefined, "collateral-unknown warning"],
    ["burning", "undercollateralized critical"],
  ] as const)("weighs a shortfall by the mode (%s) of a chain that is not managed here", (mode, finding) => {
    world.deployment.chains.push({ chain: "Sui", manager: "0x1", mode });
    world.readings.Sui = { read: "unsupported" };
    hold({ Solana: 50 });
    expect(found()).toEqual([finding]);
  });
});

describe("with readings of different moments", () => {
  it.each<[string, Partial<Record<Name, number>>, Name]>([
    ["locked, then minted", { Sepolia: 150, Solana: 90 }, "Solana"],
    ["burnt, then unlocked", { Solana: 0, Sepolia: 60 }, "Sepolia"],
    ["burnt, then minted", { Solana: 0, BaseSepolia: 100 }, "BaseSepolia"],
  ])("raises no alarm for tokens %s between them", (_, amounts, destination) => {
    const readings = readAll({}, 1000);
    hold(amounts);
    for (const at of [2000, 3000]) {
      read(readings, destination, at);
      expect([verdict(readings), found(readings)]).toEqual(["unconfirmed", ["collateral-unknown note"]]);
    }
    expect(verdict(readAll(readings, 4000))).toBe("backed");
  });

  it("confirms a real shortfall at the next round, and keeps it while more is minted", () => {
    const readings = readAll({}, 1000);
    hold({ Solana: 41 });
    expect([verdict(readAll(readings, 2000)), verdict(readAll(readings, 3000))]).toEqual(["unconfirmed", "short"]);
    hold({ Solana: 500 });
    expect(verdict(readAll(readings, 4000))).toBe("short");
  });

  it("reads a second time for a shortfall, and only then", async () => {
    let rereads = 0;
    const confirm = (first: Readings) =>
      confirmSupply(world.deployment, first, async (previous) => (rereads++, readAll({ ...previous }, 2000)));
    expect([verdict(await confirm(readAll({}, 1000))), rereads]).toEqual(["backed", 0]);
    hold({ Solana: 90 });
    const first = readAll({}, 1000);
    expect(verdict(await confirm(first))).toBe("short");
    hold({ Sepolia: 150 });
    expect(verdict(await confirm(first))).toBe("backed");
  });

  it("keeps a bounded log of a busy token", () => {
    const readings: Readings = {};
    for (let i = 0; i < 100; i++) read((hold({ Solana: i }), readings), "Solana", i * 1000);
    expect(stateOf(readings, "Solana")!.supplyLog!.earlier).toHaveLength(32);
  });
});
