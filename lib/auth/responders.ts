import type { Address } from "@/lib/ntt/address";
import { steadyNow } from "@/lib/runtime/clock";
import type { Member, MemberCaller, TokenCaller } from "./caller";
import { CHALLENGE_MS } from "./challenge";

/** How long the cached list of responders stays valid while the database is down. */
const REMEMBERED_MS = 24 * 3_600_000;

export interface Session {
  hash: string;
  memberId: string;
  /** The wallet that signed in. */
  address: Address;
  expiresAt: Date;
}

/** What the database holds of the responders. */
export interface Access {
  /** When the reading began, by `steadyNow`. */
  loadedAt: number;
  responders: Member[];
  sessions: Session[];
  usedNonces: string[];
  /** The API tokens that may pause. */
  apiTokens: { hash: string; createdById: string; caller: TokenCaller }[];
}

/** A sign-in or a sign-out that is not yet written to the database. `at` is ISO 8601. */
export type SessionEntry = { version: 2; at: string; hash: string } & (
  { type: "signed-in"; nonce: string; memberId: string; address: Address } | { type: "signed-out" }
);

/** Those who may pause, in memory: the responders with their sessions, and some API tokens. */
export class Responders {
  #access: Access = { loadedAt: 0, responders: [], sessions: [], usedNonces: [], apiTokens: [] };
  #heardAt = 0;
  /** Sessions started or ended (null) in this process. Each overrides any database read older than its write. */
  readonly #changes = new Map<string, { session: Session | null; storedAt: number }>();
  /** When each challenge was presented here. */
  readonly #nonces = new Map<string, number>();

  /** Caches a database read, unless one that started later is already cached. */
  remember(access: Access): void {
    if (access.loadedAt < this.#access.loadedAt) return;
    this.#access = access;
    this.#heardAt = Date.now();
    for (const [hash, { storedAt }] of this.#changes) if (storedAt < access.loadedAt) this.#changes.delete(hash);
  }

  /** Drops a member or an API token that has lost access, even if a database read in progress still lists it. */
  forget(lost: string): void {
    const responders = this.#access.responders.filter(({ id }) => id !== lost);
    const apiTokens = this.#access.apiTokens.filter(
      ({ caller, createdById }) => ![caller.id, createdById].includes(lost),
    );
    this.#access = { ...this.#access, responders, apiTokens, loadedAt: steadyNow() };
  }

  #current(): Access | undefined {
    return Date.now() - this.#heardAt < REMEMBERED_MS ? this.#access : undefined;
  }

  /** Undefined if only the database can tell. */
  apiTokenOf(hash: string): TokenCaller | undefined {
    return this.#current()?.apiTokens.find((known) => known.hash === hash)?.caller;
  }

  byWallet(address: Address): Member | undefined {
    return this.#current()?.responders.find(({ wallets }) => wallets.some((wallet) => wallet.address === address));
  }

  /** Null if the session was ended here and the database may not know, and undefined if only the database can tell. */
  callerOf(hash: string): MemberCaller | null | undefined {
    const change = this.#changes.get(hash);
    if (change?.session === null) return change.storedAt === Infinity ? null : undefined;
    const session = change?.session ?? this.#access.sessions.find((known) => known.hash === hash);
    if (session === undefined || session.expiresAt.getTime() <= Date.now()) return undefined;
    // By wallet, since one that was unlinked or barred takes its sessions with it.
    const member = this.byWallet(session.address);
    return member?.id === session.memberId ? { type: "member", ...member, address: session.address } : undefined;
  }

  /** Begins or ends a session at once. `stored` resolves when the database has that too. */
  change(hash: string, session: Session | null, stored: Promise<void>): void {
    const change = { session, storedAt: Infinity };
    this.#changes.set(hash, change);
    void stored.then(() => (change.storedAt = steadyNow()));
  }

  /** Reserves a challenge for one sign-in. False if it has been used already. */
  claim(nonce: string): boolean {
    for (const [old, at] of this.#nonces) if (Date.now() - at > CHALLENGE_MS) this.#nonces.delete(old);
    if (this.#nonces.has(nonce) || this.#access.usedNonces.includes(nonce)) return false;
    this.#nonces.set(nonce, Date.now());
    return true;
  }

  /** Gives back the challenge of a sign-in that failed. */
  release(nonce: string): void {
    this.#nonces.delete(nonce);
  }
}
