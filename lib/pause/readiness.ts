import type { QueuedPause } from "@/lib/owners/driver";
import type { Drill, Obstacle, SquadsPause } from "@/lib/platforms/pause/target";
import { settings } from "@/lib/runtime/settings";

export type Verdict = "ready" | "not-ready" | "unarmed";

export interface DrillResult extends Drill {
  /** The approved pauses on Squads, or the last that were known, so that a later drill can say what became of them. */
  squadsPauses: SquadsPause[];
  queued: QueuedPause[];
  /** Where the chain did not answer: what the last drill that reached it found. */
  lastAnswered?: Sending;
}

export interface StoredDrill extends DrillResult {
  verdict: Verdict;
  basis: string;
  ranAt: number;
}

export interface Sending {
  /** Whether the armed pause would execute, whoever had to send it. */
  executable: boolean;
  /** Whether a sender key would send it, with no wallet. */
  oneClick: boolean;
}

export interface Readiness extends Sending {
  status: Verdict | "paused" | "unchecked";
  obstacles: Obstacle[];
  checkedAt: number | null;
}

/** Obstacles that concern the sender, or what follows the pause. The armed transaction itself is valid. */
export const isBesideThePause = ({ code }: Obstacle): boolean =>
  /^(no-sender|sender-.*|standing-unpause|queue-unread)$/.test(code);

export function sendingOf({ armed, obstacles }: Drill): Sending {
  const executable = armed && obstacles.every(isBesideThePause);
  return { executable, oneClick: executable && !obstacles.some(({ code }) => code.includes("sender")) };
}

export function storedDrill(row: { verdict: string; result: string; basis: string; ranAt: Date }): StoredDrill {
  const { verdict, result, basis, ranAt } = row;
  return { ...(JSON.parse(result) as DrillResult), verdict: verdict as Verdict, basis, ranAt: ranAt.getTime() };
}

/** Sender keys are optional, so having none is no fault. */
export const faultsOf = ({ obstacles }: Drill): Obstacle[] => obstacles.filter(({ code }) => code !== "no-sender");

/** A chain that was once armed stays "not ready" until it is disarmed, so that it never silently becomes "unarmed". */
export function verdictOf(drill: Drill, before: Verdict): Verdict {
  if (drill.paused) return before;
  if (drill.armed && faultsOf(drill).length === 0) return "ready";
  return drill.armed || before !== "unarmed" ? "not-ready" : "unarmed";
}

export function readinessOf(drill: StoredDrill | null): Readiness {
  if (drill === null)
    return { status: "unchecked", obstacles: [], executable: false, oneClick: false, checkedAt: null };
  const { verdict, paused, ranAt } = drill;
  const found = { obstacles: faultsOf(drill), ...sendingOf(drill), checkedAt: ranAt };
  if (paused) return { ...found, status: "paused" };
  if (verdict !== "ready" || Date.now() - ranAt < (3 * settings().drillSeconds + 60) * 1000) {
    return { ...found, status: verdict };
  }
  const overdue = { code: "drill-overdue", message: "No drill has run for too long.", fix: "Run a drill." };
  return { ...found, status: "not-ready", obstacles: [overdue] };
}
