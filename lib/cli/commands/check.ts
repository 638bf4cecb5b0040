import { checkFile } from "@/lib/ntt/checks";
import type { ParseOptions } from "@/lib/ntt/file";
import { loadDeployment } from "../files";
import { counted, offlineReadings, printReport, tally, type ExitCode, type OutputOptions } from "../output/report";

/** Validates a file, and runs the checks that need no chain. */
export async function check(file: string, options: ParseOptions & OutputOptions): Promise<ExitCode> {
  const deployment = loadDeployment(file, options);
  const findings = checkFile(deployment);
  const summary = `${counted(deployment.chains.length, "chain")} on ${deployment.network}: ${tally(findings)}. No chain was read.`;
  return printReport({ readings: offlineReadings(deployment), findings, summary }, options);
}
