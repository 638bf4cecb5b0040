import type { Address, Hex } from "@/lib/ntt/address";
import type { Chain } from "@/lib/ntt/chains";

/** A remote manager as a sandbox chain registers it. */
export interface SandboxPeer {
  chain: Chain;
  manager: Address;
  /** The Wormhole transceiver, or on Solana its emitter PDA. */
  emitter: Address;
  decimals: number;
}

/** A running local chain with NTT deployed, still owned by its deployer key. */
export interface SandboxChain extends SandboxPeer {
  /** Always on loopback. */
  rpcUrl: string;
  coreBridge: Address;
  version: string;
  mode: "locking" | "burning";
  token: Address;
  /** The 2-of-3 Safe or Squads vault that `handOver` makes the owner. */
  multisigOwner: Address;
  /** As the deployer: registers both kinds of peer, and sets limits given in whole tokens. */
  connect(options: { peers: SandboxPeer[]; outbound: bigint; inbound: bigint }): Promise<void>;
  /** Gives ownership to `multisigOwner`, and on EVM the pauser roles to the pauser Safe. */
  handOver(): Promise<void>;
  stop(): Promise<void>;
}

/** A signer with one key on each platform. The keys are derived from public labels: never fund them. */
export interface SandboxSigner {
  label: string;
  evm: { address: Hex; privateKey: Hex };
  /** `seed` is the 32-byte ed25519 seed. */
  solana: { address: Address; seed: Hex };
}
