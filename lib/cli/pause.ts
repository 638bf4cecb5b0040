import { onChain } from "@/lib/emergency/drill";
import { unreachable, unsupported } from "@/lib/emergency/obstacles";
import { governed, pauserFor } from "@/lib/emergency/pauser";
import { pauseChain } from "@/lib/emergency/press";
import type { Obstacle, Progress, Target } from "@/lib/emergency/target";
import type { Change } from "@/lib/ntt/change";
import { UserError } from "@/lib/ntt/problem";
import { findingOf, loadPauseSetup, type PauseSetup } from "./pause-setup";
import { ask } from "./prompt";
import { oneLine } from "./render";
import { counted, printReport, type ExitCode } from "./report";

/** A transaction that is on its way is followed, and its fee raised, for this long. */
const FOLLOW_MS = 5 * 60_000;
/** An obstacle is final once seen this often in a row: another responder's pause can look like one for a moment. */
const CONFIRMATIONS = 4;

interface PauseOptions {
  kit: string;
  overrides?: string;
  yes?: boolean;
  drill?: boolean;
  json?: boolean;
  timeout: number;
}

const say = (line: string): void => void process.stderr.write(`${oneLine(line)}\n`);

function sharersOf({ targets, own }: PauseSetup, target: Target): Target[] {
  const shares = ({ safePauses }: Target): boolean =>
    safePauses.some(({ safe }) => target.safePauses.some((pause) => pause.safe === safe));
  return onChain(targets, target).filter((other) => !own.includes(other) && shares(other));
}

async function confirm(setup: PauseSetup, { yes }: PauseOptions): Promise<void> {
  say(`This pauses ${setup.own.map(({ chain }) => chain).join(", ")}. Inbound and queued transfers stop too.`);
  for (const target of setup.own) {
    const names = sharersOf(setup, target).map(({ name }) => name);
    if (names.length === 0) continue;
    say(`On ${target.chain} it also pauses ${names.join(", ")}, if their pause is next in the shared Safe's order.`);
  }
  if (yes) return;
  const otherwise = "Pass --yes to pause without being asked, or --drill to simulate.";
  const answer = await ask('Type "pause" to go ahead: ', { otherwise });
  if (answer.trim().toLowerCase() !== "pause") throw new UserError("Cancelled. Nothing was sent.");
}

function wordsFor(progress: Progress): string {
  if (progress.phase === "sending") return "sending";
  if (progress.phase === "sent") return `sent ${progress.transactionId ?? "behind another transaction of the key"}`;
  if (progress.phase === "paused") return progress.already ? "was paused already" : "paused";
  return `${progress.phase === "unreachable" ? "no answer, still trying" : "not sent"}. ${progress.obstacle.message}`;
}

/** Pauses one chain, saying each thing that happens, and gives where every manager that it touched ended up. */
async function follow(setup: PauseSetup, target: Target, timeoutMs: number): Promise<Map<Target, Progress>> {
  const { network, chain, manager } = target;
  const targets = onChain(setup.targets, target);
  const outcomes = new Map<Target, Progress>([[target, { phase: "sending" }]]);
  const stopper = new AbortController();
  const stopped = new Promise((resolve) => stopper.signal.addEventListener("abort", resolve));
  const stop = (): void => stopper.abort();
  const lastCall = setTimeout(stop, Math.max(timeoutMs, FOLLOW_MS));
  const patience = setTimeout(stop, timeoutMs);
  let obstacles = 0;

  const run = pauseChain({
    network,
    chain,
    press: (await pauserFor(chain)).press({}),
    wanted: [manager],
    spare: sharersOf(setup, target).map((other) => other.manager),
    sender: setup.senders[governed(chain)],
    setup: () => ({ targets, overrides: setup.overrides }),
    signal: stopper.signal,
    onProgress(address, progress) {
      const subject = targets.find((other) => other.manager === address) ?? target;
      const before = outcomes.get(subject);
      outcomes.set(subject, progress);
      if (before === undefined || wordsFor(before) !== wordsFor(progress)) {
        say(`${chain}${subject === target ? "" : ` (${subject.name})`}: ${wordsFor(progress)}`);
      }
      if (subject !== target) return;
      if (progress.phase === "sent") patience.refresh();
      obstacles = progress.phase === "blocked" || progress.phase === "needs-wallet" ? obstacles + 1 : 0;
      if (obstacles >= CONFIRMATIONS) stop();
    },
  });
  await Promise.race([run, stopped]);
  [lastCall, patience].forEach(clearTimeout);
  return outcomes;
}

function obstacleOf({ chain }: Target, progress: Progress): Obstacle | null {
  if (progress.phase === "paused") return null;
  if (progress.phase === "sending") return unreachable(chain, "The RPC did not answer.");
  if (progress.phase !== "sent") return progress.obstacle;
  return { code: "not-mined", message: "Its transaction has not been mined yet.", fix: "Run this again." };
}

/** Sends a kit's armed pauses on every chain at once. Exits 1 if any chain is left running. */
export async function pause(file: string, options: PauseOptions): Promise<ExitCode> {
  const setup = await loadPauseSetup(file, options);
  if (options.drill) return (await import("./pause-drill")).pauseDrill(setup, options);
  await confirm(setup, options);
  const { own, ungoverned } = setup;
  const followed = await Promise.all(own.map((target) => follow(setup, target, options.timeout * 1000)));
  const all = followed.flatMap((outcomes) => [...outcomes]);
  const outcomes = all.filter(([target]) => own.includes(target));

  const left = [
    ...outcomes.flatMap(([target, progress]) => {
      const obstacle = obstacleOf(target, progress);
      return obstacle ? [{ chain: target.chain, obstacle }] : [];
    }),
    ...ungoverned.map((chain) => ({ chain, obstacle: unsupported(chain) })),
  ];
  const changes = outcomes.flatMap(([{ chain }, progress]): Change[] =>
    progress.phase === "paused" && !progress.already ? [{ kind: "paused", chain, before: false, after: true }] : [],
  );
  const bystanders = all
    .filter(([target, { phase }]) => !own.includes(target) && phase === "paused")
    .map(([{ chain, name }]) => {
      const message = `${name} was paused on ${chain} too, as it shares the Safe.`;
      return { code: "also-paused", severity: "warning", chain, message } as const;
    });
  const rows = setup.deployment.chains.map(({ chain }) => {
    const progress = outcomes.find(([target]) => target.chain === chain)?.[1];
    const silent = left.some((item) => item.chain === chain && item.obstacle.code === "unreachable");
    const read = progress === undefined ? "unsupported" : silent ? "unreachable" : "ok";
    const transactionId = progress && "transactionId" in progress ? progress.transactionId : null;
    return [chain, { read, paused: progress?.phase === "paused", transactionId }] as const;
  });
  const summary =
    left.length === 0
      ? `Paused: ${counted(rows.length, "chain")}, each read back from the chain.`
      : `NOT PAUSED: ${left.map(({ chain }) => chain).join(", ")}. ${rows.length - left.length} of ${rows.length} paused. It is safe to run this again.`;
  const findings = left.map(({ chain, obstacle }) => findingOf(chain, `${chain} is not paused.`, obstacle));
  const extra = { chains: Object.fromEntries(rows) };
  return printReport(
    { readings: {}, changes, findings: [...findings, ...bystanders], errors: [], summary, extra },
    options,
  );
}
