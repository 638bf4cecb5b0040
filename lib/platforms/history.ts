import type { Address } from "@/lib/ntt/address";
import type { Change } from "@/lib/ntt/changes/change";
import type { DesiredChain } from "@/lib/ntt/deployment";
import type { ChainState } from "@/lib/ntt/state";
import type { Connection } from "@/lib/rpc/connection";

/** The two readings between which something changed. */
export interface Span {
  before: ChainState;
  after: ChainState;
}

/** A setting of the multisig, program or contract at `address`, which has some control over the deployment. */
export interface ControlSettingChange {
  kind: "control";
  address: Address;
  setting: string;
}

/** The transaction that made a change, and whoever sent it. */
export interface Origin {
  id: string;
  sender: Address;
}

/** Both ends are included. */
export interface BlockRange {
  fromBlock: number;
  toBlock: number;
}

/** `range` is the narrowest block range known to hold the change. Null where the transaction is not certain. */
export type OriginFinder = (change: Change | ControlSettingChange, range: BlockRange) => Promise<Origin | null>;

/** `like` supplies address hints, to save a round trip. Null where the node no longer holds that block's state. */
export type PastReader = (
  connection: Connection,
  options: { desired: DesiredChain; block: number; like: ChainState },
) => Promise<ChainState | null>;

/** A platform's access to past state and transactions. */
export interface History {
  /** One finder serves all the changes of a span, and asks for each transaction once. */
  origins(connection: Connection, span: Span): OriginFinder;
  /** Reads a manager as it stood at a block. Null on a platform whose nodes keep no past state. */
  stateAt: PastReader | null;
}
