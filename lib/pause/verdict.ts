import { disagreement } from "@/lib/platforms/pause/obstacles";
import type { Observation } from "@/lib/platforms/pause/pauser";
import type { Progress } from "@/lib/platforms/pause/target";
import { mostCommon } from "@/lib/rpc/urgent";

/** An endpoint's latest report on a manager. */
export interface PauseReport extends Observation {
  name: string;
  /** How long its newest block has been the same. */
  stillMs: number;
}

export interface Evidence {
  pauseReports: PauseReport[];
  /** The endpoints that are not witnesses. */
  absent: { name: string }[];
  /** Whether an endpoint has neither answered nor been given up on. */
  silent: boolean;
  /** Since the press began. */
  elapsedMs: number;
  /** Since an endpoint first showed the pause. */
  claimedMs: number;
  patienceMs: number;
}

/** A pause needs only one endpoint, so the overall progress is that of the endpoint that has got furthest. */
const FURTHEST_FIRST: Progress["phase"][] = ["sent", "sending", "needs-wallet", "unreachable", "blocked"];

const namesOf = (endpoints: { name: string }[]): string => endpoints.map(({ name }) => name).join(" and ");

function furthest(pauseReports: PauseReport[]): Progress | undefined {
  const all = pauseReports.map(({ progress }) => progress);
  const phase = FURTHEST_FIRST.find((candidate) => all.some((progress) => progress.phase === candidate));
  return mostCommon(all.filter((progress) => progress.phase === phase))[0];
}

/**
 * Whether to ignore an endpoint that says the manager is running. That needs the pause's receipt from another endpoint,
 * and enough time for this one, if it is the honest one, to get its own pause mined.
 */
function isOverruled(
  pauseReport: PauseReport,
  paused: PauseReport[],
  { pauseReports, claimedMs, patienceMs }: Evidence,
): boolean {
  // This endpoint has the pause's receipt too.
  if (pauseReport.receipt !== null) return true;
  const proofs = paused.flatMap(({ receipt }) => receipt ?? []);
  if (proofs.length === 0) return false;
  const { progress } = pauseReport;
  if ("obstacle" in progress && progress.obstacle.code === "no-manager") return true;
  const behind = proofs.every(({ block }) => pauseReport.block < block);
  if (proofs.length * 2 > pauseReports.length) {
    return claimedMs >= (behind || progress.phase === "blocked" ? patienceMs / 2 : patienceMs * 2);
  }
  const trying = progress.phase === "sent" || progress.phase === "sending";
  return behind && trying && Math.min(claimedMs, pauseReport.stillMs) >= patienceMs * 2;
}

/** Where a manager's pause stands, going by every endpoint. Null while none has answered. */
export function verdictOn(evidence: Evidence): Progress | null {
  const { pauseReports, absent, silent, elapsedMs, claimedMs, patienceMs } = evidence;
  const paused = pauseReports.filter(({ progress }) => progress.phase === "paused");
  const running = pauseReports.filter((pauseReport) => !paused.includes(pauseReport));
  const [transactionId = null] = mostCommon(paused.flatMap(({ receipt }) => receipt?.transactionId ?? []));
  if (paused.length === 0) {
    // A block may have come between an endpoint's answer for the manager and its answer for the receipt.
    const receipt = claimedMs < patienceMs / 2 ? running.find((pauseReport) => pauseReport.receipt)?.receipt : null;
    return receipt ? { phase: "sent", transactionId: receipt.transactionId, attempt: 1 } : (furthest(running) ?? null);
  }

  const warning = `${namesOf(paused)} read it as paused, and ${namesOf(running)} did not.`;
  const progress = furthest(running.filter((pauseReport) => !isOverruled(pauseReport, paused, evidence)));
  if (progress === undefined) {
    // A transaction of this press has gone to the silent endpoint too, so there is less reason to wait for it.
    if (silent && elapsedMs < (transactionId === null ? patienceMs : patienceMs / 4)) {
      return transactionId === null ? { phase: "sending" } : { phase: "sent", transactionId, attempt: 1 };
    }
    if (running.length > 0) return { phase: "paused", transactionId, warning };
    if (absent.length === 0) return { phase: "paused", transactionId };
    const whose = `Only ${namesOf(paused)} read it as paused. ${namesOf(absent)} did not answer.`;
    return { phase: "paused", transactionId, warning: whose, ...(transactionId === null && { unconfirmed: true }) };
  }
  // Honest endpoints see a block some moments apart.
  const fresh = claimedMs < patienceMs / 4;
  if (!("obstacle" in progress)) return fresh ? progress : { ...progress, warning };
  const message = `${warning} ${progress.obstacle.message}`;
  if (progress.phase !== "blocked") return { ...progress, obstacle: { ...progress.obstacle, message } };
  // Keep reporting "sending" for as long as the endpoint may still be overruled.
  if (claimedMs < patienceMs / 2) return { phase: "sending", ...(!fresh && { warning }) };
  return { phase: "blocked", obstacle: disagreement(message) };
}
