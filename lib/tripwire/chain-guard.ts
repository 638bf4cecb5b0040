import { setMaxListeners } from "node:events";
import type { UniversalAddress } from "@/lib/ntt/address";
import type { Chain, PeerChain } from "@/lib/ntt/chains";
import { entriesOf, heldBy, type ChainState } from "@/lib/ntt/state";
import type { Cursor, Deliveries, Managed } from "@/lib/platforms/deliveries";
import { connect, type ConnectOptions } from "@/lib/rpc/connect";
import type { Connection } from "@/lib/rpc/connection";
import type { Endpoint } from "@/lib/rpc/endpoint";
import { through } from "@/lib/rpc/ordinary";
import { reasonOf } from "./cases";
import { Follower } from "./follower";
import type { GuardedChain } from "./guarded";

/** An endpoint that has not been swept for this much longer than another no longer holds the checkpoint back. */
const ABSENT_MS = 60_000;

export const endpointKey = ({ url, httpHeaders }: Endpoint): string => JSON.stringify([url, httpHeaders]);

export function cursorAt(state: ChainState): Cursor {
  return { block: state.block, time: state.time, held: heldBy(state).units, isExact: false, hash: null };
}

/** One manager under guard: its latest reading, its endpoints, and how far they have been swept. */
export class ChainGuard {
  readonly chain: Chain;
  readonly start: number;
  readonly createdAt = Date.now();
  /** By `endpointKey`. */
  readonly followers = new Map<string, Follower>();
  guarded: GuardedChain;
  checkpoint: Cursor;
  #nextCheckpoint: Cursor;
  #connection: Connection | Error = new Error("Not connected yet.");
  readonly #peers = new Map<PeerChain, UniversalAddress[]>();
  readonly #stopper = new AbortController();
  readonly signal = this.#stopper.signal;

  constructor(
    readonly deliveries: Deliveries,
    guarded: GuardedChain,
  ) {
    const { state, progress } = guarded;
    setMaxListeners(0, this.signal);
    this.chain = state.chain;
    this.start = progress?.start ?? state.block;
    this.checkpoint = this.#nextCheckpoint = progress?.checkpoint ?? cursorAt(state);
    this.guarded = guarded;
    this.advance(guarded);
  }

  get state(): ChainState {
    return this.guarded.state;
  }

  /** It throws where the chain has no endpoint. */
  get connection(): Connection {
    if (this.#connection instanceof Error) throw this.#connection;
    return this.#connection;
  }

  get endpoints(): readonly Endpoint[] {
    return this.#connection instanceof Error ? [] : this.#connection.endpoints;
  }

  /** Why no endpoint can be swept, if none can. */
  get error(): string | null {
    if (this.#connection instanceof Error) return reasonOf(this.#connection);
    const errors = [...this.followers.values()].map(({ error }) => error);
    return errors.includes(null) ? null : [...new Set(errors)].join(" ");
  }

  get sweptAt(): number {
    return Math.max(0, ...[...this.followers.values()].map(({ sweptAt }) => sweptAt));
  }

  /** Takes up the chain's endpoints. A new one starts from the checkpoint. */
  connect(options: Omit<ConnectOptions, "chain" | "signal">): void {
    try {
      this.#connection = connect({ ...options, chain: this.chain, signal: this.signal });
    } catch (error) {
      this.#connection = error as Error;
    }
    const keys = this.endpoints.map(endpointKey);
    for (const key of this.followers.keys()) if (!keys.includes(key)) this.followers.delete(key);
    for (const key of keys) {
      if (!this.followers.has(key)) this.followers.set(key, new Follower(this.deliveries.reader(), this.checkpoint));
    }
  }

  /** Takes up a newer reading. */
  advance({ state, readAt }: Pick<GuardedChain, "state" | "readAt">): void {
    this.guarded = { ...this.guarded, state, readAt };
    for (const [chain, { address }] of entriesOf(state.peers)) {
      const known = this.peersFor(chain);
      if (known.at(-1) !== address) this.#peers.set(chain, [...known, address]);
    }
  }

  /** The managers that this one has had as its peer on a chain since guarding began, oldest first. */
  peersFor(chain: PeerChain): UniversalAddress[] {
    return this.#peers.get(chain) ?? [];
  }

  through(endpoint: Endpoint): Managed {
    return { connection: through(this.connection, [endpoint], { signal: this.signal }), state: this.state };
  }

  /** The follower of the one endpoint that a connection asks. */
  followerOf({ endpoints: [endpoint] }: Connection): Follower | undefined {
    return endpoint && this.followers.get(endpointKey(endpoint));
  }

  /** Moves the checkpoint to a reading that most endpoints have been swept past. No one endpoint can move it further. */
  moveCheckpoint(): void {
    const present = [...this.followers.values()].filter(({ sweptAt }) => sweptAt > this.sweptAt - ABSENT_MS);
    const blocks = present.map(({ cursor }) => cursor.block).sort((a, b) => b - a);
    const reached = blocks[Math.floor(blocks.length / 2)] ?? -1;
    const latest = cursorAt(this.state);
    for (const cursor of [this.#nextCheckpoint, latest]) {
      if (cursor.block <= reached && cursor.block > this.checkpoint.block) this.checkpoint = cursor;
    }
    if (this.#nextCheckpoint.block <= this.checkpoint.block) this.#nextCheckpoint = latest;
  }

  stop(): void {
    this.#stopper.abort();
  }
}
