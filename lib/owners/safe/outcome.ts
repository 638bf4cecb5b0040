import { RpcUnreachable, type Connection } from "@/lib/rpc/connection";
import type { AskClaims, Progress, Tracked, Tracking } from "../progress";
import type { SafePayload } from "../payload";
import {
  executionsInReceipts,
  explainExecutions,
  makeSameCalls,
  type Execution,
  type ExplainedExecution,
} from "./executions";
import { safeHashes } from "./hashes";
import { searchHistory } from "./history";
import { isSafeRejection } from "./transaction";
import { readNonce } from "./read";

interface SafeTracking extends Tracking {
  /**
   * The Safe's nonce just before `from`. While it is still the Safe's nonce there is nothing to search,
   * and afterwards it tells how many executions a search must find.
   */
  baseline?: { block: number; nonce: number };
  /** The block of each execution since `from` that was found to be another transaction's. */
  others?: number[];
  /** The transaction in which the credited execution was last seen. Its receipt outlasts a provider's logs. */
  executedIn?: string;
}

/** What became of a payload. `phase` is null while it can still execute. */
interface Outcome extends Pick<Progress, "transaction" | "tracking"> {
  phase: "executed" | "failed" | "superseded" | null;
}

interface Look {
  leg: Tracked<SafePayload>;
  claims: AskClaims;
  /** The block of the reading, and the Safe's nonce in it. */
  block: number;
  nonce: number;
}

/** Blocks this recent may be reorganised, so they are searched again whenever the nonce moves. */
const REORG_DEPTH = 256;

/** Tracking for a payload that cannot have executed up to `block`, at which the Safe had this nonce. */
export function trackingAfter(baseline: { block: number; nonce: number }): SafeTracking {
  return { from: baseline.block + 1, baseline };
}

function storedBaseline({ from, baseline }: SafeTracking): number | null {
  return baseline?.block === from - 1 ? baseline.nonce : null;
}

function settled(phase: Outcome["phase"], execution: ExplainedExecution | undefined, tracking: Tracking): Outcome {
  const own = phase === "executed" || phase === "failed" ? execution : undefined;
  const next: SafeTracking = { ...tracking, credited: own?.safeTxHash, executedIn: own?.transactionId };
  const transaction = execution ? { id: execution.transactionId, sender: execution.sender } : null;
  return { phase, transaction, tracking: next };
}

/** Whether an execution is the one that the leg was credited with, or else has the leg's own bytes. */
function isExpected({ payload, tracking }: Tracked<SafePayload>): (execution: Execution) => boolean {
  const expected = tracking.credited ?? safeHashes(payload).safeTxHash;
  return ({ safeTxHash, success }) => success && safeTxHash === expected;
}

/** What some executions make of a leg. Null if none of them is the leg's, or has its bytes. */
async function outcomeAmong({ leg, claims }: Look, executions: ExplainedExecution[]): Promise<Outcome | null> {
  const { payload, tracking } = leg;
  const credit = (execution: ExplainedExecution): Outcome =>
    settled(execution.success ? "executed" : "failed", execution, tracking);
  const held = executions.find(({ safeTxHash, success }) => success && safeTxHash === tracking.credited);
  if (held) return credit(held);

  const { safeTxHash } = safeHashes(payload);
  const own = executions.find((execution) => execution.safeTxHash === safeTxHash);
  // All rejections make the same call, so a rejection is matched only by its own hash.
  const alike = executions.filter(
    ({ transaction, success }) =>
      success && transaction !== null && !isSafeRejection(payload) && makeSameCalls(transaction, payload.transaction),
  );
  if (own === undefined && alike.length === 0) return null;
  const { taken, lookalikes } = await claims();
  const fitting = [...(lookalikes ? alike : []), ...(own ? [own] : [])];
  const free = fitting.find(({ safeTxHash: hash }) => hash === tracking.credited || !taken.includes(hash));
  if (free) return credit(free);
  return own ? settled("superseded", own, tracking) : null;
}

/** Advances `from` past blocks too old to be reorganised, given the block of each Safe execution since it. */
function stillOpen({ leg: { tracking }, block, nonce }: Look, blocks: number[]): Outcome {
  const final = Math.max(block - REORG_DEPTH, tracking.from - 1);
  const others = blocks.filter((at) => at > final);
  const moved = final < tracking.from ? {} : trackingAfter({ block: final, nonce: nonce - others.length });
  const next: SafeTracking = { ...tracking, ...moved, others: others.length > 0 ? others : undefined };
  return settled(null, undefined, next);
}

async function search(connection: Connection, look: Look): Promise<Outcome> {
  const { leg, block, nonce } = look;
  const { payload, tracking } = leg;
  const safe = payload.address;
  const isWanted = isExpected(leg);
  // A node may have pruned that block's state.
  const baseline =
    storedBaseline(tracking) ??
    (await readNonce(connection, { safe, block: Math.max(0, tracking.from - 1) }).catch(() => null));
  const { executions: found, horizon } = await searchHistory(connection, {
    ...{ safe, fromBlock: tracking.from, toBlock: block, nonces: { before: baseline, after: nonce } },
    isWanted,
  });

  const wanted = found.filter(isWanted);
  const executions = await explainExecutions(connection, {
    ...{ payload, nonce },
    executions: wanted.length > 0 ? wanted : found,
  });
  const outcome = await outcomeAmong(look, executions);
  if (outcome) return outcome;

  // Each use of a nonce leaves one event, so a count shows whether the node left any out.
  const ownNonce = payload.transaction.nonce;
  const firstNonce = nonce - executions.length;
  if (firstNonce === baseline || firstNonce === 0) {
    return nonce > ownNonce
      ? settled("superseded", executions[ownNonce - firstNonce], tracking)
      : stillOpen(
          look,
          executions.map((execution) => execution.block),
        );
  }
  const taker = executions.find(({ transaction }) => transaction?.nonce === ownNonce);
  if (taker) return settled("superseded", taker, tracking);
  const why =
    horizon === undefined
      ? "It may lag, or keep no old logs."
      : `It serves no logs before block ${horizon}, so whether this transaction executed cannot be known. Add an endpoint that keeps history.`;
  throw new RpcUnreachable(
    `The Safe ${safe} has used nonce ${ownNonce}, but the RPC for ${connection.chain} does not show for what. ${why}`,
  );
}

/** Finds whether a payload, or another transaction with its calls, has executed. Throws if a used nonce is unexplained. */
export async function findOutcome(connection: Connection, look: Look): Promise<Outcome> {
  const { leg, block, nonce } = look;
  const { payload, tracking } = leg;
  const { sent: claimed = [], others = [], executedIn }: SafeTracking = tracking;
  if (nonce <= payload.transaction.nonce) {
    if (storedBaseline(tracking) === nonce - others.length) return stillOpen(look, others);
    // The nonce proves that the payload is still open, so a provider without logs must not cause a failure.
    return search(connection, look).catch(() => ({ phase: null, transaction: null, tracking }));
  }
  const ids = [...new Set([...claimed, ...(executedIn ? [executedIn] : [])])];
  const sent = await executionsInReceipts(connection, { safe: payload.address, ids });
  const expected = sent.filter(isExpected(leg)).filter((execution) => execution.block <= block);
  return (await outcomeAmong(look, expected)) ?? search(connection, look);
}
