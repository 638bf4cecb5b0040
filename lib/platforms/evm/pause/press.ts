import { setTimeout as sleep } from "node:timers/promises";
import { execOf } from "@/lib/owners/safe/pause";
import type { Address } from "@/lib/ntt/address";
import { noManager, runningAgain } from "@/lib/platforms/pause/obstacles";
import type { Observation, Press, Turn } from "@/lib/platforms/pause/pauser";
import { isKey } from "@/lib/platforms/pause/senders";
import type { Progress, SafePause, Target } from "@/lib/platforms/pause/target";
import { urlOf } from "@/lib/rpc/urgent";
import { Bidder } from "./bidder";
import { estimate } from "./fees";
import { chainIdOf, involved, readFacts, readHead, readSender, vetted, type Facts } from "./look";
import { planPauses, reaches, whyUnplanned } from "./plan";
import { readFinalities, readReceipts, receiptFor, type EvmReceipt } from "./receipts";
import type { Plan } from "./terms";

/** How long a transaction is pending before its fee is raised: about one Ethereum block. */
const STUCK_MS = 12_000;
/** How long a step that could do harm waits for the other endpoints' first answers. */
const GRACE_MS = 1_000;
const MOST_RECEIPTS = 12;

/** The state kept for one endpoint during a pause. */
interface Memory {
  /** Null where its last reading failed. */
  facts: Facts | null;
  /** The execution to estimate. */
  sample?: SafePause;
  mined: Set<string>;
}

export function evmPress({ stuckMs = STUCK_MS }: { stuckMs?: number }): Press {
  const bidder = new Bidder();
  const memories = new Map<string, Memory>();
  const plans = new Map<string, Plan>();
  /** Every transaction in order, with its bytes where the sender key signed it. */
  const history = new Map<string, string | null>();
  let fromWallets: string[] = [];
  /** Transactions from before the latest press. The manager may have been unpaused since. */
  let earlier = new Set<string>();
  let began: number | null = null;

  const heardOthers = ({ connections }: Turn): boolean =>
    connections.every((each) => memories.has(urlOf(each))) || Date.now() - (began ?? Infinity) >= GRACE_MS;

  async function hearOthers(turn: Turn): Promise<void> {
    while (began !== null && !heardOthers(turn)) await sleep(10);
  }

  async function read({ connection, sender, wanted }: Turn, targets: Target[]) {
    const url = urlOf(connection);
    const { facts: before = null, sample: known, mined = new Set<string>() } = memories.get(url) ?? {};
    const payer = isKey(sender) ? sender.address : null;
    // Guess which execution to estimate, since waiting for the plan would cost another round trip.
    const own = targets.flatMap(({ manager, safePauses }) => (wanted.includes(manager) ? safePauses : []));
    const sample = known ?? own.sort((a, b) => a.nonce - b.nonce)[0];
    const call = sample && execOf(sample, chainIdOf(connection));
    const memory: Memory = { facts: null, sample, mined };
    try {
      // A throttling provider fails the later calls of a batch, so the most important go first.
      const [facts, account, head, estimated] = await Promise.all([
        readFacts(connection, { targets, payer, multicall: before?.multicall }),
        payer === null ? null : readSender(connection, payer),
        readHead(connection),
        payer === null || !call ? 0n : estimate(connection, [{ from: payer, to: call.to, data: call.data }]),
      ]);
      memory.facts = facts;
      began ??= Date.now();
      const funds = account && { ...account, balance: facts.balance, baseFee: head.baseFee };
      return { facts, funds, estimated, block: head.block, memory };
    } finally {
      memories.set(url, memory);
    }
  }

  /** Asks only for receipts that can exist, since each costs a call that the next bid may need. */
  async function receiptsOf(turn: Turn, { nonce, anyPaused }: { nonce: number; anyPaused: boolean }) {
    const signed = bidder.signed.filter((each) => anyPaused || each.nonce < nonce).map(({ hash }) => hash);
    const hashes = [...new Set([...signed.slice(-MOST_RECEIPTS), ...(anyPaused ? fromWallets : [])])];
    return readReceipts(turn.connection, hashes).catch((): EvmReceipt[] => []);
  }

  /**
   * The state to plan from. A paused token's armed pause is executed to get past its nonce, so a false "paused" would
   * pause a token that nobody asked for. Such a claim is ignored while it is outvoted, and at first while it is tied.
   */
  function doubted(facts: Facts, { wanted, spare }: Turn): Facts {
    const managers = new Map(facts.managers);
    for (const [manager, found] of managers) {
      if (!found.paused || wanted.includes(manager) || spare.includes(manager)) continue;
      const votes = [...memories.values()].map((memory) => memory.facts?.managers.get(manager)?.paused);
      const lead = votes.filter((vote) => vote === true).length - votes.filter((vote) => vote === false).length;
      const early = Date.now() - (began ?? Infinity) < 2 * stuckMs;
      if (lead < 0 || (lead === 0 && early)) managers.set(manager, { ...found, paused: false });
    }
    return { ...facts, managers };
  }

  async function step(turn: Turn): Promise<Map<Address, Observation>> {
    const { connection, spare } = turn;
    const targets = involved(turn.targets, turn.wanted);
    const { facts: said, funds, estimated, block, memory } = await read(turn, targets);
    const isPaused = (manager: Address): boolean => said.managers.get(manager)?.paused === true;
    const url = urlOf(connection);
    const quote = funds && { funds, calls: [], estimated, multicall: said.multicall, done: false };
    if (quote && !plans.has(url)) plans.set(url, quote);
    const receipts = await receiptsOf(turn, { nonce: funds?.nonce ?? 0, anyPaused: turn.wanted.some(isPaused) });
    for (const { transactionId } of receipts) memory.mined.add(transactionId);
    const recent = receipts.filter(({ transactionId }) => !earlier.has(transactionId));
    const receiptOf = (manager: Address) => receiptFor(manager, isPaused(manager) ? receipts : recent);

    const wanted = turn.wanted.filter((manager) => receiptOf(manager) === null);
    const unasked = ({ manager }: SafePause): boolean => !turn.wanted.includes(manager) && !spare.includes(manager);
    if (planPauses(said, { targets, wanted, spare }).some(unasked)) await hearOthers(turn);
    const facts = doubted(said, turn);
    const steps = planPauses(facts, { targets, wanted, spare });
    memory.sample = steps[0] ?? memory.sample;
    // Without Multicall3, each execution is a transaction of its own, sent once the one before it is mined.
    const next = facts.multicall ? steps : steps.slice(0, 1);
    const calls = next.map((each) => ({ ...execOf(each, chainIdOf(connection)), order: each.nonce }));
    const plan = quote && { ...quote, calls, done: wanted.length === 0 };
    // Check before saving the plan, so that a cancelled one cannot end up in the next press's transaction.
    turn.checkWanted();
    if (plan) plans.set(url, plan);

    const key = vetted(turn.sender, facts);
    let sending: Progress = { phase: "sending" };
    if (!isKey(key)) sending = { phase: "needs-wallet", obstacle: key };
    else if (plan && calls.length > 0) {
      const others = { hearOthers: () => hearOthers(turn), heardOthers: () => heardOthers(turn) };
      sending = await bidder.send({ turn, key, plan, plans, mined: memory.mined, stuckMs, ...others });
    }

    const progressOf = (target: Target): Progress => {
      const { manager, chain } = target;
      const transactionId = receiptOf(manager)?.transactionId ?? null;
      if (isPaused(manager)) return { phase: "paused", transactionId };
      if (transactionId !== null) return { phase: "blocked", obstacle: runningAgain(transactionId) };
      if (reaches(steps, manager)) return sending;
      const obstacle = facts.managers.has(manager) ? whyUnplanned(facts, targets, target) : noManager(chain, manager);
      return { phase: "blocked", obstacle };
    };
    return new Map(
      targets
        .filter(({ manager }) => turn.wanted.includes(manager) || (!isPaused(manager) && reaches(steps, manager)))
        .map((target) => [target.manager, { progress: progressOf(target), block, receipt: receiptOf(target.manager) }]),
    );
  }

  function remember(): void {
    for (const { hash, raw } of bidder.signed) history.set(hash, raw);
  }

  return {
    step,

    renew() {
      remember();
      const mined = new Set([...memories.values()].flatMap((memory) => [...memory.mined]));
      bidder.renew(mined);
      earlier = new Set(history.keys());
      fromWallets = fromWallets.filter((hash) => !mined.has(hash));
      memories.clear();
      plans.clear();
      began = null;
    },

    follow(_manager, hash) {
      fromWallets = [...fromWallets.filter((other) => other !== hash), hash].slice(-MOST_RECEIPTS);
      if (!history.has(hash)) history.set(hash, null);
    },

    finalities(connection, pauses) {
      remember();
      const others = (hash: string): string[] =>
        [...history.keys()].filter((other) => other !== hash && (earlier.has(hash) || !earlier.has(other)));
      return readFinalities(connection, { pauses, others: (hash) => others(hash).slice(-MOST_RECEIPTS) });
    },

    async repeat({ rpc }, hash) {
      const raw = history.get(hash);
      return raw && rpc.request("eth_sendRawTransaction", [raw]);
    },
  };
}
