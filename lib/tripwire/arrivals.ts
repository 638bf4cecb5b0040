import type { PeerChain } from "@/lib/ntt/chains";
import { sameFacts } from "@/lib/ntt/same-state";
import { askCompared } from "@/lib/platforms/compared";
import type { Delivery } from "@/lib/platforms/deliveries";
import { Cases, type Case } from "./cases";
import type { ChainGuard } from "./chain-guard";
import type { RuleContext } from "./context";
import { evidenceKey, unbackedDelivery } from "./evidence";
import { FRESH_MS, type Waiting } from "./guarded";
import { Inflow } from "./inflow";
import { Recent } from "./recent";
import { verdictOn, type Sighting } from "./verdict";

/** A transaction that the endpoints do not show for this long was undone, or made up by one of them. */
const MISSING_MS = 120_000;
/** Old history is given up after this long: many providers do not keep it. */
const REVIEW_MS = 600_000;
/** A delivery counts as inflow once it is backed, or has had no verdict for this long. */
const INFLOW_AFTER_MS = 5_000;

interface About {
  transaction: string;
  /** Whether it was found in stored history, and not by a sweep. */
  isReview: boolean;
  sighting?: Sighting;
  /** The step that paid it, until that has been counted as inflow. */
  payout?: Delivery;
}

/** On Solana a delivery's step moves on while it is being read. */
const lasting = (deliveries: Delivery[]): object[] =>
  deliveries.map(({ step: _step, block, ...rest }) => ({ ...rest, at: block }));

/** Matches each message that reaches one chain to its send, and counts what each route takes in. */
export class Arrivals {
  readonly #guard: ChainGuard;
  readonly #context: RuleContext;
  readonly #cases: Cases<About>;
  readonly #inflow = new Inflow();
  readonly #read = new Recent<string, true>();
  /** The messages that have their verdict, with the source of each that may count as inflow. */
  readonly #settled = new Recent<string, PeerChain | null>();
  readonly #counted = new Recent<string, true>();

  constructor(guard: ChainGuard, context: RuleContext) {
    [this.#guard, this.#context, this.#cases] = [guard, context, new Cases(guard.signal)];
  }

  /** Reads a transaction by quorum, and judges its deliveries. `lane` names the endpoint that pointed to it. */
  examine(transaction: string, { lane = "", since = Date.now(), isReview = false } = {}): void {
    if (this.#read.has(transaction)) return;
    const open = this.#cases.get(transaction);
    // An endpoint could bury a real transaction among made-up ones, but not one that another points to as well.
    if (open && open.lane !== lane) open.lane = "";
    const about = { transaction, isReview };
    this.#cases.open(transaction, { about, lane, since, attempt: () => this.#readTransaction(about, since) });
  }

  /** Oldest first. */
  waiting(): Waiting[] {
    const own = this.#cases.all().filter(({ about }) => !about.isReview);
    return own
      .map(({ about: { transaction, sighting }, since, reason }) => {
        return { transaction, from: sighting?.delivery.from ?? null, since, reason };
      })
      .sort((a, b) => a.since - b.since);
  }

  get isIdle(): boolean {
    return this.#cases.all().length === 0;
  }

  async #deliveriesIn(transaction: string): Promise<Delivery[]> {
    const guard = this.#guard;
    const { value } = await this.#context.paid(guard, () =>
      askCompared(
        guard.connection,
        (connection) => guard.deliveries.deliveriesIn({ connection, state: guard.state }, transaction),
        (a, b) => sameFacts(lasting(a), lasting(b)),
      ),
    );
    return value;
  }

  #missing(transaction: string, since: number): string | null {
    this.#read.delete(transaction);
    return Date.now() - since > MISSING_MS ? null : `${this.#guard.chain} does not show its transaction.`;
  }

  async #readTransaction(about: About, since: number): Promise<string | null> {
    if (about.isReview && Date.now() - since > REVIEW_MS) return null;
    const deliveries = await this.#deliveriesIn(about.transaction);
    if (deliveries.length === 0) return this.#missing(about.transaction, since);
    this.#read.set(about.transaction, true);
    for (const delivery of deliveries) this.#sight(delivery, about, since);
    return null;
  }

  #isOld({ block, time }: Delivery, { isReview }: About, seenAt: number): boolean {
    return isReview || block <= this.#guard.start || seenAt - time * 1000 > FRESH_MS;
  }

  #sight(delivery: Delivery, found: About, seenAt: number): void {
    const { key, step, isRelease } = delivery;
    const isOld = this.#isOld(delivery, found, seenAt);
    const payout = step === "delivered" && !isOld ? delivery : undefined;
    if (this.#context.tripped.has(evidenceKey("unbacked-delivery", this.#guard, key))) return;
    if (this.#settled.has(key)) return this.#count(payout, this.#settled.get(key));

    // Of a release alone it is not known when the message was attested.
    const sighting = { destination: this.#guard, delivery, seenAt, isHistory: isOld || isRelease, aheadAt: new Map() };
    const open = this.#cases.get(`delivery ${key}`)?.about;
    if (open?.sighting) {
      open.payout ??= payout;
      // The latest attestation is kept, as an earlier one may have been undone.
      if (!isRelease) Object.assign(open, found, { sighting });
      return;
    }
    const about = { ...found, sighting, payout };
    const lane = `from ${delivery.from}`;
    this.#cases.open(`delivery ${key}`, { about, lane, since: seenAt, attempt: () => this.#judge(about) });
  }

  /** Whether a transaction that may hold a release's attestation has yet to be read. */
  #followsUnread({ delivery, seenAt }: Sighting): boolean {
    const isUnread = ({ about, since }: Case<About>): boolean =>
      !about.sighting && !about.isReview && about.transaction !== delivery.transaction && since <= seenAt;
    return delivery.isRelease && this.#cases.all().some(isUnread);
  }

  async #judge(about: About & { sighting: Sighting }): Promise<string | null> {
    const { sighting, isReview } = about;
    const { delivery, seenAt, isHistory } = sighting;
    const { chain } = this.#guard;
    if (this.#followsUnread(sighting)) return "An earlier transaction has yet to be read.";
    const verdict = await verdictOn(sighting, this.#context);
    const settle = (from: PeerChain | null): null => {
      this.#settled.set(delivery.key, from);
      this.#count(about.payout, from);
      return null;
    };
    if (verdict.is === "backed") return settle(verdict.from);
    if (verdict.is === "unbacked") {
      // A reorganisation that undid the send may have undone the delivery too.
      const isStanding = (await this.#deliveriesIn(delivery.transaction)).some(({ key }) => key === delivery.key);
      if (about.sighting !== sighting) return "It has been attested again.";
      if (!isStanding) return this.#missing(delivery.transaction, seenAt);
      const evidence = unbackedDelivery(this.#guard.state, delivery, verdict.reason);
      this.#context.report({ evidence, isFresh: !isHistory, seenAt });
      return settle(null);
    }

    const age = Date.now() - seenAt;
    if (age > INFLOW_AFTER_MS || verdict.isUnmanaged) this.#count(about.payout, delivery.from);
    if (isReview) return verdict.isUnmanaged || age > REVIEW_MS ? null : verdict.reason;
    if (!verdict.isUnmanaged || age < this.#context.doubtAfterMs) return verdict.reason;
    const title = `deliveries from ${delivery.from ?? "some chains"} to ${chain} cannot be checked`;
    const key = `unmanaged ${delivery.from} ${chain}`;
    this.#context.doubt({ key, chain, since: seenAt, title, reason: verdict.reason, isFinal: true });
    return settle(delivery.from);
  }

  #count(payout: Delivery | undefined, from: PeerChain | null = null): void {
    if (payout === undefined || from === null || this.#counted.has(payout.key)) return;
    this.#counted.set(payout.key, true);
    const { tripped, guarded, report } = this.#context;
    // Blocks that are read again after a restart must not add up to a new trip.
    if (tripped.has(evidenceKey("high-inflow", this.#guard, payout.key))) return this.#inflow.restart(from);
    const evidence = this.#inflow.count(this.#guard.state, { ...payout, from }, guarded().settings.inflow);
    if (evidence) report({ evidence, isFresh: true, seenAt: Date.now() });
  }
}
