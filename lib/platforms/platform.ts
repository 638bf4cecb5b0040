import type { Controller } from "@/lib/owners";
import type { Address, Hex } from "@/lib/ntt/address";
import type { Call, CallGroup, Contracts } from "@/lib/ntt/call";
import type { PeerChain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import type { DesiredChain } from "@/lib/ntt/deployment";
import type { ChainState } from "@/lib/ntt/state";
import type { Connection } from "@/lib/rpc/connection";
import type { DiscoverWallets, Keys } from "@/lib/signers/signer";
import type { Deliveries } from "./deliveries";
import type { History } from "./history";
import type { PauseCheck, Pauser } from "./pause/pauser";
import type { TransactionCheck, Transactions } from "./transactions";
import type { TransferCheck, Transfers } from "./transfers";

export interface ReadOptions {
  /** Only `manager` is needed. The rest are guesses that save a round trip, and are never trusted. */
  desired: DesiredChain;
  /** The last reading. While its addresses still hold, reading takes one round trip. */
  previous?: ChainState;
  /** Other endpoints' readings, as untrusted hints for what this endpoint may be unable to search for. */
  hints?: ChainState[];
  /** Chain ids to probe beside those that the SDK knows, as found by `scanPeers`. */
  extraPeers?: PeerChain[];
  /** EVM: also reads each proxy's implementation, at one more request. Otherwise they are null. */
  implementations?: boolean;
}

/** The newest block (or slot), and its Unix time in seconds. */
export type Head = Pick<ChainState, "block" | "time">;

export interface SimulateOptions {
  state: ChainState;
  /** The calls run in order, as this address. */
  sender: Address;
  calls: Call[];
}

export type Simulation =
  | { ok: true; after: ChainState }
  /** Nothing failed, but the RPC could not show the state afterwards. `caveat` tells the user what was checked. */
  | { ok: true; after: null; caveat: string }
  | { ok: false; reason: string };

/** What is at an address that a change is about to rely on. */
export interface Inspection {
  controller: Controller;
  /** keccak256 of EVM code, or sha256 of a Solana program or buffer. Null where there is none. */
  codeHash: Hex | null;
  /** Set where the address is an NTT transceiver (on Solana: an executable program, `manager` null). */
  transceiver: { manager: Address | null; owner: Address | null } | null;
  /** Solana only: who may use the buffer at this address. */
  bufferAuthority: Address | null;
}

/** The pure half of a platform. It runs in the browser too. */
export interface Codec {
  /**
   * Builds the calls for ordered changes on one chain, keeping their order.
   * Throws a `UserError` for anything that the contracts cannot do, or would round.
   */
  encode(changes: Change[], state: ChainState): CallGroup[];
  /**
   * Says what calls do. Never throws: whatever is not exactly a known call on these contracts is `unrecognized`.
   * Each `before` is null until `resolveChanges` fills it in.
   */
  decode(calls: Call[], contracts: Contracts): Change[];
}

/** All that the server and the CLI ask of a family of chains. */
export interface Platform extends Codec {
  /** Reads everything in at most two sequential round trips, and checks that the RPC is the chain it claims to be. */
  read(connection: Connection, options: ReadOptions): Promise<ChainState>;
  head(connection: Connection): Promise<Head>;
  /** Runs calls without sending them, and reads the state that they would leave. */
  simulate(connection: Connection, options: SimulateOptions): Promise<Simulation>;
  /** The slow search for peers under chain ids that the SDK does not know. */
  scanPeers(connection: Connection, state: ChainState): Promise<PeerChain[]>;
  /** Looks at a would-be owner, pauser, transceiver or implementation. */
  inspect(connection: Connection, options: { address: Address; desired: DesiredChain }): Promise<Inspection>;
  /** What a key must still do to prove that it is in use on this chain, or null if nothing. */
  missingSignOfUse(
    connection: Connection,
    key: { address: Address; balance: bigint },
  ): Promise<{ lacks: string; fix: string } | null>;

  // Each part loads on demand, so that a read does not load signing code, nor a pause the transfer code.
  keys(): Promise<Keys>;
  transactions(): Promise<Transactions>;
  pauser(): Promise<Pauser>;
  transfers(): Promise<Transfers>;
  deliveries(): Promise<Deliveries>;
  history(): Promise<History>;
}

/** What a browser needs of a platform, to check what it is asked to sign. Nothing that these import may need Node. */
export interface BrowserPlatform {
  codec: Codec;
  transactionCheck: TransactionCheck;
  pauseCheck(): Promise<PauseCheck>;
  transferCheck(): Promise<TransferCheck>;
  wallets(): Promise<DiscoverWallets>;
}
