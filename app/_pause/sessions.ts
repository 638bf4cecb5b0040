import { randomBytes } from "node:crypto";
import type { Caller, Credentials, Member } from "@/lib/auth/caller";
import { alreadyUsed, issueChallenge, readChallenge, signedByKey, type Challenge } from "@/lib/auth/challenge";
import { Responders, type SessionEntry } from "@/lib/auth/responders";
import { hashSecret, newSecret, SESSION_SECONDS } from "@/lib/auth/secret";
import { isUserError, UserError } from "@/lib/ntt/problem";
import { within } from "@/lib/runtime/clock";
import { log } from "@/lib/runtime/log";
import type { Records, SignInRequest } from "./contract";

/** How long to wait for the database: briefly for a responder, whom memory can identify, and longer for others. */
const PATIENCE_MS = { responder: 2500, other: 15_000 };

const unanswered = (consequence: string): UserError =>
  new UserError(
    `The database is not answering, so ${consequence}. To pause, sign in with a responder's own key, or run \`ntt-console pause\` with a pause kit.`,
    "unavailable",
  );

/** Rethrows a `UserError`, and treats any other error as no answer. */
function unlessRefused(error: unknown): undefined {
  if (isUserError(error)) throw error;
  log.warn({ error }, "Could not ask the database about a session");
}

/** The database's answer, or undefined if it fails or is too slow. A `UserError` is still thrown. */
function ask<T>(patienceMs: number, question: Promise<T>): Promise<T | undefined> {
  return within(patienceMs, question).catch((error: unknown) =>
    isUserError(error) && error.refusal === "unavailable" ? undefined : unlessRefused(error),
  );
}

/** Signs people in and out, and says who is calling. For a responder, none of that needs the database. */
export class Sessions {
  readonly responders = new Responders();
  readonly #records: Records;
  readonly #record: (entry: SessionEntry) => Promise<void>;
  readonly #issuer = randomBytes(4).toString("hex");

  /** `record` resolves once the database has the entry. */
  constructor(records: Records, record: (entry: SessionEntry) => Promise<void>) {
    this.#records = records;
    this.#record = record;
  }

  async identify(credentials: Credentials): Promise<Caller | null> {
    const hash = hashSecret(credentials.secret);
    const known = credentials.type === "session" ? this.responders.callerOf(hash) : this.responders.apiTokenOf(hash);
    // The database notes when a token was last used, and nothing waits for that.
    if (known?.type === "api-token") this.#records.identify(credentials).catch(() => undefined);
    const caller = known === undefined ? await ask(PATIENCE_MS.other, this.#records.identify(credentials)) : known;
    if (caller === undefined) throw unanswered("your session cannot be checked");
    return caller;
  }

  challenge(request: Omit<Parameters<typeof issueChallenge>[0], "issuer">): Promise<string> {
    return issueChallenge({ ...request, issuer: this.#issuer });
  }

  /** `secret` is the cookie's value. `database` is false if the session is not stored in the database yet. */
  async signIn(request: SignInRequest): Promise<{ member: Member; secret: string; database: boolean }> {
    const challenge = readChallenge(request.message, request.origin);
    if (!this.responders.claim(challenge.nonce)) throw alreadyUsed();
    try {
      const { secret, hash } = newSecret();
      const stored = this.#records.signIn(request, secret);
      // The refusal is read below, once the signature has been checked.
      stored.catch(() => undefined);
      if (!(await this.#isProvenHere(challenge, request))) {
        const member = await within(PATIENCE_MS.other, stored).catch(unlessRefused);
        if (member === undefined) throw unanswered("you cannot be signed in");
        return { member, secret, database: true };
      }
      const member = await ask(PATIENCE_MS.responder, stored);
      return { member: member ?? this.#admit(challenge, hash), secret, database: member !== undefined };
    } catch (error) {
      this.responders.release(challenge.nonce);
      throw error;
    }
  }

  async signOut(secret: string): Promise<void> {
    const hash = hashSecret(secret);
    const entry = { version: 2, type: "signed-out", at: new Date().toISOString(), hash } as const;
    // Anyone can send a cookie, so only a responder's is spooled.
    if (!this.responders.callerOf(hash)) {
      const written = this.#records.write(entry).then(() => true);
      if (await ask(PATIENCE_MS.other, written)) return;
      throw unanswered("you cannot be signed out");
    }
    const stored = this.#record(entry);
    this.responders.change(hash, null, stored);
    await within(PATIENCE_MS.responder, stored);
  }

  /** Without the database, a process can only be sure that a challenge is unused if it issued it since it started. */
  async #isProvenHere(challenge: Challenge, request: SignInRequest): Promise<boolean> {
    const isResponder = this.responders.byWallet(challenge.wallet.address) !== undefined;
    return isResponder && challenge.nonce.startsWith(this.#issuer) && signedByKey(challenge, request);
  }

  #admit({ nonce, wallet: { address } }: Challenge, hash: string): Member {
    const member = this.responders.byWallet(address);
    if (member === undefined) throw unanswered("you cannot be signed in");
    const now = new Date();
    const session = { hash, memberId: member.id, address };
    const stored = this.#record({ version: 2, type: "signed-in", at: now.toISOString(), nonce, ...session });
    this.responders.change(hash, { ...session, expiresAt: new Date(now.getTime() + SESSION_SECONDS * 1000) }, stored);
    log.warn({ member: member.id }, "A responder signed in without the database");
    return member;
  }
}
