import { existsSync } from "node:fs";
import { discoverDeployment } from "@/lib/deployment/discover";
import { checkState, sortFindings } from "@/lib/ntt/checks";
import { hasComments, normalizeDeploymentText, parseDeployment, writeDeployment } from "@/lib/ntt/file";
import type { Finding } from "@/lib/ntt/finding";
import { diffDeployments } from "@/lib/ntt/plan";
import { UserError } from "@/lib/ntt/problem";
import { loadOverrides, readInput, writeAtomically, type ChainOptions } from "../files";
import { withProgress } from "../output/progress";
import { counted, printReport, tally, type ExitCode, type OutputOptions } from "../output/report";

interface PullOptions extends ChainOptions, OutputOptions {
  manager?: string;
  network?: string;
}

function startingText(file: string, { manager, network }: PullOptions): Uint8Array {
  if (manager === undefined && network === undefined && existsSync(file)) return readInput(file);
  if (existsSync(file)) throw new UserError(`${file} exists. --manager and --network only start a new file.`);
  const [, chain, address] = /^([^:]+):(.+)$/.exec(manager ?? "") ?? [];
  if (chain === undefined || network === undefined) {
    throw new UserError(`There is no ${file}. To start one, add --network Mainnet --manager Base:0x…`);
  }
  return Buffer.from(JSON.stringify({ network, chains: { [chain]: { manager: address } } }));
}

/** Rewords a diff's finding for `pull`, where the file follows the chains instead of asking them to change. */
function asPulled(finding: Finding): Finding[] {
  const { code, chain, peerChain } = finding;
  if (code === "route-dropped") {
    return [{ ...finding, message: `${chain} has no peer for ${peerChain}, so that route is gone from the file.` }];
  }
  return code === "chain-added" || (code === "field-changed" && finding.severity !== "note") ? [finding] : [];
}

function droppedComments(input: Uint8Array): Finding[] {
  const message =
    "The file's comments are gone, since the ntt CLI reads only plain JSON. Keep such text under a key of your own.";
  return hasComments(input) ? [{ code: "comments-dropped", severity: "warning", message }] : [];
}

/** Rewrites a file from its chains, and from those that their peers lead to. */
export async function pull(file: string, options: PullOptions): Promise<ExitCode> {
  const isNew = !existsSync(file);
  const input = startingText(file, options);
  const old = parseDeployment(input, options);
  const overrides = loadOverrides(file, options);
  const readings = await withProgress(discoverDeployment, old, { overrides });
  if (Object.values(readings).some(({ read }) => read === "unreachable")) {
    const summary = `${file} was not written, since a chain could not be read.`;
    return printReport({ readings, summary }, options);
  }

  const text = writeDeployment(input, old.network, readings, options);
  const next = parseDeployment(text, options);
  const inTokens = parseDeployment(normalizeDeploymentText(input, { limitsIn: options.limitsIn, readings }));
  const { changes: all, findings: differences } = diffDeployments(inTokens, next);
  // Every field of a chain that is new to the file would count as a change.
  const changes = isNew ? [] : all.filter(({ chain }) => old.chains.some((listed) => listed.chain === chain));
  if (existsSync(file) && Buffer.compare(readInput(file), input) !== 0) {
    throw new UserError(`${file} was edited while the chains were read, so it stays as it is. Pull again.`, "conflict");
  }
  const unchanged = Buffer.from(text).equals(input);
  if (!unchanged) await writeAtomically(file, text);

  const findings = sortFindings([
    ...checkState(next, readings),
    ...differences.flatMap(asPulled),
    ...droppedComments(input),
  ]);
  const verdict = unchanged ? `${file} is up to date` : `Wrote ${file}`;
  const summary = `${verdict}: ${counted(next.chains.length, "chain")}, ${tally(findings)}.`;
  return printReport({ readings, changes, findings, summary, observed: true }, options);
}
