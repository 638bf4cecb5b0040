import type { Change } from "@/lib/ntt/changes/change";
import { UserError } from "@/lib/ntt/problem";
import { disagreement, unreachable, unsupported } from "@/lib/platforms/pause/obstacles";
import type { Obstacle, Progress, Target } from "@/lib/platforms/pause/target";
import { pauseOneChain, say, sharersOf } from "./chain";
import { findingOf, loadPauseSetup, type PauseSetup } from "./setup";
import { ask } from "@/lib/cli/prompt";
import { counted, printReport, type ExitCode } from "@/lib/cli/output/report";

interface PauseOptions {
  kit: string;
  overrides?: string;
  yes?: boolean;
  drill?: boolean;
  untilFinal?: boolean;
  json?: boolean;
  timeout: number;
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

function obstacleOf({ chain }: Target, progress: Progress): Obstacle | null {
  if (progress.phase === "paused") return null;
  if (progress.phase === "sending") {
    return progress.warning ? disagreement(progress.warning) : unreachable(chain, "The RPC did not answer.");
  }
  if (progress.phase !== "sent") return progress.obstacle;
  if (progress.warning) return disagreement(progress.warning);
  return { code: "not-mined", message: "Its transaction has not been mined yet.", fix: "Run this again." };
}

/** Sends a kit's armed pauses on every chain at once. Exits 1 if any chain is left running. */
export async function pause(file: string, options: PauseOptions): Promise<ExitCode> {
  const setup = await loadPauseSetup(file, options);
  if (options.drill) return (await import("./drill")).pauseDrill(setup, options);
  await confirm(setup, options);
  const { own, ungoverned } = setup;
  const followed = await Promise.all(own.map((target) => pauseOneChain(setup, target, options)));
  const all = followed.flatMap(({ outcomes }) => [...outcomes]);
  const finals = own.filter((_, i) => followed[i]?.final).map(({ chain }) => chain);
  const outcomes = all.filter(([target]) => own.includes(target));

  const left = [
    ...outcomes.flatMap(([target, progress]) => {
      const obstacle = obstacleOf(target, progress);
      return obstacle ? [{ chain: target.chain, obstacle }] : [];
    }),
    ...ungoverned.map((chain) => ({ chain, obstacle: unsupported(chain) })),
  ];
  const changes = outcomes.flatMap(([{ chain }, progress]): Change[] =>
    progress.phase === "paused" && !progress.already && !progress.unconfirmed
      ? [{ kind: "paused", chain, before: false, after: true }]
      : [],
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
    return [
      chain,
      { read, paused: progress?.phase === "paused", transactionId, final: finals.includes(chain) },
    ] as const;
  });
  const unsettled = rows
    .filter(([, row]) => row.paused && row.transactionId !== null && !row.final)
    .map(([chain]) => chain);
  const advice = options.untilFinal ? "" : " Next time, --until-final stays until it is.";
  const caveat = unsettled.length === 0 ? "" : ` Not known to be final yet: ${unsettled.join(", ")}.${advice}`;
  const overruled = outcomes.flatMap(([{ chain }, progress]) => {
    if (progress.phase !== "paused" || !progress.warning) return [];
    const severity = progress.unconfirmed ? "warning" : "note";
    return [{ code: "rpc-disagreement", severity, chain, message: progress.warning } as const];
  });
  const unconfirmed = outcomes.flatMap(([{ chain }, progress]) =>
    progress.phase === "paused" && progress.unconfirmed ? chain : [],
  );
  const basis =
    unconfirmed.length === 0
      ? "each read back from the chain"
      : `but not every endpoint confirmed it on ${unconfirmed.join(", ")}. Check in a block explorer`;
  const summary =
    left.length === 0
      ? `Paused: ${counted(rows.length, "chain")}, ${basis}.`
      : `NOT PAUSED: ${left.map(({ chain }) => chain).join(", ")}. ${rows.length - left.length} of ${rows.length} paused. It is safe to run this again.`;
  const findings = left.map(({ chain, obstacle }) => findingOf(chain, `${chain} is not paused.`, obstacle));
  const extra = { chains: Object.fromEntries(rows) };
  findings.push(...bystanders, ...overruled);
  return printReport({ changes, findings, summary: summary + caveat, extra }, options);
}
