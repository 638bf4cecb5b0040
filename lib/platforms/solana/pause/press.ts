import { base58, base64 } from "@scure/base";
import { Keypair } from "@solana/web3.js";
import type { Address } from "@/lib/ntt/address";
import { isUserError } from "@/lib/ntt/problem";
import { runningAgain, unreachable, wouldFail } from "@/lib/platforms/pause/obstacles";
import type { Finality, Mined, Observation, Press, Receipt, Turn } from "@/lib/platforms/pause/pauser";
import { isKey } from "@/lib/platforms/pause/senders";
import type { Progress, Target } from "@/lib/platforms/pause/target";
import type { Connection } from "@/lib/rpc/connection";
import { urlOf } from "@/lib/rpc/urgent";
import { maxUnitPrice } from "@/lib/runtime/priority-fee";
import type { Key } from "@/lib/signers/signer";
import { pda } from "../addresses";
import { fromHex } from "../bytes";
import { getAccounts, latestBlockhash, sendTransaction, signatureStatuses } from "../client";
import { parseConfig } from "../read/ntt-accounts";
import { buildTransaction } from "../tx/build";
import { badFeeCap, look, lowOnSol, PAUSE_UNITS, stands, vetted, type Standing } from "./look";

/** Resend this soon, since a busy leader drops transactions. If two land, the second fails and costs only its fee. */
const STUCK_MS = 2_000;
/** In micro-lamports a unit: 0.00005 SOL in all. It doubles with each attempt. */
const FIRST_UNIT_PRICE = 250_000;
/** After this many attempts an endpoint backs off, since a dishonest one can make each attempt cost a fee. */
const QUICK_ATTEMPTS = 10;
const LONGEST_WAIT_MS = 60_000;
/** The attempts left to an endpoint once another shows the pause as landed. */
const DISPUTED_ATTEMPTS = 5;

interface Attempt {
  signature: string;
  /** Null for one that a wallet sent. */
  transaction: string | null;
  /** The URL of the endpoint by whose answers it was made. */
  author: string | null;
  at: number;
  /** By URL: null if the endpoint took it, and otherwise its error. */
  replies: Map<string, Promise<unknown>>;
  /** The URLs of the endpoints that show it as landed. */
  landedAt: Set<string>;
  /** Made before the latest press, so that an unpause may have come after it. */
  earlier: boolean;
}

async function landed(connection: Connection, all: string[]): Promise<(Receipt & { final: boolean }) | null> {
  const signatures = all.slice(-100);
  const statuses = signatures.length === 0 ? [] : await signatureStatuses(connection, signatures);
  const index = statuses.findLastIndex((status) => status && !status.err && status.confirmationStatus !== "processed");
  const [status, transactionId] = [statuses[index], signatures[index]];
  if (!status || !transactionId) return null;
  return { transactionId, block: status.slot, final: status.confirmationStatus === "finalized" };
}

const asValue = (error: unknown): unknown => error;

async function refusalOf(connection: Connection, key: Key, error: unknown): Promise<Progress> {
  if (!isUserError(error)) return { phase: "unreachable", obstacle: unreachable(connection.chain, error) };
  if (/\((BlockhashNotFound|AlreadyProcessed)\)/.test(error.message)) return { phase: "sending" };
  if (!/\((AccountNotFound|InsufficientFundsFor\w+)\)/.test(error.message)) {
    return { phase: "blocked", obstacle: wouldFail(error.message) };
  }
  const { accounts } = await getAccounts(connection, [key.address]);
  return { phase: "needs-wallet", obstacle: lowOnSol(key.address, accounts[0]?.lamports ?? 0n) };
}

export function solanaPress({ stuckMs = STUCK_MS }: { stuckMs?: number }): Press {
  const memory = new Map<Address, Attempt[]>();
  const attemptsAt = (manager: Address): Attempt[] => memory.get(manager) ?? memory.set(manager, []).get(manager) ?? [];
  const blank = () => ({ at: Date.now(), replies: new Map(), landedAt: new Set<string>(), earlier: false });

  async function send(turn: Turn, key: Key, standing: Standing, blockhash: string): Promise<Progress> {
    const { connection, connections } = turn;
    const [url, attempts] = [urlOf(connection), attemptsAt(standing.manager)];
    const outcome = async (attempt: Attempt): Promise<Progress> => {
      const error = await attempt.replies.get(url);
      if (error !== null) return refusalOf(connection, key, error);
      return { phase: "sent", transactionId: attempt.signature, attempt: attempts.indexOf(attempt) + 1 };
    };
    // Another endpoint's transaction will do, if it has passed this one's own preflight.
    const newest = attempts.findLast(({ replies, at }) => replies.has(url) && Date.now() - at < stuckMs);
    if (newest && (await newest.replies.get(url)) === null) return outcome(newest);

    const own = attempts.filter(({ author, earlier }) => author === url && !earlier);
    const last = own.at(-1);
    const wait = Math.min(stuckMs * 2 ** Math.max(0, own.length - QUICK_ATTEMPTS), Math.max(stuckMs, LONGEST_WAIT_MS));
    if (last && Date.now() - last.at < wait) return outcome(last);
    const shown = attempts.find(({ landedAt, earlier }) => landedAt.size > 0 && !earlier);
    if (shown && own.filter(({ at }) => at > shown.at).length >= DISPUTED_ATTEMPTS) {
      return { phase: "blocked", obstacle: wouldFail("It was sent again, and the manager is still running.") };
    }

    turn.checkWanted();
    const unitPrice = Math.min(maxUnitPrice(), FIRST_UNIT_PRICE * 2 ** own.length);
    const calls = standing.calls(key.address);
    const built = buildTransaction({ payer: key.address, calls, blockhash, units: PAUSE_UNITS, unitPrice });
    built.sign([Keypair.fromSeed(fromHex(key.secret))]);
    const signature = base58.encode(built.signatures[0] ?? new Uint8Array());
    const transaction = base64.encode(built.serialize());
    const attempt: Attempt = { signature, transaction, author: url, ...blank() };
    attempts.push(attempt);
    const offer = (each: Connection): Promise<null> => sendTransaction(each, transaction).then(() => null);
    for (const each of connections) attempt.replies.set(urlOf(each), offer(each).catch(asValue));
    return outcome(attempt);
  }

  async function observe(turn: Turn, target: Target, latest: Promise<{ blockhash: string }>): Promise<Observation> {
    const { connection, sender } = turn;
    const { manager } = target;
    const seen = await look(connection, target, null);
    const attempts = attemptsAt(manager);
    // If the manager is running and its armed pause is still executable, no pause has landed.
    const spent = seen.paused || !stands(seen.standing);
    const likely = attempts.filter(({ earlier, landedAt }) => !earlier || (seen.paused && landedAt.size === 0));
    const signatures = spent ? likely.map(({ signature }) => signature) : [];
    const receipt = await landed(connection, signatures).catch(() => null);
    const transactionId = receipt?.transactionId ?? null;
    attempts.find(({ signature }) => signature === transactionId)?.landedAt.add(urlOf(connection));

    const observed = (progress: Progress): Observation => ({ progress, block: seen.slot, receipt });
    if (seen.paused) return observed({ phase: "paused", transactionId });
    if (transactionId !== null) return observed({ phase: "blocked", obstacle: runningAgain(transactionId) });
    const { standing } = seen;
    if (!stands(standing)) return observed({ phase: "blocked", obstacle: standing });
    const refusal = badFeeCap();
    if (refusal !== null) return observed({ phase: "blocked", obstacle: refusal });
    const key = vetted(sender, standing.multisig);
    if (!isKey(key)) return observed({ phase: "needs-wallet", obstacle: key });
    return observed(await send(turn, key, standing, (await latest).blockhash));
  }

  async function finalityOf(connection: Connection, { manager, transactionId }: Mined): Promise<Finality> {
    const attempts = attemptsAt(manager);
    const isEarlier = attempts.find(({ signature }) => signature === transactionId)?.earlier;
    const others = attempts.filter(({ earlier }) => isEarlier || !earlier).map(({ signature }) => signature);
    const receipt = await landed(connection, [...others.filter((other) => other !== transactionId), transactionId]);
    if (receipt) return { state: receipt.final ? "final" : "mined", block: receipt.block };
    const { accounts, slot } = await getAccounts(connection, [pda.config(manager)]);
    const isRunning = parseConfig(accounts[0], manager)?.paused === false;
    return isRunning ? { state: "undone", block: slot } : { state: "unknown" };
  }

  return {
    async step(turn) {
      const latest = latestBlockhash(turn.connection);
      // This is awaited only if there is something to send, so its rejection must not go unhandled.
      latest.catch(() => undefined);
      const entries = turn.targets
        .filter(({ manager }) => turn.wanted.includes(manager))
        .map(async (target) => [target.manager, await observe(turn, target, latest)] as const);
      return new Map(await Promise.all(entries));
    },
    renew() {
      for (const attempt of [...memory.values()].flat()) {
        attempt.earlier = true;
        if (attempt.landedAt.size > 0) attempt.replies.clear();
      }
    },
    follow: (manager, signature) =>
      void attemptsAt(manager).push({ signature, transaction: null, author: null, ...blank() }),
    finalities: (connection, pauses) => Promise.all(pauses.map((pause) => finalityOf(connection, pause))),
    async repeat(connection, transactionId) {
      const transaction = [...memory.values()].flat().find(({ signature }) => signature === transactionId)?.transaction;
      return transaction && sendTransaction(connection, transaction);
    },
  };
}
