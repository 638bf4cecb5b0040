import type { Observation } from "@/lib/platforms/pause/pauser";
import type { Progress } from "@/lib/platforms/pause/target";
import { verdictOn, type PauseReport } from "./verdict";

/** How one endpoint has been doing during a press. */
export interface Source {
  name: string;
  /** The turns in a row that have failed, the first one's time, and the last one's error. */
  failing: { count: number; since: number; error: unknown } | null;
}

const FAILURES_TO_GIVE_UP = 3;

/** What the endpoints have said of one manager since it was pressed. */
export class ReportLog {
  private readonly since = Date.now();
  private readonly heard = new Map<Source, { observation: Observation; at: number; blockAt: number }>();
  private claimedAt: number | null = null;
  seenRunning = false;

  constructor(private readonly patienceMs: number) {}

  hear(source: Source, observation: Observation): void {
    const [before, at] = [this.heard.get(source), Date.now()];
    const blockAt = before?.observation.block === observation.block ? before.blockAt : at;
    this.heard.set(source, { observation, at, blockAt });
    this.seenRunning ||= observation.progress.phase !== "paused";
  }

  /** `heardAll` is false while an endpoint that has not answered yet could still change the verdict. */
  verdict(sources: Source[]): { progress: Progress | null; heardAll: boolean } {
    const { patienceMs } = this;
    const now = Date.now();
    const givenUp = ({ failing }: Source): boolean =>
      failing !== null && failing.count >= FAILURES_TO_GIVE_UP && now - failing.since >= patienceMs / 4;
    const pauseReports = sources.flatMap((source): PauseReport[] => {
      const heard = this.heard.get(source);
      if (heard === undefined || givenUp(source) || (source.failing && now - heard.at > patienceMs)) return [];
      return [{ ...heard.observation, name: source.name, stillMs: now - heard.blockAt }];
    });
    const claimed = pauseReports.some(({ progress, receipt }) => progress.phase === "paused" || receipt !== null);
    this.claimedAt = claimed ? (this.claimedAt ?? now) : null;
    const silent = sources.some((source) => !this.heard.has(source) && !givenUp(source));
    const absent = sources.filter(({ name }) => !pauseReports.some((pauseReport) => pauseReport.name === name));
    const [elapsedMs, claimedMs] = [now - this.since, now - (this.claimedAt ?? now)];
    return {
      progress: verdictOn({ pauseReports, absent, silent, elapsedMs, claimedMs, patienceMs }),
      heardAll: !silent || elapsedMs >= patienceMs,
    };
  }
}
