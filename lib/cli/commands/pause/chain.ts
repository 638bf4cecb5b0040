import { onChain } from "@/lib/pause/drill";
import { PATIENCE_MS, pauseChain } from "@/lib/pause/press";
import { governed, pauserFor } from "@/lib/platforms/pause/pauser";
import type { Progress, Target } from "@/lib/platforms/pause/target";
import type { PauseSetup } from "./setup";
import { oneLine } from "@/lib/cli/output/render";

/** A transaction that is on its way is followed, and its fee raised, for this long. */
const SENDING_MS = 5 * 60_000;
/** An obstacle is final only after this long, since another responder's pause can briefly look like one. */
const OBSTACLE_MS = 500;

export const say = (line: string): void => void process.stderr.write(`${oneLine(line)}\n`);

export function sharersOf({ targets, own }: PauseSetup, target: Target): Target[] {
  const shares = ({ safePauses }: Target): boolean =>
    safePauses.some(({ safe }) => target.safePauses.some((pause) => pause.safe === safe));
  return onChain(targets, target).filter((other) => !own.includes(other) && shares(other));
}

export function wordsFor(progress: Progress): string {
  if ("obstacle" in progress) {
    return `${progress.phase === "unreachable" ? "no answer, still trying" : "not sent"}. ${progress.obstacle.message}`;
  }
  const warning = progress.warning ? `. ${progress.warning}` : "";
  if (progress.phase === "paused" && progress.unconfirmed) return `not confirmed, still asking${warning}`;
  if (progress.phase === "paused") return `${progress.already ? "was paused already" : "paused"}${warning}`;
  return `${progress.phase === "sent" ? `sent ${progress.transactionId}` : "sending"}${warning}`;
}

/** Pauses one chain, reporting progress, and returns the final state of every manager that it touched. */
export async function pauseOneChain(
  setup: PauseSetup,
  target: Target,
  { timeout, untilFinal = false }: { timeout: number; untilFinal?: boolean },
): Promise<{ outcomes: Map<Target, Progress>; final: boolean }> {
  const { network, chain, manager } = target;
  const targets = onChain(setup.targets, target);
  const outcomes = new Map<Target, Progress>([[target, { phase: "sending" }]]);
  const stopper = new AbortController();
  const timers = new Map<"silence" | "sending" | "obstacle", NodeJS.Timeout>();
  const timeoutMs = timeout * 1000;
  const stopIn = (name: "silence" | "sending" | "obstacle", ms: number | null): void => {
    clearTimeout(timers.get(name));
    if (ms === null) timers.delete(name);
    else
      timers.set(
        name,
        setTimeout(() => stopper.abort(), ms),
      );
  };
  const startTimers = (): void => {
    stopIn("silence", timeoutMs);
    stopIn("sending", Math.max(timeoutMs, SENDING_MS));
  };
  const stopTimers = (): void => [...timers.keys()].forEach((name) => stopIn(name, null));
  const subjectOf = (address: string): Target => targets.find((other) => other.manager === address) ?? target;
  const tell = (subject: Target, words: string): void =>
    say(`${chain}${subject === target ? "" : ` (${subject.name})`}: ${words}`);
  let final = false;

  const onFinal = (address: string, { confirmed }: { confirmed: boolean }): void => {
    if (address === manager) final = confirmed;
    tell(subjectOf(address), confirmed ? "final" : "not followed any further, and not known to be final");
  };
  startTimers();
  await pauseChain({
    network,
    chain,
    press: (await pauserFor(chain)).press({}),
    wanted: [manager],
    spare: sharersOf(setup, target).map((other) => other.manager),
    sender: setup.senders[governed(chain)],
    setup: () => ({ targets, overrides: setup.overrides }),
    memories: setup.memories,
    signal: stopper.signal,
    patienceMs: Math.min(PATIENCE_MS, timeoutMs / 2),
    ...(untilFinal && { onFinal }),
    onUndone(address, { transactionId }) {
      outcomes.set(subjectOf(address), { phase: "sending" });
      const words =
        transactionId === null
          ? "another endpoint says that it is running. Sending the pause"
          : `a reorganisation undid ${transactionId}. Sending it again`;
      tell(subjectOf(address), words);
      startTimers();
    },
    onProgress(address, progress, { heardAll }) {
      const subject = subjectOf(address);
      const before = outcomes.get(subject);
      outcomes.set(subject, progress);
      if (before === undefined || wordsFor(before) !== wordsFor(progress)) tell(subject, wordsFor(progress));
      if ([...outcomes.values()].every((each) => each.phase === "paused" && !each.unconfirmed)) return stopTimers();
      if (subject !== target) return;
      if (progress.phase === "sent") stopIn("silence", timeoutMs);
      const obstructed = heardAll && (progress.phase === "blocked" || progress.phase === "needs-wallet");
      if (!obstructed || !timers.has("obstacle")) stopIn("obstacle", obstructed ? OBSTACLE_MS : null);
    },
  });
  stopTimers();
  return { outcomes, final };
}
