import { afterAll, afterEach, beforeAll, expect } from "vitest";
import { armingSet } from "@/lib/owners/safe/pause";
import { drillTarget, onChain } from "@/lib/pause/drill";
import { pauseChain, type ChainPress } from "@/lib/pause/press";
import type { Chain } from "@/lib/ntt/chains";
import type { Overrides } from "@/lib/ntt/deployment";
import { governed, pauserFor } from "@/lib/platforms/pause/pauser";
import { parseSenders } from "@/lib/platforms/pause/senders";
import type { Progress, Target } from "@/lib/platforms/pause/target";
import { pda } from "@/lib/platforms/solana/addresses";
import { getAccounts } from "@/lib/platforms/solana/client";
import { parseConfig } from "@/lib/platforms/solana/read/ntt-accounts";
import { connect } from "@/lib/rpc/connect";
import { EndpointMemories } from "@/lib/rpc/memories";
import { startSandbox, type Sandbox, type SandboxOptions } from "@/sandbox";
import { armSandbox, sandboxEnv, signPause } from "@/sandbox/arm";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { deployNtt } from "@/sandbox/evm/ntt";
import { startRpcProxy, type Behaviour, type RpcProxy } from "@/sandbox/rpc-proxy";
import { deployer } from "@/sandbox/signers";
import type { SolanaSandboxChain } from "@/sandbox/solana";
import { managerCall, readManager } from "../support/evm";
import { snapshotChains } from "../support/proposals";

export const env = sandboxEnv as Record<string, string>;
export const senders = await parseSenders(env);

export let sandbox: Sandbox;
export let sepolia: EvmSandboxChain;
export let solana: SolanaSandboxChain;
/** In the order of the sandbox's chains. */
export let armed: Target[];
export let proxies: Record<string, RpcProxy>;
/** Through the proxies. */
export let overrides: Overrides;

/** One sandbox for the file, behind proxies, put back after each test. */
export function useSandbox({ arm = true, ...options }: SandboxOptions & { arm?: boolean } = {}) {
  let revert: () => Promise<unknown>;
  beforeAll(async () => {
    sandbox = await startSandbox(options);
    [sepolia, solana] = [sandbox.evm[0]!, sandbox.solana!];
    armed = arm ? await armSandbox(sandbox) : [];
    proxies = {};
    overrides = {};
    for (const { chain, rpcUrl, coreBridge } of sandbox.chains) {
      proxies[chain] = await startRpcProxy(rpcUrl);
      overrides[chain] = { rpc: [proxies[chain].url], coreBridge };
    }
    revert = await snapshotChains(sandbox);
  });
  afterEach(async () => {
    for (const proxy of Object.values(proxies)) proxy.reset();
    await stopProviders();
    await Promise.all(sandbox.evm.map(({ client }) => client.setAutomine(true)));
    await revert();
    // A snapshot does not hold the next block's base fee.
    await sepolia.client.setNextBlockBaseFeePerGas({ baseFeePerGas: 1000n });
    await sepolia.client.mine({ blocks: 1 });
  });
  afterAll(async () => {
    await Promise.all(Object.values(proxies ?? {}).map((proxy) => proxy.stop()));
    await sandbox?.stop();
  });
}

const providers: RpcProxy[] = [];
export const stopProviders = () => Promise.all(providers.splice(0).map((proxy) => proxy.stop()));

/** A list of endpoints for a chain, one for each behaviour, for this test. */
export async function behind(chain: Chain, ...behaviours: Behaviour[]) {
  const { rpcUrl } = sandbox.chains.find((candidate) => candidate.chain === chain)!;
  const list = await Promise.all(behaviours.map((behaviour) => startRpcProxy(rpcUrl, behaviour)));
  providers.push(...list);
  // A port may come round again, and what was learnt of its last user must not.
  const rpc = list.map(({ url }) => `${url}/${crypto.randomUUID()}`);
  return { list, overrides: { [chain]: { rpc } } as Overrides };
}

export const armedOn = (chain: Chain) => armed.find((target) => target.chain === chain)!;
export const direct = (chain: Chain) => connect({ network: "Testnet", chain, overrides: sandbox.overrides });

/** Asks the chain itself, past any proxy. */
export async function isPaused(chain: Chain, manager?: string): Promise<boolean> {
  const evm = sandbox.evm.find((candidate) => candidate.chain === chain);
  if (evm) return readManager({ ...evm, manager: (manager ?? evm.manager) as any }, "isPaused");
  const { accounts } = await getAccounts(direct(chain), [pda.config(solana.manager)]);
  return parseConfig(accounts[0], solana.manager)!.paused;
}

export const allPaused = () => Promise.all(sandbox.chains.map(({ chain }) => isPaused(chain)));

export const eventually = <T>(read: () => T) => expect.poll(read, { timeout: 15_000, interval: 50 });

/** Another token's manager on Sepolia, with the same owner and pauser. */
export async function anotherManager(): Promise<EvmSandboxChain> {
  const { chain, decimals, mode, coreBridge } = sepolia;
  const options = { minting: "set-minter", rateLimitSeconds: 86_400, messageFee: 0n, version: "1.1.0" } as const;
  const other = { ...sepolia, ...(await deployNtt(sepolia, { ...options, chain, decimals, mode, coreBridge })) };
  await other.send({ from: deployer, ...managerCall(other, "transferPauserCapability", sepolia.pauserSafe) });
  await other.send({ from: deployer, ...managerCall(other, "transferOwnership", sepolia.ownerSafe) });
  return other;
}

/** Three tokens on one Safe, in the order of their later nonces. */
export async function armTogether(): Promise<[Target, Target, Target]> {
  const managers = [sepolia, await anotherManager(), await anotherManager()].map(({ manager }) => manager).sort();
  const set = armingSet(
    armedOn("Sepolia").safePauses[0]!,
    managers.map((manager) => ({ manager, via: null })),
  );
  const pauses = await Promise.all(set.map((terms) => signPause(terms, sepolia.chainId)));
  return managers.map((manager, i) => {
    const safePauses = pauses.filter((pause) => pause.manager === manager);
    return { ...armedOn("Sepolia"), name: "ABC"[i], manager, safePauses };
  }) as any;
}

interface Pressing extends Pick<ChainPress, "onFinal" | "onUndone" | "following" | "patienceMs"> {
  targets?: Target[];
  wanted?: Target[];
  spare?: Target[];
  senders?: typeof senders;
  overrides?: Overrides;
  memories?: EndpointMemories;
  stuckMs?: number;
}

/** Presses one chain. `done` resolves once all that is wanted has been read back as paused. */
export async function startPress(target: Target, options: Pressing = {}) {
  const { network, chain } = target;
  const { targets = [target], wanted = [target], spare = [], onFinal, onUndone, following, patienceMs } = options;
  const stopper = new AbortController();
  const seen: Progress[] = [];
  const done = pauseChain({
    ...{ network, chain, signal: stopper.signal, onFinal, onUndone, following, patienceMs },
    memories: options.memories ?? new EndpointMemories(),
    press: (await pauserFor(chain)).press(options),
    wanted: wanted.map(({ manager }) => manager),
    spare: spare.map(({ manager }) => manager),
    sender: (options.senders ?? senders)[governed(chain)],
    setup: () => ({ targets: onChain(targets, target), overrides: options.overrides ?? overrides }),
    onProgress: (manager, progress) => manager === target.manager && seen.push(progress),
  });
  return { done, seen, last: () => seen.at(-1) as any, stop: () => (stopper.abort(), done) };
}

export async function pressed(target: Target, options: Pressing = {}) {
  const press = await startPress(target, options);
  await press.done;
  return press.last();
}

export function drill(target: Target, options: Pressing = {}) {
  return drillTarget(target, { targets: [target], senders, overrides, ...options });
}

export async function drillCodes(target: Target, options: Pressing = {}) {
  return (await drill(target, options)).obstacles.map(({ code }) => code);
}
