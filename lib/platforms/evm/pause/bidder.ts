import { scrubbed, unreachable, wouldFail } from "@/lib/platforms/pause/obstacles";
import type { Progress } from "@/lib/platforms/pause/target";
import { urlOf } from "@/lib/rpc/urgent";
import { canPay, gasFor, lowOnGas, modestTip, openingBid, stuck } from "./fees";
import { isAccepted, offer, sign, type Signed, type Terms } from "./outbox";
import { holds, serves, termsFor, type Bidding } from "./terms";

/** Stop paying for the same Safe executions after they have been mined this many times without pausing. */
const MOST_MINED = 2;
/** Also stop after trying them at this many nonces, since an endpoint may hide its receipts. */
const MOST_NONCES = 4;
/** The most recent fee bids that one endpoint may cause before the transaction counts as stuck. */
const MOST_BIDS = 10;

/** Decides which transactions and fees the sender key signs, across all the endpoints of one pause. */
export class Bidder {
  signed: Signed[] = [];
  /** By endpoint and first execution: the transaction tried at each nonce. */
  private readonly tried = new Map<string, Map<number, Set<string>>>();
  private signing: Promise<unknown> | null = null;
  private attempts = 0;

  renew(mined: Set<string>): void {
    this.tried.clear();
    const used = this.signed.filter(({ hash }) => mined.has(hash)).map(({ nonce }) => nonce);
    this.signed = this.signed.filter(({ nonce }) => !used.includes(nonce));
  }

  /** Makes sure that a transaction with the plan's Safe executions is pending, or says why none is. */
  async send(bidding: Bidding): Promise<Progress> {
    const { turn, key, plan, mined } = bidding;
    const { funds } = plan;
    const url = urlOf(turn.connection);
    const gas = gasFor(plan.calls.length, plan.estimated);
    const name = `${url} ${plan.calls[0]?.data}`;
    const tried = this.tried.get(name) ?? new Map<number, Set<string>>();
    this.tried.set(name, tried);
    const wasted = [...tried.values()].filter((hashes) => [...hashes].some((hash) => mined.has(hash)));
    if (wasted.length >= MOST_MINED || (tried.size >= MOST_NONCES && !tried.has(funds.nonce))) {
      return { phase: "blocked", obstacle: wouldFail("It was mined, and the manager is still running.") };
    }
    if (!canPay(funds, gas)) {
      return { phase: "needs-wallet", obstacle: lowOnGas(turn.connection.chain, key.address, funds, gas) };
    }
    if (openingBid(funds).tip > modestTip(gas)) await bidding.hearOthers();

    const atNonce = (): Signed[] => this.signed.filter(({ nonce }) => nonce === funds.nonce);
    const last = atNonce().at(-1);
    turn.checkWanted();
    // Resend a transaction that failed or was refused, since the cause may have been temporary.
    if (last && /failed|refused/.test(last.replies.get(url)?.kind ?? "")) void offer(last, turn.connection);
    for (;;) {
      const rivals = atNonce();
      const newest = rivals.at(-1);
      if (newest && !newest.asked.has(url)) void offer(newest, turn.connection);
      await Promise.all([this.signing, ...rivals.map(({ asked }) => asked.get(url))]);
      // Another endpoint's turn may have signed meanwhile.
      if (this.signing !== null || atNonce().length !== rivals.length) continue;
      turn.checkWanted();
      const hashes = rivals.filter((rival) => holds(rival, plan.calls)).map(({ hash }) => hash);
      if (hashes.length > 0) tried.set(funds.nonce, new Set(hashes));
      const next = this.decide(bidding, rivals);
      if ("phase" in next) return next;
      tried.set(funds.nonce, new Set(hashes));
      await (this.signing = this.broadcast(bidding, next).finally(() => (this.signing = null)));
    }
  }

  private async broadcast({ turn, key }: Bidding, terms: Terms): Promise<void> {
    const fresh = { author: urlOf(turn.connection), signedAt: Date.now(), at: Date.now(), attempt: ++this.attempts };
    const signed: Signed = { ...terms, ...(await sign(key, terms)), ...fresh, asked: new Map(), replies: new Map() };
    this.signed.push(signed);
    for (const connection of turn.connections) void offer(signed, connection);
  }

  private decide(bidding: Bidding, rivals: Signed[]): Progress | Terms {
    const { turn, key, plan } = bidding;
    const { connection, connections } = turn;
    const url = urlOf(connection);
    const kindOf = (signed: Signed | undefined): string | undefined => signed?.replies.get(url)?.kind;
    const isFresh = ({ at }: Signed): boolean => Date.now() - at < bidding.stuckMs;
    const sent = ({ hash, attempt }: Signed): Progress => ({ phase: "sent", transactionId: hash, attempt });
    const standing = rivals.findLast((rival) => kindOf(rival) === "accepted");
    const serving = standing && serves(standing, bidding, rivals) ? standing : null;
    if (serving && isFresh(serving)) return sent(serving);
    // Without Multicall3 a transaction cannot hold both plans, so each gets its turn.
    const other = standing && bidding.plans.get(standing.author);
    const displaces = other && standing.author !== url && !(other.multicall && plan.multicall);
    if (displaces && isFresh(standing) && !holds(standing, plan.calls)) return { phase: "sending" };

    const own = rivals.filter((rival) => rival.author === url && isFresh(rival));
    const latest = rivals.findLast((rival) => isFresh(rival) && holds(rival, plan.calls));
    const reply = latest?.replies.get(url);
    if (reply?.kind === "nonce-used") return { phase: "sending" };
    if (latest && reply?.kind === "failed") {
      if (isAccepted(latest)) return sent(latest);
      return { phase: "unreachable", obstacle: unreachable(connection.chain, reply.error) };
    }
    if (reply?.kind === "refused" && own.length > 0) {
      const message = `The node refused the sender key's transaction: ${scrubbed(reply.error)}`;
      return { phase: "needs-wallet", obstacle: { code: "send-refused", message, fix: "Send it from a wallet." } };
    }

    const terms = own.length < MOST_BIDS ? termsFor(bidding, rivals) : null;
    if (terms !== null) return terms;
    if (standing && holds(standing, plan.calls)) {
      // The fee can rise no further. Rebroadcast the transaction, since a node may have dropped it.
      if (!isFresh(standing)) {
        standing.at = Date.now();
        for (const each of connections) void offer(standing, each);
      }
      return sent(standing);
    }
    // The node may since have dropped the transaction that held the nonce, so ask it again next time.
    const newest = rivals.at(-1);
    if (newest && holds(newest, plan.calls)) newest.asked.delete(url);
    const predicate = "is held by a transaction that the pause cannot outbid, or its fee is refused as too low";
    return { phase: "needs-wallet", obstacle: stuck(key.address, plan.funds.nonce, predicate) };
  }
}
