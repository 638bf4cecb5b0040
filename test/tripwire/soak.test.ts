// CI carries a few transfers from one seed. `npm run soak:tripwire` carries 1,000, and SOAK_SEED repeats a run.
import { randomInt } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { afterAll, expect, it, vi } from "vitest";
import { evmDeliveries } from "@/lib/platforms/evm/deliveries";
import { solanaDeliveries } from "@/lib/platforms/solana/deliveries";
import { keepMining } from "@/sandbox/blocks";
import type { EvmSandboxChain } from "@/sandbox/evm";
import type { Behaviour } from "@/sandbox/rpc-proxy";
import type { SandboxChain } from "@/sandbox/types";
import { behind, sandbox, sepolia, solana, useSandbox } from "../pause/support";
import { managerCall, readManager } from "../support/evm";
import { carry, deliver, forge, holder, send, setClocks, units } from "./bridge";
import { startGuards } from "./rig";

const { MODE, SOAK_SEED } = process.env;
const isLong = MODE === "soak";
const TRANSFERS = isLong ? 1_000 : 40;
const seed = Number(SOAK_SEED ?? (isLong ? randomInt(1e9) : 1));

const EVM_TROUBLES: Behaviour[] = [{}, {}, { lagBlocks: 1 }, { lagBlocks: 6 }, { lagBlocks: 30 }];
const SOLANA_TROUBLES: Behaviour[] = [{}, {}, { frozen: true }];
const TROUBLES: Behaviour[] = [{ latencyMs: 300 }, { fault: "500" }, { noWebSocket: true }];

useSandbox({ arm: false });
afterAll(() => vi.restoreAllMocks());

it(`trips on none of ${TRANSFERS} honest transfers, from seed ${seed}`, { timeout: 3_600_000 }, async () => {
  const draws = fc.sample(fc.noBias(fc.nat()), { seed, numRuns: 20 * TRANSFERS });
  const pick = <T>(items: readonly T[]): T => items[draws.pop()! % items.length]!;
  const base = sandbox.evm[1]!;
  const reads = [evmDeliveries, solanaDeliveries].map((platform) => vi.spyOn(platform, "deliveriesIn"));
  await carry(sepolia, base, 5_000n);
  // One, two and three endpoints.
  const providers = [
    await behind("BaseSepolia", {}),
    await behind("Solana", {}, {}),
    await behind("Sepolia", {}, {}, {}),
  ];
  const rig = await startGuards(sandbox, {
    overrides: Object.assign({}, ...providers.map(({ overrides }) => overrides)),
  });

  const routes = [
    [sepolia, base],
    [base, sepolia],
    [sepolia, solana],
    [solana, base],
    [base, solana],
    [solana, sepolia],
  ] as const;
  const evmRoute = () => pick(routes.slice(0, 2)) as readonly [EvmSandboxChain, EvmSandboxChain];
  const amount = () => pick([1n, 2n, 3n, 5n]);
  const moment = () => sleep(pick([0, 100, 600]));
  const undo = (chain: EvmSandboxChain, snapshot: any) =>
    chain.revert(snapshot).then(() => setClocks({ evm: [chain] }));
  const delivered: string[] = [];
  const inFlight: [SandboxChain, any][] = [];
  const steps: Record<string, [weight: number, step: () => Promise<unknown>]> = {
    transfer: [
      12,
      async () => {
        const [from, to] = pick(routes);
        inFlight.push([to, await send(from, to, amount())]);
        while (inFlight.length > pick([0, 0, 0, 4]))
          delivered.push(await deliver(...inFlight.splice(pick([0, -1]), 1)[0]!));
      },
    ],
    "send queued and cancelled": [
      1,
      async () => {
        const sequence = await readManager(sepolia, "nextMessageSequence");
        await sepolia.transfer({ from: holder, amount: units(sepolia, 10_001n), to: "BaseSepolia", queue: true });
        await sepolia.send({ from: holder, ...managerCall(sepolia, "cancelOutboundQueuedTransfer", sequence) });
      },
    ],
    "provider trouble": [
      4,
      async () => {
        const { list, overrides } = pick(providers);
        pick(list).reset(pick([...(overrides.Solana ? SOLANA_TROUBLES : EVM_TROUBLES), ...TROUBLES]));
      },
    ],
    "delivery mined again": [
      1,
      async () => {
        const [from, to] = evmRoute();
        const [vaa, snapshot] = [await send(from, to, amount()), await to.snapshot()];
        await deliver(to, vaa);
        await moment();
        await undo(to, snapshot);
        await to.client.mine({ blocks: pick([1, 3]) });
        delivered.push(await deliver(to, vaa));
      },
    ],
    "send undone before it is signed": [
      1,
      async () => {
        const [from, to] = evmRoute();
        const snapshot = await from.snapshot();
        await send(from, to, 4n);
        await moment();
        await undo(from, snapshot);
        delivered.push(await carry(from, to, amount()));
      },
    ],
    "send mined again after its delivery": [
      1,
      async () => {
        const [from, to] = evmRoute();
        const [snapshot, whole] = [await from.snapshot(), amount()];
        delivered.push(await carry(from, to, whole));
        await moment();
        await from.revert(snapshot);
        await send(from, to, whole);
        await setClocks({ evm: [from] });
      },
    ],
    poll: [2, () => rig.poll().then(rig.save)],
    restart: [1, rig.restart],
  };

  const tally: Record<string, number> = {};
  const tickets = Object.entries(steps).flatMap(([name, [weight]]) => Array<string>(weight).fill(name));
  let mining;
  try {
    for (
      let unrun = Object.keys(steps);
      delivered.length < TRANSFERS || unrun.length > 0;
      unrun = unrun.filter((name) => !tally[name])
    ) {
      const name = pick(delivered.length < TRANSFERS ? tickets : unrun);
      tally[name] = (tally[name] ?? 0) + 1;
      await steps[name]![1]();
      await Promise.all(sandbox.evm.map(({ client }) => client.mine({ blocks: 1 })));
      expect(rig.evidence()).toEqual([]);
    }

    for (const { list } of providers) for (const proxy of list) proxy.reset();
    mining = keepMining(sandbox.evm, 0.5);
    const transactionId = await forge({ from: sepolia, to: base, whole: 6n });
    const [healedAt, patient] = [Date.now(), { timeout: 170_000, interval: 100 }];
    await expect.poll(() => rig.found.length > 0 && rig.isSettled(healedAt), patient).toBe(true);
    // It was awake all along: it read every delivery, and the one forgery alone trips it.
    const read = new Set(reads.flatMap(({ mock }) => mock.calls.map(([, transaction]) => transaction)));
    expect(delivered.filter((transaction) => !read.has(transaction))).toEqual([]);
    expect(rig.evidence()).toEqual([expect.objectContaining({ transactionId })]);
    if (isLong) console.info(`Seed ${seed} held through ${delivered.length} deliveries: ${JSON.stringify(tally)}`);
  } finally {
    rig.stop();
    await mining?.stop();
  }
});
