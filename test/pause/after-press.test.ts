import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { budgetOf } from "@/lib/tokens/budget";
import { setEndpoints } from "@/lib/tokens/endpoints";
import { WatcherHealth } from "@/lib/monitor/health";
import { startPoller } from "@/lib/monitor/poller";
import { managerCall } from "../support/evm";
import { app, arm, audited, db, ok, pause, pressAll, restart, tick, useConsole, viewOf } from "./console-support";
import { behind, eventually, isPaused, overrides, sepolia } from "./support";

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
  const judged = () => db.seenChange.count({ where: { chain: "Sepolia", pending: { isEmpty: true } } });
  await eventually(() => (poller.pollNow(), judged())).toBe(1);

  const last = await reading();
  poller.pollNow();
  await sleep(500);
  expect((await reading()).readAt).toEqual(last.readAt);
});

it("still sends a reorganised pause again after a second press, which is credited with nothing", async () => {
  await arm("Sepolia");
  await useEndpoints({}, { latencyMs: 50 }, { latencyMs: 100 });
  const id = await sepolia.client.snapshot();
  await pressAll();
  await eventually(() => audited("emergency.paused")).toHaveLength(1);
  const { transactionId } = (await audited("emergency.paused"))[0]!;
  await pressAsAdmin();
  await eventually(() => db.pauseOrder.count({ where: { chain: "Sepolia", outcome: { not: null } } })).toBe(2);
  expect(press()).toMatchObject({ following: true, progress: { already: true, transactionId } });
  expect(await audited("emergency.paused")).toHaveLength(1);

  await sepolia.client.revert({ id });
  await sepolia.client.mine({ blocks: 2 });
  await eventually(() => audited("emergency.undone")).toMatchObject([{ transactionId }]);
  await eventually(() => isPaused("Sepolia")).toBe(true);
});

it("names the one endpoint that says paused, and pauses the chain when another returns and says running", async () => {
  await arm("Sepolia");
  const [liar, ...others] = await useEndpoints({}, {}, {});
  liar!.reset({ claims: { paused: true, managers: [sepolia.manager] } });
  for (const proxy of others) proxy.reset({ fault: "500" });
  await pressAll();
  await eventually(() => press()?.status).toBe("paused");
  const warning = "Only RPC 1 read it as paused. RPC 2 and RPC 3 did not answer.";
  expect(press()!.progress).toMatchObject({ warning, unconfirmed: true });
  await pause.host.flush();
  expect(await audited("emergency.paused")).toEqual([]);

  for (const proxy of others) proxy.reset();
  await eventually(() => isPaused("Sepolia")).toBe(true);
  await eventually(() => audited("emergency.paused")).toMatchObject([{ transactionId: expect.any(String) }]);
  expect(await audited("emergency.undone")).toMatchObject([{ summary: expect.stringContaining("is running") }]);
});

it.each([
  ["leaves an unpause alone", true],
  ["drops the warning", false],
])("%s when an endpoint that missed a real pause returns", async (_what, unpause) => {
  await arm("Sepolia");
  await sepolia.execSafe(sepolia.ownerSafe, [managerCall(sepolia, "pause")]);
  const [, other] = await useEndpoints({}, {});
  other!.reset({ fault: "500" });
  await pressAll();
  await eventually(press).toMatchObject({ status: "paused", following: true, progress: { unconfirmed: true } });
  if (unpause) await sepolia.execSafe(sepolia.ownerSafe, [managerCall(sepolia, "unpause")]);
  other!.reset();
  await eventually(() => press()?.following).toBe(false);
  expect(press()).toMatchObject({ status: "paused", undoneAt: null });
  if (!unpause) expect(press()!.progress).not.toHaveProperty("warning");
  expect(await isPaused("Sepolia")).toBe(!unpause);
});
