import type { Address } from "@/lib/ntt/address";
import { formatAmount } from "@/lib/ntt/amount";
import type { Overrides } from "@/lib/ntt/deployment";
import type { EvmSandboxChain } from "./evm";
import { multisigSigners, solanaSecretKey } from "./signers";
import type { SolanaSandboxChain } from "./solana";
import type { SandboxChain } from "./types";

/** Every limit in a new sandbox, in whole tokens. */
export const SANDBOX_LIMIT = 10_000n;

interface Mesh {
  evm: EvmSandboxChain[];
  solana: SolanaSandboxChain | null;
  peersOf(chain: SandboxChain): SandboxChain[];
}

function fileText(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

function chainEntry(chain: SandboxChain, peers: SandboxChain[], pauser?: Address): [string, object] {
  const { version, mode, manager, token, decimals } = chain;
  const limit = formatAmount({ units: SANDBOX_LIMIT * 10n ** BigInt(decimals), decimals });
  const transceivers = { threshold: 1, wormhole: { address: chain.emitter, pauser } };
  const limits = { outbound: limit, inbound: Object.fromEntries(peers.map((peer) => [peer.chain, limit])) };
  const owner = chain.multisigOwner;
  return [chain.chain, { version, mode, paused: false, owner, manager, token, transceivers, limits, pauser }];
}

/** Written from what was deployed rather than from a reading, so that it is a fair test of the reader. */
export function deploymentText({ evm, solana, peersOf }: Mesh): string {
  const entries = evm.map((chain) => chainEntry(chain, peersOf(chain), chain.pauserSafe));
  if (solana) entries.push(chainEntry(solana, peersOf(solana)));
  const extras = solana ? { chains: { [solana.chain]: { multisigs: [solana.multisig] } } } : undefined;
  return fileText({ network: "Testnet", chains: Object.fromEntries(entries), console: extras });
}

export function overridesOf(chains: SandboxChain[]): Overrides {
  return Object.fromEntries(chains.map(({ chain, rpcUrl, coreBridge }) => [chain, { rpc: [rpcUrl], coreBridge }]));
}

export function overridesText(chains: SandboxChain[]): string {
  const entries = chains.map(({ chain, rpcUrl, coreBridge }) => [chain, { rpc: rpcUrl, contracts: { coreBridge } }]);
  return fileText({ chains: Object.fromEntries(entries) });
}

/** The signers' keys, to import into a browser wallet. */
export function signersText(): string {
  const signers = multisigSigners.map((signer) => ({
    name: signer.label,
    evm: signer.evm,
    solana: { address: signer.solana.address, privateKey: solanaSecretKey(signer) },
  }));
  return fileText({ signers });
}
