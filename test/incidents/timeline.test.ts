import { expect, it } from "vitest";
import { timelineOf } from "@/lib/incidents/timeline";
import { nextSteps, pauseSentence } from "@/lib/incidents/wording";

const chains = ["Base", "Solana"];
const at = (second: number) => new Date(Date.UTC(2030, 0, 1, 0, 0, second)).toISOString();
const entry = (second: number, kind: string, changes: object[] = []) => ({
  ...{ at: at(second), kind, changes, summary: kind, actor: { type: "system" } },
});
const turn = (second: number, after: boolean, on = chains) =>
  on.map((chain) => entry(second, after ? "emergency.paused" : "leg.executed", [{ kind: "paused", chain, after }]));
const trip = (block: number, second = block + 1) => ({
  ...{ rule: "unbacked-delivery", chain: "Base", block, blockTime: at(block), at: at(second), message: "Forged." },
});

function said(trips: any[], entries: any[], state = "running") {
  const timeline = timelineOf({ openedAt: at(1), chains, trips, entries, foundPaused: [] });
  const report: any = {
    ...{ timeline, closedAt: null, evidence: trips, held: { transfers: [] } },
    chains: chains.map((chain) => ({ chain, state })),
  };
  const urgent = nextSteps(report).flatMap(({ urgent, text }) => (urgent ? text.split(".")[0] : []));
  return [pauseSentence(report), ...urgent];
}

const lifted = [...turn(3, true), ...turn(50, false)];

it("asks for no pause after an unpause, nor for more trips of the same attack", () => {
  expect(said([trip(0), trip(2, 9)], lifted)).toEqual(["Every chain was paused 3 s after the first bad block."]);
});

it.each([
  ["a new forgery", trip(60)],
  ["an old one that is found late", trip(2, 61)],
])("asks for a pause again when an unpause is followed by %s", (_name, second) => {
  expect(said([trip(0), second], lifted)).toEqual([
    "It began again after an unpause. No chain has been paused since.",
    "Not known to be paused: Base, Solana",
  ]);
});

it("does not count a chain whose unpause lands just after the second trip", () => {
  const entries = [...turn(3, true), ...turn(50, false, ["Base"]), ...turn(62, false, ["Solana"])];
  expect(said([trip(0), trip(60)], entries)).toEqual([
    "It began again after an unpause. No chain has been paused since.",
    "Not known to be paused: Base, Solana",
  ]);
});

it("times the second pause from the second trip or press, and counts a chain that stayed paused", () => {
  const again = "It began again after an unpause. Every chain was paused 5 s after that.";
  const oneLifted = [...turn(3, true), ...turn(50, false, ["Base"]), ...turn(65, true, ["Base"])];
  expect(said([trip(0), trip(60)], oneLifted, "paused")).toEqual([again]);
  expect(said([], [...lifted, entry(60, "emergency.pressed"), ...turn(65, true)], "paused")).toEqual([again]);
});
