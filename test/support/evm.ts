import { encodeFunctionData } from "viem";
import type { EvmCall } from "@/lib/ntt/call";
import type { Connection } from "@/lib/rpc/connection";
import type { EvmSandboxChain } from "@/sandbox/evm";
import { freshConnection } from "./rpc";

/** A connection to a sandbox chain, or to a proxy in front of it. */
export function evmConnection(chain: EvmSandboxChain, url = chain.rpcUrl): Connection {
  return freshConnection(chain, url);
}

/** A call to the manager, encoded with its published ABI. */
export function managerCall(chain: EvmSandboxChain, functionName: string, ...args: unknown[]): EvmCall {
  const data = encodeFunctionData({ abi: chain.abis.manager, functionName, args });
  return { platform: "evm", to: chain.manager, value: 0n, data };
}

export function readManager(chain: EvmSandboxChain, functionName: string, ...args: unknown[]): Promise<any> {
  return chain.client.readContract({ address: chain.manager, abi: chain.abis.manager, functionName, args });
}
