import { toUniversal } from "@/lib/ntt/address";
import { connect } from "@/lib/rpc/connect";
import { evmPlatform } from "@/lib/platforms/evm";
import { startEvmChain, type EvmChainOptions } from "@/sandbox/evm";
import { sandboxSigner } from "@/sandbox/signers";
import { startRpcProxy } from "@/sandbox/rpc-proxy";

export const FEE = 1000n;
export const chain = "Sepolia" as const;
export const account = (label: string) => sandboxSigner(label).evm.address;
export const base = {
  chain: "BaseSepolia" as const,
  manager: account("Base manager"),
  emitter: account("Base transceiver"),
  decimals: 6,
};
export const solanaPeer = toUniversal(sandboxSigner("Solana manager").solana.address);

export type Fixture = Awaited<ReturnType<typeof startFixture>>;

/** One chain with a peer on Base, handed over to its Safes, behind the counting proxy. */
export async function startFixture(options: Partial<EvmChainOptions> = {}) {
  const defaults = { chain, version: "1.1.0", decimals: 18, mode: "burning", messageFee: FEE } as const;
  const node = await startEvmChain({ ...defaults, ...options });
  await node.connect({ peers: [base], outbound: 1000n, inbound: 500n });
  await node.handOver();
  await node.snapshot();
  const proxy = await startRpcProxy(node.rpcUrl);
  const desired = { chain, manager: node.manager };
  const connection = () => connect({ network: "Testnet", chain, overrides: { [chain]: { rpc: [proxy.url] } } });
  return {
    node,
    proxy,
    desired,
    connection,
    tokens: (whole: bigint) => ({ units: whole * 10n ** BigInt(node.decimals), decimals: node.decimals }),
    read: (more = {}) => evmPlatform.read(connection(), { desired, ...more }),
    async reset() {
      proxy.reset();
      await node.revert();
    },
    stop: () => Promise.all([proxy.stop(), node.stop()]),
  };
}

/** A change on the fixture's chain, as a decoder would give it. */
export const change = (kind: string, after: unknown, more = {}): any => ({ kind, chain, before: null, after, ...more });

export const callsFor = (changes: any[], state: any): any[] =>
  evmPlatform.encode(changes, state).flatMap(({ calls }) => calls);

/** What the contracts are set to, without what moves by itself from block to block. */
export function settings({ block: _block, time: _time, controllers: _controllers, ...state }: any) {
  return JSON.parse(
    JSON.stringify(state, (key, value) =>
      key === "capacity" ? undefined : typeof value === "bigint" ? `${value}` : value,
    ),
  );
}
