import { readDeployment } from "@/lib/deployment/read";
import { trafficToMind } from "@/lib/deployment/traffic";
import type { Chain } from "@/lib/ntt/chains";
import { sortFindings } from "@/lib/ntt/checks";
import { unpauseWarnings } from "@/lib/ntt/plan";
import { entriesOf, type Readings } from "@/lib/ntt/state";
import { isWell, statusOf, type Status } from "@/lib/ntt/status";
import { connect } from "@/lib/rpc/connect";
import type { Connection } from "@/lib/rpc/connection";
import { EndpointMemories } from "@/lib/rpc/memories";
import { loadDeployment, loadOverrides, type ChainOptions } from "../files";
import { withProgress } from "../output/progress";
import { counted, printReport, tally, type ExitCode, type OutputOptions } from "../output/report";

function summarise({ sync, changes, findings, troubles }: Status, readings: Readings): string {
  const all = entriesOf(readings);
  const read = all.filter(([, reading]) => reading.read === "ok").length;
  const chains = read === all.length ? counted(read, "chain") : `${read} of ${counted(all.length, "chain")}`;
  // The count of chains already says which routes are unread.
  const routes = troubles.filter(({ status }) => status !== "unknown").map(({ text }) => `, ${text}`);
  const verdicts = {
    unknown: "Could not tell",
    drift: "Not in sync",
    "in-sync": isWell({ findings, troubles }) ? "In sync" : "Needs attention",
  };
  return `${read === 0 ? verdicts.unknown : verdicts[sync]}: ${chains} read, ${counted(changes.length, "change")}, ${tally(findings)}${routes.join("")}.`;
}

/** Compares a file with its chains. */
export async function status(
  file: string,
  options: ChainOptions & OutputOptions & { scan?: boolean },
): Promise<ExitCode> {
  const deployment = loadDeployment(file, options);
  const overrides = loadOverrides(file, options);
  const memories = new EndpointMemories();
  const readings = await withProgress(readDeployment, deployment, { overrides, memories, scan: options.scan });
  const connectTo = (chain: Chain): Connection => connect({ network: deployment.network, chain, overrides, memories });
  const first = statusOf(deployment, readings);
  // Only the transfers underway tell whether a migration's last stages are open.
  const traffic = first.migration && (await trafficToMind({ deployment, connectTo }, readings));
  const compared = traffic ? statusOf(deployment, readings, { traffic }) : first;
  const found = { ...compared, findings: sortFindings([...compared.findings, ...unpauseWarnings(compared.changes)]) };
  return printReport(
    { ...found, readings, failed: found.sync !== "in-sync", summary: summarise(found, readings) },
    options,
  );
}
