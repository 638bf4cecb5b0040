import { checkFile, sortFindings } from "@/lib/ntt/checks";
import type { Deployment } from "@/lib/ntt/deployment";
import { parseDeployment, type ParseOptions } from "@/lib/ntt/file";
import type { Finding } from "@/lib/ntt/finding";
import { diffDeployments } from "@/lib/ntt/plan";
import { isUserError, UserError, type Problem } from "@/lib/ntt/problem";
import { parseNamed } from "../files";
import { counted, offlineReadings, printReport, tally, type ExitCode, type OutputOptions } from "../output/report";

function loadBoth(paths: [string, string], options: ParseOptions): [Deployment, Deployment] {
  const problems: Problem[] = [];
  const [old, next] = paths.map((path) => {
    try {
      return parseNamed(path, (input) => parseDeployment(input, options));
    } catch (error) {
      if (!isUserError(error)) throw error;
      problems.push(...error.problems);
      return undefined;
    }
  });
  if (old === undefined || next === undefined) throw new UserError(problems);
  return [old, next];
}

/** A finding's identity. It ignores the order in which chains are listed, which only follows the file. */
function gistOf({ chain, peerChain, message }: Finding): string {
  return [chain, peerChain, ...message.split(/,? /).sort()].join(" ");
}

/** Prints the changes between two files, and the findings that the later one brings. */
export async function diff(oldFile: string, newFile: string, options: ParseOptions & OutputOptions): Promise<ExitCode> {
  const [old, next] = loadBoth([oldFile, newFile], options);
  const { changes, findings: differences } = diffDeployments(old, next);
  const [before, after] = [checkFile(old), checkFile(next)];
  const known = new Set(before.map(gistOf));
  const inBaseUnits = [...before, ...after].filter(({ code }) => code === "limit-base-units");
  const brought = after.filter((finding) => !known.has(gistOf(finding)) || inBaseUnits.includes(finding));
  const findings = sortFindings([...differences, ...brought]);

  const units = Object.fromEntries(inBaseUnits.map(({ chain }) => [chain, "base units"]));
  const summary =
    changes.length + findings.length === 0
      ? "No differences."
      : `${counted(changes.length, "change")}, ${tally(findings)}.`;
  return printReport({ readings: offlineReadings(old, next), changes, findings, summary, units }, options);
}
