import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { budgetOf } from "@/lib/tokens/budget";
import { setEndpoints } from "@/lib/tokens/endpoints";
import { WatcherHealth } from "@/lib/watch/health";
import { startPoller } from "@/lib/watch/poller";
import { app, arm, audited, db, ok, pressAll, restart, tick, useConsole, viewOf } from "./console-support";
import { behind, eventually, overrides, sepolia } from "./support";

useConsole();

const place = { network: "Testnet", chain: "Sepolia" } as const;
const press = () => viewOf("Sepolia").press;
const pressAsAdmin = () => ok(app.admin.post("/api/emergency/press", { tokens: [app.slug] }));
const save = (given: typeof overrides) =>
  db.$transaction((tx) => setEndpoints(tx, { network: "Testnet", overrides: given, actor: { type: "system" } }));

async function useEndpoints(...behaviours: Parameters<typeof behind>[1][]) {
  const { list, overrides: given } = await behind("Sepolia", ...behaviours);
  await save({ Sepolia: { ...overrides.Sepolia, ...given.Sepolia! } });
  onTestFinished(() => save(overrides));
  await tick();
  return list;
}

it("credits the same person after a restart when two pressed at once", async () => {
  await arm("Sepolia");
  await useEndpoints({ latencyMs: 200 });
  await pressAll();
  await pressAsAdmin();
  await eventually(() => audited("emergency.paused")).toHaveLength(1);
  const { by } = press()!;
  await restart();
  await tick();
  expect(press()).toMatchObject({ by, status: "paused", following: true });
  await sepolia.client.mine({ blocks: 65 });
  await eventually(() => db.pauseOrder.count({ where: { chain: "Sepolia", finalAt: { not: null } } })).toBe(2);
});

it("reads a chain past a spent budget once a pause has landed or its endpoints have changed, and no more", async () => {
  await arm("Sepolia");
  await useEndpoints({});
  const spent = { pollsUntil: Date.now() + 86_400_000 };
  await db.callBudget.upsert({ where: { network_chain: place }, create: { ...place, ...spent }, update: spent });
  onTestFinished(async () => void (await db.callBudget.deleteMany()));
  expect((await budgetOf(db, place)).allows.poll).toBe(false);
  const reading = () => db.chainReading.findFirstOrThrow({ where: { tokenSlug: app.slug, chain: "Sepolia" } });
  const { readAt } = await reading();
  const poller = startPoller(db, new WatcherHealth());
  onTestFinished(() => poller.stop());
  await eventually(async () => (await reading()).readAt).not.toEqual(readAt);

  await pressAll();
  await eventually(() => audited("emergency.paused")).toHaveLength(1);
  await eventually(async () => (poller.pollNow(), (await reading()).state)).toContain('"paused":true');
  const judged = () => db.sighting.count({ where: { chain: "Sepolia", pending: { isEmpty: true } } });
  await eventually(() => (poller.pollNow(), judged())).toBe(1);

  const last = await reading();
  poller.pollNow();
  await sleep(500);
  expect((await reading()).readAt).toEqual(last.readAt);
});
