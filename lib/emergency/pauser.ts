import type { WalletRequest } from "@/lib/authorities/payload";
import type { Address } from "@/lib/ntt/address";
import { platformOf, type Chain, type PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import type { Connection } from "@/lib/rpc/connection";
import type { Link } from "./link";
import type { Sender } from "./senders";
import type { Drill, Progress, Target } from "./target";

export interface Aim {
  /** Every known manager on the chain, since several may share a Safe. */
  targets: Target[];
  wanted: Address[];
  /** Managers that may be paused too, where their pause comes before a wanted one. */
  spare: Address[];
}

/** What a press remembers of one chain between its steps. */
export interface Press {
  /** Reads the chain in one round trip, and sends in a second whatever is due. Throws if the chain cannot be read. */
  step(link: Link, options: Aim & { sender: Sender }): Promise<Map<Address, Progress>>;
  /** Forgets failures, so that a new press tries afresh. */
  renew(): void;
  /** Notes a transaction that a wallet sent, as a place to look. */
  follow(manager: Address, transactionId: string): void;
}

/** How one platform pauses. */
export interface Pauser {
  /** `stuckMs` is how long a transaction may wait before it is replaced by a dearer one. */
  press(options: { stuckMs?: number }): Press;
  drill(connection: Connection, options: { targets: Target[]; target: Target; sender: Sender }): Promise<Drill>;
  /** The armed pause, for a wallet to send. */
  request(connection: Connection, options: Aim & { from: Address }): Promise<WalletRequest | null>;
}

// Loaded on demand, so that an EVM pause does not wait for Solana's libraries.
const pausers: Record<PlatformName, () => Promise<Pauser>> = {
  evm: async () => (await import("./evm")).evmPauser,
  solana: async () => (await import("./solana")).solanaPauser,
};

export function governed(chain: Chain): PlatformName {
  const platform = platformOf(chain);
  if (platform === null) throw new UserError(`${chain} is not managed here. Pause it with its own tools.`);
  return platform;
}

export const pauserFor = (chain: Chain): Promise<Pauser> => pausers[governed(chain)]();
