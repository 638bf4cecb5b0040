import { armingSet } from "@/lib/owners/safe/pause";
import { drillTargets } from "@/lib/pause/drill";
import { pauseChain } from "@/lib/pause/press";
import type { Hex } from "@/lib/ntt/address";
import { governed, pauserFor } from "@/lib/platforms/pause/pauser";
import { parseSenders } from "@/lib/platforms/pause/senders";
import type { Target } from "@/lib/platforms/pause/target";
import { EndpointMemories } from "@/lib/rpc/memories";
import { startSandbox, type Sandbox } from "@/sandbox";
import { armSandbox, sandboxEnv, signPause } from "@/sandbox/arm";
import { startRpcProxy, type Behaviour } from "@/sandbox/rpc-proxy";
import { snapshotChains } from "@/test/support/proposals";
import { LATENCY_MS } from "../support/mesh";
import { ms, whole, type Bench, type Row } from "../support/row";

const DRILLS_A_DAY = 86_400 / 300;
const keys: Record<string, string> = sandboxEnv;
const senders = await parseSenders(keys);

async function startArmed(bench: Bench): Promise<{ sandbox: Sandbox; targets: Target[] }> {
  const sandbox = await startSandbox({ evm: 1 });
  bench.defer(() => sandbox.stop());
  return { sandbox, targets: await armSandbox(sandbox) };
}

const urlOf = ({ chains }: Sandbox, { chain }: Target): string =>
  chains.find((each) => each.chain === chain)?.rpcUrl ?? "";

/** From the press until the last endpoint of the list takes the transaction. */
async function timeBroadcast(bench: Bench, sandbox: Sandbox, target: Target, list: Behaviour[]): Promise<number> {
  const { network, chain, manager } = target;
  const revert = await snapshotChains(sandbox);
  const stopper = new AbortController();
  let at = Infinity;
  const intercept: Behaviour["intercept"] = ({ method }) => {
    if (/^(eth_sendRaw|send)Transaction$/.test(method)) at = Math.min(at, performance.now());
    return undefined;
  };
  const proxies = await Promise.all(
    list.map((behaviour) => startRpcProxy(urlOf(sandbox, target), { latencyMs: LATENCY_MS, intercept, ...behaviour })),
  );
  for (const proxy of proxies) bench.defer(proxy.stop);
  const setup = () => ({ targets: [target], overrides: { [chain]: { rpc: proxies.map(({ url }) => url) } } });
  const press = (await pauserFor(chain)).press({});
  const start = performance.now();
  await pauseChain({
    memories: new EndpointMemories(),
    ...{ network, chain, press, setup, wanted: [manager], sender: senders[governed(chain)] },
    signal: AbortSignal.any([stopper.signal, AbortSignal.timeout(10_000)]),
    onProgress: (_manager, { phase }) => phase === "sent" && stopper.abort(),
  });
  await revert();
  return at - start;
}

export const urgentRow: Row = async (bench) => {
  const { sandbox, targets } = await startArmed(bench);
  const lists: Behaviour[][] = [[{}, {}], [{ fault: "hang" }, {}], [{ callsPerSecond: 10 }]];
  const results = [];
  for (const target of targets) {
    const times: number[][] = lists.map(() => []);
    for (let run = 0; run < 5; run++) {
      for (const [i, list] of lists.entries()) times[i]?.push(await timeBroadcast(bench, sandbox, target, list));
    }
    const [healthy = NaN, hanging = NaN, throttled = NaN] = times.map((each) => each.sort((a, b) => a - b)[2]);
    results.push({ chain: target.chain, healthy, ratio: hanging / healthy, throttled });
  }
  return {
    figure: results
      .map((r) => `${r.chain}: ${ms(r.throttled)} throttled; hanging ${r.ratio.toFixed(2)}× of ${ms(r.healthy)}`)
      .join(". "),
    met: results.every(({ ratio, throttled }) => ratio <= 1.2 && throttled <= 1_000),
  };
};

/** Copies of the sandbox's manager, armed together on its Safe. */
async function armCopies({ evm: [chain] }: Sandbox, model: Target, count: number): Promise<Target[]> {
  const [pause] = model.safePauses;
  if (chain === undefined || pause === undefined) throw new Error("The sandbox has no armed EVM chain.");
  const { client, manager: address } = chain;
  const [bytecode = "0x", { accessList }] = await Promise.all([
    client.getCode({ address }),
    client.createAccessList({ account: pause.safe, to: address, data: "0x8456cb59" }),
  ]);
  const slots = accessList.find((entry) => entry.address.toLowerCase() === address.toLowerCase())?.storageKeys ?? [];
  const managers = Array.from({ length: count }, (_, i): Hex => `0x${`${1000 + i}`.repeat(10)}`);
  for (const copy of managers) {
    await client.setCode({ address: copy, bytecode });
    for (const slot of slots) {
      await client.setStorageAt({
        address: copy,
        index: slot,
        value: (await client.getStorageAt({ address, slot })) ?? "0x",
      });
    }
  }
  const set = armingSet(
    pause,
    managers.map((manager) => ({ manager, via: null })),
  );
  const pauses = await Promise.all(set.map((terms) => signPause(terms, chain.chainId)));
  return managers.map((manager) => ({
    ...model,
    manager,
    safePauses: pauses.filter((each) => each.manager === manager),
  }));
}

export const drillRow: Row = async (bench) => {
  const { sandbox, targets } = await startArmed(bench);
  const model = targets[0] as Target;
  const results = [];
  for (const count of [1, 3, 30]) {
    const drilled = await armCopies(sandbox, model, count);
    const proxy = await startRpcProxy(urlOf(sandbox, model), { maxCallGas: 2_000_000 });
    bench.defer(proxy.stop);
    const drills = await drillTargets(drilled, {
      targets: drilled,
      senders,
      overrides: { [model.chain]: { rpc: [proxy.url] } },
    });
    const fault = drills.flatMap(({ obstacles }) => obstacles)[0];
    if (fault) throw new Error(`A drill failed: ${fault.message}`);
    results.push({ count, calls: proxy.stats.requests });
  }
  const daily = Math.max(...results.map(({ count, calls }) => (calls / count) * DRILLS_A_DAY));
  return {
    figure: `${results.map(({ count, calls }) => `${calls} calls for ${count}`).join(", ")}; at most ${whole(daily)} a token a day`,
    met: daily <= 3_000,
  };
};
