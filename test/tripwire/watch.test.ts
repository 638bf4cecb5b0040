import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from "vitest";
import type { Worker } from "@/lib/db/job";
import { editDeployment } from "@/lib/ntt/file";
import { writePauseFiles } from "@/sandbox/arm";
import { keepMining } from "@/sandbox/blocks";
import { forger } from "@/sandbox/forge";
import { scratch } from "../cli/run";
import { allPaused, armed, env, overrides, proxies, sandbox, sepolia, solana, useSandbox } from "../pause/support";
import { startReceiver, type Receiver } from "../support/alert-receiver";
import { startCommand } from "../support/console";
import { managerCall } from "../support/evm";
import { runCli } from "../support/remote";
import { carry, forge, holder, setClocks } from "./bridge";

useSandbox();
const { dir, save } = scratch();
const [file, kit] = [join(dir, "deployment.json"), join(dir, "pause-kit.json")];
let receiver: Receiver, alerts: string, mining: Worker, watch: Awaited<ReturnType<typeof startCommand>> | undefined;
const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 60_000, interval: 100 });
const titles = () => receiver.taken.flatMap(({ body }) => body.data?.title ?? []);
const events = (name: string) =>
  watch!
    .output()
    .split("\n")
    .filter((line) => line.startsWith("{"))
    .map((line) => JSON.parse(line))
    .filter(({ event }) => event === name);

beforeAll(async () => {
  receiver = await startReceiver();
  alerts = save(JSON.stringify([{ kind: "webhook", url: `${receiver.url}/hook` }]));
  writeFileSync(
    join(dir, "overrides.json"),
    JSON.stringify({
      chains: Object.fromEntries(Object.entries(overrides).map(([chain, { rpc }]) => [chain, { rpc }])),
    }),
  );
  await writePauseFiles(dir, armed);
});
afterAll(() => receiver?.stop());
beforeEach(async () => {
  writeFileSync(file, sandbox.deployment);
  receiver.taken.length = 0;
  await setClocks(sandbox);
  mining = keepMining(sandbox.evm, 0.3);
});
afterEach(async () => {
  await watch?.stop("SIGKILL");
  await mining.stop();
});

it("pauses every chain with a kit, alerts, beats, and stops cleanly", async () => {
  proxies.Sepolia!.reset({ noWebSocket: true });
  const flags = ["--kit", kit, "--alerts", alerts, "--heartbeat", `${receiver.url}/beat`, "--json"];
  watch = await startCommand(["watch", file, ...flags], env);
  expect(watch.ready).toMatch(/^ready: guarding 3 chains .* pauses every chain/);
  await eventually(() => receiver.taken.map(({ path }) => path)).toEqual(["/beat"]);
  await eventually(() => [events("cost").length, events("warning").map(({ code }) => code)]).toEqual([
    3,
    Array(3).fill("one-endpoint"),
  ]);

  await carry(sepolia, solana, 900n);
  const transactionId = await forge({ from: solana, to: sepolia, whole: 400n });
  await eventually(allPaused).toEqual([true, true, true]);
  expect(events("trip")).toEqual([expect.objectContaining({ rule: "unbacked-delivery", transactionId, pauses: true })]);
  await eventually(
    () => new Set(events("pause").flatMap(({ phase, chain }) => (phase === "paused" ? chain : []))).size,
  ).toBe(3);
  await eventually(titles).toContain("DEMO on Sepolia: a delivery that nobody sent");
  await eventually(() => receiver.taken.map(({ text }) => text).join()).toContain("ntt-console watch: Pressed");
  expect(await watch.stop()).toBe(0);
});

it("only alerts without a kit, waits for a chain that is down, and expects what its file is edited to say", async () => {
  const base = sandbox.evm[1]!;
  proxies.Solana!.reset({ fault: "500" });
  const starting = startCommand(["watch", file, "--alerts", alerts, "--json"]);
  await eventually(() => proxies.Solana!.stats.httpRequests).toBeGreaterThan(3);
  proxies.Solana!.reset();
  watch = await starting;
  expect(watch.output()).toMatch(/warning: Solana is not guarded yet/);

  writeFileSync(
    file,
    editDeployment(sandbox.deployment, [{ path: ["chains", "BaseSepolia", "owner"], value: holder.evm.address }]),
  );
  await base.sendAs(base.ownerSafe, managerCall(base, "transferOwnership", holder.evm.address));
  await sepolia.sendAs(sepolia.ownerSafe, managerCall(sepolia, "transferOwnership", forger.evm.address));
  await forge({ from: sepolia, to: base, whole: 1n });
  await eventually(() =>
    events("trip")
      .map(({ rule, chain, pauses }) => [rule, chain, pauses])
      .sort(),
  ).toEqual([
    ["unbacked-delivery", "BaseSepolia", false],
    ["unproposed-change", "Sepolia", false],
  ]);
  expect(await allPaused()).toEqual([false, false, false]);
});

it("drills to its channels, fails a drill that reaches nobody, and names a wrong flag", async () => {
  const run = (...flags: string[]) => runCli(["watch", file, ...flags], env);
  const [passed, unheard, wrong, kitless] = await Promise.all([
    run("--kit", kit, "--alerts", alerts, "--drill"),
    run("--drill"),
    run("--rule", "speed=off", "--inflow-percent", "half"),
    run("--rule", "high-inflow=pause"),
  ]);
  expect([passed, unheard, wrong, kitless].map(({ code }) => code)).toEqual([0, 1, 2, 2]);
  expect(passed.stdout).toContain("drill: Passed. The alert reached webhook 1.");
  expect(titles()).toEqual([expect.stringMatching(/drill/i)]);
  expect(wrong.stderr).toMatch(/--rule.*high-inflow[^]*--inflow-percent.*whole number/);
  expect(kitless.stderr).toContain("A rule can pause only with --kit.");
  expect(await allPaused()).toEqual([false, false, false]);
});
