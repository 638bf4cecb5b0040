import { erc20Abi } from "viem";
import { afterAll, beforeAll, beforeEach } from "vitest";
import type { Db } from "@/lib/db";
import { type Hex } from "@/lib/ntt/address";
import { startSandbox, type Sandbox } from "@/sandbox";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { signPublished } from "@/sandbox/evm/guardian";
import { testDb } from "../support/db";
import { snapshotChains } from "../support/proposals";
import { startRpcProxy, type RpcProxy } from "@/sandbox/rpc-proxy";
import { driveTransfers, holder, startServices, type Driver } from "./driver";

export const DAY = 86_400;
export let sandbox: Sandbox;
export let hub: EvmSandboxChain;
export let spoke: EvmSandboxChain;
export let db: Db;
export let proxy: RpcProxy;
export let services: Awaited<ReturnType<typeof startServices>>;
export let app: Driver;
let revert: () => Promise<unknown>;

/** Two EVM chains and a console on them, put back as they were before each test. */
export function useEvmTransfers() {
  beforeAll(async () => {
    [services, sandbox, db] = await Promise.all([startServices(), startSandbox({ solana: false }), testDb()]);
    [hub, spoke] = sandbox.evm as [EvmSandboxChain, EvmSandboxChain];
    proxy = await startRpcProxy(hub.rpcUrl);
    const overrides = { ...sandbox.overrides, Sepolia: { ...sandbox.overrides.Sepolia, rpc: [proxy.url] } };
    app = await driveTransfers(db, sandbox, { overrides });
    revert = await snapshotChains(sandbox);
  });
  beforeEach(async () => {
    proxy.reset();
    services.wormholescan.clear();
    services.executor.reset();
    await revert();
    await app.reset();
  });
  afterAll(() => Promise.all([sandbox?.stop(), db?.close(), proxy?.stop(), services?.stop()]));
}

export const tokens = (chain: EvmSandboxChain, whole: bigint) => whole * 10n ** BigInt(chain.decimals);
export const balanceOn = ({ client, token }: EvmSandboxChain, address = holder.evm.address) =>
  client.readContract({ address: token, abi: erc20Abi, functionName: "balanceOf", args: [address] });

export async function send(whole: bigint, from = hub, to = spoke) {
  const receipt = await from.transfer({ from: holder, amount: tokens(from, whole), to: to.chain, queue: true });
  const [vaa] = await signPublished(from, receipt);
  return { vaa: vaa!, receipt };
}

export const vaaOf = async (chain: EvmSandboxChain, hash: string) =>
  (await signPublished(chain, await chain.client.getTransactionReceipt({ hash: hash as Hex })))[0]!;
