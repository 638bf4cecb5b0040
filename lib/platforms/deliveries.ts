import type { Address, Hex, UniversalAddress } from "@/lib/ntt/address";
import type { Amount } from "@/lib/ntt/amount";
import type { PeerChain } from "@/lib/ntt/chains";
import type { ChainState } from "@/lib/ntt/state";
import type { Arrival } from "@/lib/ntt/transfers/transfer";
import type { Connection } from "@/lib/rpc/connection";
import type { RpcRequest } from "@/lib/rpc/limits";
import type { Head } from "./platform";

/** A manager, as last read, and a way to its chain. */
export interface Managed {
  connection: Connection;
  state: ChainState;
}

/** The block up to which a chain has been swept. */
export interface Cursor extends Head {
  /** What was locked or minted there, in the token's smallest unit. Null if the node would not say. */
  held: bigint | null;
  /** Whether `held` is of that very block, and not perhaps of one a little later. */
  isExact: boolean;
  /** The block's hash, by which a reorganisation shows. */
  hash: Hex | null;
}

/** Tokens that were minted or unlocked, somewhere in these blocks, with no delivery to explain them. */
export interface Excess {
  fromBlock: number;
  toBlock: number;
  /** The Unix time of `toBlock`, or of a block soon after. */
  time: number;
  units: bigint;
  transaction: string | null;
  recipient: Address | null;
}

/** What one endpoint shows of the blocks after a cursor. It says where to look, and proves nothing. */
export interface Sweep {
  cursor: Cursor;
  /** The transactions that attested, queued or delivered a message. */
  arrivals?: string[];
  sends?: { messageId: Hex; block: number }[];
  excesses?: Excess[];
  /** The block of the last transaction that may have changed a setting. */
  settingsAt?: number;
  /** Whether there is more to read already. */
  isBehind?: boolean;
  /** How many blocks were passed over, as too many or too old to read. */
  skipped?: number;
  /** A transaction of the manager that was passed over, as the endpoint withholds it or its format is unknown. */
  unread?: string;
}

/** What a message says of itself. It is proved by the digest that the receiving manager stored. */
export interface Claim {
  messageId: Hex;
  /** The digest that it would have with no custom payload. */
  standardDigest: Hex;
}

/** A message that a transaction attested, queued or delivered. */
export interface Delivery extends Head {
  /** As `Arrival.key`. */
  key: string;
  transaction: string;
  step: "attested" | "queued" | "delivered";
  /** Whether it was attested in an earlier transaction, and only let through by this one. */
  isRelease: boolean;
  from: PeerChain | null;
  /** Null where the transaction does not show the message. */
  claim: Claim | null;
  /** The manager that it names as its sender. No digest covers this. */
  sourceManager: UniversalAddress | null;
  amount: Amount | null;
  recipient: Address | null;
}

export interface SendQuery {
  claim: Claim | null;
  /** Whether a message with this digest is the one that arrived. */
  matches(digest: Hex): boolean;
  /** Blocks in which to look first. */
  near: number[];
}

/** What a source chain says of a message. Each `reason` is a clause: "no transfer has that id". */
export type SendResult =
  | { is: "sent" }
  /** `idIsUsed` where another message has its id. */
  | { is: "absent"; reason: string; idIsUsed?: boolean }
  | { is: "unsure"; reason: string };

export const absent = (reason: string, idIsUsed?: true): SendResult => ({ is: "absent", reason, idIsUsed });

/** Reads one manager through one endpoint, and remembers what that endpoint has shown. */
export interface DeliveryReader {
  sweep(managed: Managed, cursor: Cursor): Promise<Sweep>;
  /** It answers for `head` or a later block. It throws where the endpoint will not show enough. */
  findSend(managed: Managed, query: SendQuery): Promise<{ result: SendResult; head: Head }>;
}

/** How the tripwire sees messages arrive on one platform, and proves that they were sent. */
export interface Deliveries {
  reader(): DeliveryReader;
  /** Empty where the endpoint lacks the transaction, or it failed. */
  deliveriesIn(managed: Managed, transaction: string): Promise<Delivery[]>;
  /** The transactions that made an arrival which a scan of transfers has stored. */
  transactionsOf(managed: Managed, arrival: Arrival): Promise<string[]>;
  /** The WebSocket request whose notifications call for a sweep. */
  subscription(state: ChainState): RpcRequest;
  /** The calls of a sweep that finds nothing, the further calls for a new block, and whether each block is notified. */
  cost: { perSweep: number; perBlock: number; notifiesEachBlock: boolean };
}
