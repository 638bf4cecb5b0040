import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { startMesh, type Mesh } from "../support/mesh";
import { profileCli, runCli, runNode } from "../support/process";
import { inTurns, median, ms, note, times, trips, whole, type Bench, type Row } from "../support/row";

/** Bundled and minified as the CLI is, so that neither side pays for loading its packages file by file. */
async function buildBaseline({ dir }: Bench): Promise<string> {
  const outfile = join(dir, "baseline.cjs");
  const entryPoints = [fileURLToPath(new URL("../baseline.ts", import.meta.url))];
  const mainFields = ["module", "main"];
  await build({ entryPoints, outfile, mainFields, bundle: true, minify: true, platform: "node", logLevel: "error" });
  return outfile;
}

/** The median time of a process. The proxies are left with the counts of its last run. */
async function timed(mesh: Mesh, runs: number, run: () => Promise<{ wallMs: number }>): Promise<number> {
  const [samples = []] = await inTurns(runs, [() => (mesh.reset(), run())]);
  return median(samples.map(({ wallMs }) => wallMs));
}

const timeStatus = (mesh: Mesh): Promise<number> => timed(mesh, 9, () => runCli(["status", mesh.file]));

export const statusRow: Row = async (bench) => {
  const mesh = await startMesh(bench, { evm: 8, solana: false });
  const script = await buildBaseline(bench);
  note("running the baseline");
  const baseline = await timed(mesh, 3, () => runNode([script, mesh.dir]));
  const baselineRequests = [...mesh.proxies.values()].reduce((sum, { stats }) => sum + stats.requests, 0);
  const own = await timeStatus(mesh);
  const [roundTrips, requests] = [mesh.most("roundTrips"), mesh.most("requests")];
  return {
    figure:
      `${trips(roundTrips)}, ${requests} requests a chain; ${ms(own)}, ${times(baseline / own)} faster ` +
      `(baseline: ${ms(baseline)}, ${baselineRequests} requests)`,
    met: roundTrips <= 2 && requests <= 3 && baseline / own >= 10,
  };
};

export const solanaRow: Row = async (bench) => {
  const mesh = await startMesh(bench, { evm: 8, solana: true });
  const own = await timeStatus(mesh);
  const [roundTrips, requests] = [mesh.most("roundTrips"), mesh.most("requests", "solana")];
  return {
    figure: `${trips(roundTrips)}, ${requests} requests to Solana; ${ms(own)}`,
    met: roundTrips <= 2 && requests <= 6,
  };
};

export const quorumRow: Row = async (bench) => {
  const measure = async (endpoints: number): Promise<{ wallMs: number; evm: number; solana: number }> => {
    const mesh = await startMesh(bench, { evm: 8, solana: true, endpoints });
    const wallMs = await timeStatus(mesh);
    return { wallMs, evm: mesh.most("roundTrips", "evm"), solana: mesh.most("roundTrips", "solana") };
  };
  const [one, three] = [await measure(1), await measure(3)];
  return {
    figure: `${trips(three.evm)} on EVM and ${three.solana} on Solana, against ${one.evm} and ${one.solana}; ${ms(three.wallMs)} against ${ms(one.wallMs)}`,
    met: three.evm <= one.evm && three.solana <= one.solana,
  };
};

async function costOf(bench: Bench, evm: number): Promise<{ cpuMs: number; roundTrips: number; routes: number }> {
  const mesh = await startMesh(bench, { evm, solana: false });
  const [idle = [], busy = []] = await inTurns(7, [
    () => profileCli(["status", "--help"]),
    () => (mesh.reset(), profileCli(["status", mesh.file])),
  ]);
  // Start-up is the same at any size, and would flatter the growth.
  const cpuMs = median(busy.map((run) => run.cpuMs)) - median(idle.map((run) => run.cpuMs));
  return { cpuMs, roundTrips: mesh.most("roundTrips"), routes: evm * (evm - 1) };
}

export const chainsRow: Row = async (bench) => {
  const few = await costOf(bench, 8);
  const many = await costOf(bench, 32);
  const [cpuGrowth, routeGrowth] = [many.cpuMs / few.cpuMs, many.routes / few.routes];
  return {
    figure:
      `${trips(many.roundTrips)}; ${times(cpuGrowth)} the CPU (${whole(few.cpuMs)} → ${ms(many.cpuMs)}) ` +
      `for ${times(routeGrowth)} the routes (${few.routes} → ${many.routes})`,
    met: many.roundTrips <= few.roundTrips && cpuGrowth <= routeGrowth,
  };
};
