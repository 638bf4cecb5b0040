import type Safe from "@safe-global/protocol-kit";
import type { Hex } from "@/lib/ntt/address";
import { evmChainId } from "@/lib/ntt/chains";
import type { Connection } from "@/lib/rpc/connection";

/**
 * Safe's protocol-kit, for the server. It gets our connection and never a URL, so that failover, rate limiting and key
 * redaction apply. It is large and makes several RPC calls, so it loads only here, never for an emergency pause.
 */
export async function protocolKit(
  { rpc, network, chain }: Connection,
  { safe, multiSend }: { safe: Hex; multiSend: Hex },
): Promise<Safe> {
  const { default: Kit } = await import("@safe-global/protocol-kit");
  const chainId = evmChainId(network, chain);
  // Cache the answers, since protocol-kit repeats the same requests as it starts.
  const answers = new Map<string, Promise<unknown>>();
  function request({ method, params }: { method: string; params?: readonly unknown[] | object }): Promise<unknown> {
    const key = JSON.stringify([method, params]);
    const answer = answers.get(key) ?? rpc.request(method, params as unknown[] | undefined);
    answers.set(key, answer);
    return answer;
  }
  // Without these, protocol-kit refuses a chain that is not in its list, or that lacks the full MultiSend.
  const contracts = { multiSendAddress: multiSend, multiSendCallOnlyAddress: multiSend };
  return Kit.init({ provider: { request }, safeAddress: safe, contractNetworks: { [chainId]: contracts } });
}
