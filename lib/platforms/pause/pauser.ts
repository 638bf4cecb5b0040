import type { Owner } from "@/lib/owners";
import type { WalletRequest } from "@/lib/owners/payload";
import type { Via } from "@/lib/owners/via";
import type { Address } from "@/lib/ntt/address";
import { platformOf, type Chain, type PlatformName } from "@/lib/ntt/chains";
import { UserError } from "@/lib/ntt/problem";
import { platforms } from "@/lib/platforms";
import type { Connection } from "@/lib/rpc/connection";
import type { Sender } from "./senders";
import type { Drill, Progress, Target } from "./target";

export interface Aim {
  /** Every known manager on the chain, since several may share a Safe. */
  targets: Target[];
  wanted: Address[];
  /** Managers that may be paused too, where their pause comes before a wanted one. */
  spare: Address[];
}

/** One attempt to pause through one endpoint. Endpoints make their attempts in parallel, and wait for no other. */
export interface Turn extends Aim {
  /** The connection to this endpoint alone. */
  connection: Connection;
  /** A connection to each endpoint, this one included. */
  connections: Connection[];
  sender: Sender;
  /** Throws once the pause has been cancelled, so that a slow attempt sends nothing after that. */
  checkWanted(): void;
}

/** The transaction that paused a manager, as one endpoint has it. On Solana, `block` is a slot. */
export interface Receipt {
  transactionId: string;
  block: number;
}

/** What one endpoint reports about one manager. None of it is trusted on its own. */
export interface Observation {
  progress: Progress;
  /** The endpoint's newest block. */
  block: number;
  receipt: Receipt | null;
}

/** What one endpoint says has become of a pause. It is `undone` if its transaction is gone and the manager is running. */
export type Finality = { state: "final" | "mined" | "undone"; block: number } | { state: "unknown" };

/** The state of an emergency pause on one chain, kept between its steps. */
export interface Press {
  /** Reads the chain in one round trip, and sends in a second whatever is due. Throws if the chain cannot be read. */
  step(turn: Turn): Promise<Map<Address, Observation>>;
  /** Forgets failures, so that a new press tries afresh. */
  renew(): void;
  /** Records a transaction that a wallet sent, so that its receipt is checked. */
  follow(manager: Address, transactionId: string): void;
  /** Asks one endpoint about pauses that have been mined. */
  finalities(connection: Connection, pauses: Mined[]): Promise<Finality[]>;
  /** Sends the same bytes again, if this press signed them. They can be mined only once, so this is always safe. */
  repeat(connection: Connection, transactionId: string): Promise<unknown>;
}

export interface Mined {
  manager: Address;
  transactionId: string;
}

/** How one platform pauses. */
export interface Pauser {
  /** `stuckMs` is how long a transaction may be pending before it is replaced with a higher fee. */
  press(options: { stuckMs?: number }): Press;
  /** What one endpoint says of each of `drilled`, in order. */
  drill(connection: Connection, options: { targets: Target[]; drilled: Target[]; sender: Sender }): Promise<Drill[]>;
  /** The armed pause, for a wallet to send. It asks every endpoint, and holds the first of `wanted` at least. */
  request(connection: Connection, options: Aim & { from: Address }): Promise<WalletRequest | null>;
  /** The pause of a wallet that needs nobody else's signature to act for `holder`. */
  soloRequest(
    connection: Connection,
    options: { manager: Address; from: Address; holder: Owner },
  ): Promise<WalletRequest>;
}

/** A manager, and who may pause it. */
export interface Pausable {
  manager: Address;
  /** Each way that a pause may take: the multisig that makes the call, or null for a key, and the wrappers after it. */
  pausers: { multisig: Address | null; via: Via }[];
}

/** Whether a request only pauses these managers, by those ways. It runs in the browser, and may throw for what it cannot read. */
export type PauseCheck = (request: WalletRequest, managers: Pausable[]) => boolean;

export function governed(chain: Chain): PlatformName {
  const platform = platformOf(chain);
  if (platform === null) throw new UserError(`${chain} is not managed here. Pause it with its own tools.`);
  return platform;
}

export const pauserFor = async (chain: Chain): Promise<Pauser> => (await platforms[governed(chain)]()).pauser();
