import { readDeployment } from "@/lib/deployment/read";
import { drillTarget } from "@/lib/pause/drill";
import { armedMultisig, readQueuedPauses } from "@/lib/pause/queued-pauses";
import type { Chain } from "@/lib/ntt/chains";
import type { Finding } from "@/lib/ntt/finding";
import { stateOf, type ChainState } from "@/lib/ntt/state";
import { unreachable, unsupported } from "@/lib/platforms/pause/obstacles";
import { ownerSignersOf, type Drill, type Target } from "@/lib/platforms/pause/target";
import { connect } from "@/lib/rpc/connect";
import { findingOf, type PauseSetup } from "./setup";
import { withProgress } from "@/lib/cli/output/progress";
import { printReport, type ExitCode, type OutputOptions } from "@/lib/cli/output/report";

export async function drillKept(setup: PauseSetup, kept: Target, state: ChainState): Promise<Drill> {
  const { network, chain } = kept;
  const { overrides, memories } = setup;
  const target = { ...kept, owner: state.owner, ownerSigners: ownerSignersOf(state) };
  const targets = setup.targets.map((other) => (other === kept ? target : other));
  const result = await drillTarget(target, { ...setup, targets });
  if (armedMultisig(state) === null) return result;
  const warnings = await readQueuedPauses(connect({ network, chain, overrides, memories }), state).then(
    (queue) => queue.warnings,
    (error: unknown) => [unreachable(chain, error)],
  );
  return { ...result, obstacles: [...result.obstacles, ...warnings] };
}

/** Simulates a kit's armed pauses. Exits 1 if a chain is not ready, and 2 if one cannot be read. */
export async function pauseDrill(setup: PauseSetup, options: OutputOptions): Promise<ExitCode> {
  const { deployment, overrides, memories, own, ungoverned } = setup;
  const readings = await withProgress(readDeployment, deployment, { overrides, memories });
  const drills = await Promise.all(
    own.map(async (target) => {
      const state = stateOf(readings, target.chain);
      return { chain: target.chain, result: state && (await drillKept(setup, target, state)) };
    }),
  );

  const note = (chain: Chain, code: string, message: string): Finding => ({ code, severity: "note", chain, message });
  const findings = [
    ...drills.flatMap(({ chain, result }): Finding[] => [
      ...(result?.obstacles ?? []).map((obstacle) => findingOf(chain, `${chain} is not ready.`, obstacle)),
      ...(result?.notes ?? []).map((message) => note(chain, "drill-note", message)),
      ...(result?.paused ? [note(chain, "already-paused", `${chain} is paused, so it was not drilled.`)] : []),
    ]),
    ...ungoverned.map((chain): Finding => {
      return { ...findingOf(chain, "It would be left running.", unsupported(chain)), severity: "warning" };
    }),
  ];
  const ready = drills.filter(({ result }) => result && !result.paused && result.obstacles.length === 0);
  const names = ready.map(({ chain }) => chain).join(", ");
  const summary = `Ready to pause: ${ready.length} of ${deployment.chains.length}${names && ` (${names})`}. Nothing was sent.`;
  return printReport({ readings, findings, summary }, options);
}
