import type { Stage } from "@/lib/ntt/transfers/transfer";
import { RULES } from "@/lib/ntt/tripwire/settings";
import { totalText } from "@/lib/ntt/tripwire/unbacked";
import type { IncidentReport } from "./report";
import { likeTrips } from "./timeline";

// What an incident's page and its Markdown both say.

/** "2.4 s", "3 min 5 s" or "2 h 10 min". */
export function durationText(seconds: number): string {
  if (seconds < 0) return `-${durationText(-seconds)}`;
  if (seconds < 120) return `${seconds} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 120
    ? `${minutes} min ${Math.floor(seconds % 60)} s`
    : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

/** How long the pause took, or how far it has got. */
export function pauseSentence({ timeline, evidence, chains }: IncidentReport): string {
  const { pausedAt, secondsToPause, restartedAt } = timeline;
  const [again, when] = restartedAt ? ["It began again after an unpause. ", "since"] : ["", "in this incident"];
  if (secondsToPause !== null) {
    const every = `Every chain${chains.some(({ state }) => state === "not-managed") ? " managed here" : ""}`;
    const start = restartedAt ? "that" : evidence.length > 0 ? "the first bad block" : "the incident began";
    return `${again}${every} was paused ${durationText(secondsToPause)} after ${start}.`;
  }
  // The rest of an unpause that was under way may have landed since it began again.
  const isLifted = (chain: string): boolean =>
    restartedAt !== null && chains.some((each) => each.chain === chain && each.state === "running");
  const paused = Object.keys(pausedAt).filter((chain) => pausedAt[chain] !== null && !isLifted(chain));
  if (paused.length === 0) return `${again}No chain has been paused ${when}.`;
  return `${again}${paused.length} of ${chains.length} chains paused ${when}: ${paused.join(", ")}.`;
}

/** The evidence in a line for each rule and chain. */
export function evidenceTotals({ evidence, symbol }: IncidentReport): string[] {
  return likeTrips(evidence).map((trips) => {
    const what = `${RULES[trips[0].rule].title}, on ${trips[0].chain}`;
    const total = trips.some(({ amount }) => amount !== null) ? `, ${totalText(trips, symbol)}` : "";
    return `${what}: ${trips.length} ${trips.length === 1 ? "trip" : "trips"}${total}`;
  });
}

export function stageText(stage: Stage | null): string {
  if (stage === null) return "Not scanned yet, so it may be queued";
  if (stage === "attesting") return "Partly attested";
  return stage === "queued-outbound" ? "Outbound queue" : "Inbound queue";
}

export interface NextStep {
  text: string;
  label: string;
  path: string;
  urgent?: true;
}

/** What is left to do, most urgent first. */
export function nextSteps({ token, closedAt, evidence, chains, held, symbol, timeline }: IncidentReport): NextStep[] {
  if (closedAt !== null) return [];
  const named = (...states: string[]): string =>
    chains.flatMap(({ chain, state }) => (states.includes(state) ? chain : [])).join(", ");
  const isAnswered = timeline.restartedAt === null || timeline.secondsToPause !== null;
  const wasUnpaused = ({ chain, state }: IncidentReport["chains"][number]): boolean =>
    isAnswered && state === "running" && Boolean(timeline.pausedAt[chain]);
  const left = chains.filter((item) => ["running", "unknown"].includes(item.state) && !wasUnpaused(item));
  const unbacked = held.transfers.filter((transfer) => transfer.unbacked);
  const emergency = { label: "Emergency page", path: "/emergency" };
  const overview = { label: "Overview", path: `/tokens/${token}` };
  const steps: (NextStep | false)[] = [
    left.length > 0 && {
      ...emergency,
      ...(evidence.length > 0 && { urgent: true }),
      text: `Not known to be paused: ${left.map(({ chain }) => chain).join(", ")}. Pause now, unless you know that it is safe.`,
    },
    named("not-managed") !== "" && {
      ...overview,
      text: `Pause ${named("not-managed")} with its own tools: the console cannot.`,
    },
    evidence.some(({ rule }) => rule === "unbacked-delivery")
      ? {
          ...overview,
          text: "Find which transceiver attested the forgery, and replace it or raise the threshold. Until then it can happen again.",
        }
      : { ...overview, text: "Find the cause. Start with the token's findings and unexplained changes." },
    unbacked.length > 0 && {
      urgent: true,
      text: `Unbacked and still held: ${totalText(unbacked, symbol)}. Keep ${[...new Set(unbacked.map(({ to }) => to))].join(", ")} paused until that cannot be released. No limit or change of peer empties a queue.`,
      ...{ label: "Transfers", path: `/tokens/${token}/transfers?search=unbacked` },
    },
    named("paused") !== "" && { ...emergency, text: `When it is safe, propose to unpause ${named("paused")}.` },
    Object.values(timeline.pausedAt).some(Boolean) && {
      text: "After the unpause, arm the pause again and download a new kit. Then close this incident.",
      ...{ label: "Arming", path: "/emergency/arming" },
    },
  ];
  return steps.filter((step) => step !== false);
}
