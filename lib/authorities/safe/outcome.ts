import { RpcUnreachable, type Connection } from "@/lib/rpc/connection";
import type { Progress, Tracked, Tracking } from "../authority";
import type { SafePayload } from "../payload";
import {
  executionsInReceipts,
  explainExecutions,
  makeSameCalls,
  searchExecutions,
  type ExplainedExecution,
} from "./executions";
import { safeHashes } from "./hashes";
import { isSafeRejection } from "./transaction";
import { readNonce } from "./read";

interface SafeTracking extends Tracking {
  /**
   * The Safe's nonce just before `from`. While it is still the Safe's nonce there is nothing to search,
   * and afterwards it tells how many executions a search must find.
   */
  baseline?: { block: number; nonce: number };
}

/** What became of a payload. `phase` is null while it can still execute. */
interface Outcome extends Pick<Progress, "transaction" | "tracking"> {
  phase: "executed" | "failed" | "superseded" | null;
}

interface Look {
  leg: Tracked<SafePayload>;
  /** The block of the reading, and the Safe's nonce in it. */
  block: number;
  nonce: number;
}

/** Blocks this recent may be reorganised, so they are searched again at each look. */
const REORG_DEPTH = 256;

/** Tracking for a payload that cannot have executed up to `block`, at which the Safe had this nonce. */
export function trackingAfter(baseline: { block: number; nonce: number }): SafeTracking {
  return { from: baseline.block + 1, baseline };
}

function storedBaseline({ from, baseline }: SafeTracking): number | null {
  return baseline?.block === from - 1 ? baseline.nonce : null;
}

function settled(phase: Outcome["phase"], execution: ExplainedExecution | undefined, tracking: Tracking): Outcome {
  return { phase, transaction: execution ? { id: execution.transactionId, sender: execution.sender } : null, tracking };
}

/** Moves `from` over old blocks, given all of the Safe's executions since it. */
function stillOpen({ leg: { tracking }, block, nonce }: Look, executions: ExplainedExecution[]): Outcome {
  const final = block - REORG_DEPTH;
  const baseline = { block: final, nonce: nonce - executions.filter((execution) => execution.block > final).length };
  return settled(null, undefined, final < tracking.from ? tracking : { ...tracking, ...trackingAfter(baseline) });
}

async function search(connection: Connection, look: Look): Promise<Outcome> {
  const { leg, block, nonce } = look;
  const { payload, tracking } = leg;
  const safe = payload.address;
  const [found, baseline] = await Promise.all([
    searchExecutions(connection, { safe, fromBlock: tracking.from, toBlock: block }),
    // A node may have pruned that block's state.
    storedBaseline(tracking) ??
      readNonce(connection, { safe, block: Math.max(0, tracking.from - 1) }).catch(() => null),
  ]);

  const { safeTxHash } = safeHashes(payload);
  const own = found.filter((execution) => execution.safeTxHash === safeTxHash && execution.success);
  const executions = await explainExecutions(connection, { payload, executions: own.length > 0 ? own : found, nonce });
  // All rejections make the same call, so only its own hash can be one's execution.
  const isSame = ({ transaction }: ExplainedExecution): boolean =>
    transaction !== null && !isSafeRejection(payload) && makeSameCalls(transaction, payload.transaction);
  const executed = executions.find((e) => e.success && (e.safeTxHash === safeTxHash || isSame(e)));
  if (executed) return settled("executed", executed, tracking);
  const failed = executions.find((execution) => execution.safeTxHash === safeTxHash);
  if (failed) return settled("failed", failed, tracking);

  // Each use of a nonce leaves one event, so a count shows whether the node left any out.
  const ownNonce = payload.transaction.nonce;
  const firstNonce = nonce - executions.length;
  if (firstNonce === baseline || firstNonce === 0) {
    return nonce > ownNonce
      ? settled("superseded", executions[ownNonce - firstNonce], tracking)
      : stillOpen(look, executions);
  }
  const taker = executions.find(({ transaction }) => transaction?.nonce === ownNonce);
  if (taker) return settled("superseded", taker, tracking);
  throw new RpcUnreachable(
    `The Safe ${safe} has used nonce ${ownNonce}, but the RPC for ${connection.chain} does not show for what. It may lag, or keep no old logs.`,
  );
}

/** Finds whether a payload, or another transaction with its calls, has executed. Throws if a used nonce is unexplained. */
export async function findOutcome(connection: Connection, look: Look): Promise<Outcome> {
  const { leg, block, nonce } = look;
  const { payload, tracking } = leg;
  if (nonce <= payload.transaction.nonce) {
    if (storedBaseline(tracking) === nonce) return stillOpen(look, []);
    // The nonce proves that the payload is open, so a provider without logs must not stand in its way.
    return search(connection, look).catch(() => settled(null, undefined, tracking));
  }
  const { safeTxHash } = safeHashes(payload);
  const sent = await executionsInReceipts(connection, { safe: payload.address, ids: tracking.sent ?? [] });
  const own = sent.find((execution) => execution.safeTxHash === safeTxHash && execution.block <= block);
  return own?.success ? settled("executed", own, tracking) : search(connection, look);
}
