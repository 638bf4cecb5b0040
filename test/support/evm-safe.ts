import { encodeFunctionData, pad } from "viem";
import { privateKeyToAccount } from "viem/accounts";
import { afterAll, beforeAll, beforeEach, expect } from "vitest";
import type { SafePayload } from "@/lib/owners/payload";
import type { Tracked } from "@/lib/owners/progress";
import { safeDriver } from "@/lib/owners/safe/driver";
import { safeCodec } from "@/lib/owners/safe/codec";
import { verifySafeSignature } from "@/lib/owners/safe/signatures";
import { withNonce } from "@/lib/owners/safe/transaction";
import type { Hex } from "@/lib/ntt/address";
import type { EvmCall } from "@/lib/ntt/call";
import type { Connection } from "@/lib/rpc/connection";
import { startEvmChain, type EvmSandboxChain } from "@/sandbox/evm";
import { safeArtifact, type SafeVersion } from "@/sandbox/evm/artifacts";
import { callTo } from "@/sandbox/evm/node";
import { multisigSigners, pauseSender } from "@/sandbox/signers";
import type { SandboxSigner } from "@/sandbox/types";
import { evmConnection, managerCall } from "./evm";
import { startRpcProxy, type Behaviour, type RpcProxy } from "@/sandbox/rpc-proxy";

type Leg = Tracked<SafePayload>;

export const FEE = 1_000n;
export const owners = multisigSigners.map(({ evm }) => evm.address);
export const singleton = safeArtifact("1.4.1", "singleton");
export let chain: EvmSandboxChain;
export let connection: Connection;
export let proxy: RpcProxy;
export let safe: Hex;
let version: SafeVersion;

/** Starts one chain for a test file, and returns it to the handover before each test. */
export function useSafeChain() {
  beforeAll(async () => {
    chain = await startEvmChain({ chain: "Sepolia", version: "1.1.0", decimals: 6, mode: "locking", messageFee: FEE });
    await chain.handOver();
    await chain.snapshot();
    connection = evmConnection(chain);
    proxy = await startRpcProxy(chain.rpcUrl);
  });
  beforeEach(async () => {
    await chain.revert();
    [safe, version] = [chain.ownerSafe, "1.4.1"];
  });
  afterAll(() => Promise.all([proxy.stop(), chain.stop()]));
}

/** Makes the helpers below act on another Safe, until the test ends. */
export function actOn(address: Hex, itsVersion: SafeVersion) {
  [safe, version] = [address, itsVersion];
}

export const limit = (amount: bigint) => managerCall(chain, "setOutboundLimit", amount);
export const pause = () => managerCall(chain, "pause");
export const onSafe = (name: string, ...args: unknown[]) => callTo(safe, singleton, name, args);
export const peer = (id: number): EvmCall => ({
  platform: "evm",
  to: chain.transceiver,
  value: FEE,
  data: encodeFunctionData({ abi: chain.abis.transceiver, functionName: "setWormholePeer", args: [id, pad("0x01")] }),
});
export const observe = (leg: Leg, via = connection) => safeDriver.observe(via, { leg });

export function through(behaviour: Behaviour) {
  proxy.reset(behaviour);
  return evmConnection(chain, proxy.url);
}

export function packGroups(groups: EvmCall[][], via = connection) {
  const controller = {
    kind: "safe" as const,
    address: safe,
    version,
    owners,
    threshold: 2,
    nonce: 0,
    balance: 0n,
    modules: [],
    guard: null,
  };
  return safeDriver.pack(via, {
    controller,
    groups: groups.map((calls) => ({ calls, changes: [], sender: safe, cost: 0n })),
  });
}

export async function pack(...calls: EvmCall[]): Promise<Leg> {
  const [{ payload, tracking }] = await packGroups([calls]);
  return { payload, tracking, signatures: [] };
}

export const atNonce = (leg: Leg, nonce: number): Leg => ({ ...leg, payload: withNonce(leg.payload, nonce) });

/** Signs the JSON text, parsed as a wallet would. */
export async function sign(leg: Leg, ...signers: SandboxSigner[]): Promise<Leg> {
  const signatures = [...leg.signatures];
  for (const { evm } of signers) {
    const request: any = await safeDriver.prepare(connection, { leg, action: "sign", actor: evm.address });
    expect(safeCodec.check({ payload: leg.payload, action: "sign", request })).toEqual([]);
    const data = await privateKeyToAccount(evm.privateKey).signTypedData(JSON.parse(request.typedData));
    signatures.push(await verifySafeSignature(leg.payload, { data, owners }));
  }
  return { ...leg, signatures };
}

export const approved = async (...calls: EvmCall[]) => sign(await pack(...calls), ...multisigSigners.slice(0, 2));

export function prepareExecution(leg: Leg, memo?: string): Promise<any> {
  return safeDriver.prepare(connection, { leg, action: "execute", actor: pauseSender.evm.address, memo });
}

export async function execute(leg: Leg, memo?: string) {
  const request = await prepareExecution(leg, memo);
  expect(safeCodec.check({ payload: leg.payload, action: "execute", request })).toEqual([]);
  return (await chain.send({ ...request, from: pauseSender })).transactionHash;
}
