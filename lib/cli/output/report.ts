import { platformOf, type Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";
import type { Risk } from "@/lib/ntt/changes/kind";
import type { Deployment } from "@/lib/ntt/deployment";
import { changeToJson } from "@/lib/ntt/changes/describe";
import type { Finding } from "@/lib/ntt/finding";
import { formatProblem, type Problem } from "@/lib/ntt/problem";
import { entriesOf, type Reading, type Readings } from "@/lib/ntt/state";
import { oneLine, renderMarkdown, renderText } from "./render";

/** 0 fine; 1 drift, a critical finding or a failure; 2 could not tell. */
export type ExitCode = 0 | 1 | 2;

export interface OutputOptions {
  json?: boolean;
  format?: "text" | "markdown" | "json";
}

/** What a command found, before it is printed in any format. */
export interface Report {
  readings: Readings;
  changes: Change[];
  findings: Finding[];
  errors: Problem[];
  /** The verdict in one sentence, for people. */
  summary: string;
  /** Drift, or a failure of the command's own: exit 1 even with no critical finding. */
  failed?: boolean;
  /** The changes have been made already, so they carry no risk and no advice. */
  observed?: boolean;
  /** Judges a change to a chain that was not read. */
  unreadRisk?(change: Change): Risk;
  /** What to call the amounts of a chain that was not read. */
  units?: Partial<Record<Chain, string>>;
  /** Further keys of the JSON object. */
  extra?: Record<string, unknown>;
}

/** The readings of a command that asks no chain. */
export function offlineReadings(...deployments: Deployment[]): Readings {
  const chains = deployments.flatMap((deployment) => deployment.chains);
  return Object.fromEntries(
    chains.map(({ chain }) => [chain, { read: platformOf(chain) ? "offline" : "unsupported" }]),
  );
}

/** "1 change", "2 changes". */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** "1 critical finding, 2 notes", or "no findings". */
export function tally(findings: Finding[]): string {
  const nouns = { critical: "critical finding", warning: "warning", note: "note" };
  const counts = entriesOf(nouns).flatMap(([severity, noun]) => {
    const { length } = findings.filter((finding) => finding.severity === severity);
    return length > 0 ? [counted(length, noun)] : [];
  });
  return counts.join(", ") || "no findings";
}

function unreachable(readings: Readings): Problem[] {
  return entriesOf(readings).flatMap(([chain, reading]) =>
    reading.read === "unreachable" ? [{ path: `chains.${chain}`, message: `Could not be read. ${reading.error}` }] : [],
  );
}

/** `rpc` is left out for a chain with one endpoint. */
function readingToJson(reading: Reading): object {
  const rpc = reading.read === "ok" ? reading.state.sources : undefined;
  return { read: reading.read, ...(rpc && Object.values(rpc).flat().length > 1 && { rpc }) };
}

function abstentions(readings: Readings): string[] {
  return entriesOf(readings).flatMap(([chain, reading]) => {
    const { agreed = [], abstained = [] } = (reading.read === "ok" && reading.state.sources) || {};
    return abstained.length === 0 ? [] : `${chain} was read from ${agreed.join(" and ")} alone. ${abstained.join(" ")}`;
  });
}

function toJson({ readings, changes, findings, errors, extra }: Report): object {
  return {
    chains: Object.fromEntries(entriesOf(readings).map(([chain, reading]) => [chain, readingToJson(reading)])),
    changes: changes.map(changeToJson),
    findings: findings.map(({ code, severity, chain, peerChain, transfer, message }) => ({
      code,
      severity,
      chain,
      peerChain,
      transfer,
      message,
    })),
    errors,
    ...extra,
  };
}

/** Prints a report in the format asked for, and gives its exit code. An unreachable chain counts as an error. */
export function printReport(found: Partial<Report> & { summary: string }, options: OutputOptions): ExitCode {
  const { json, format = "text" } = options;
  const { readings = {}, changes = [], findings = [], errors = [] } = found;
  const report = { ...found, readings, changes, findings, errors: [...errors, ...unreachable(readings)] };
  if (json || format === "json") process.stdout.write(`${JSON.stringify(toJson(report), null, 2)}\n`);
  else if (format === "markdown") process.stdout.write(renderMarkdown(report));
  else {
    for (const problem of report.errors) process.stderr.write(`error: ${oneLine(formatProblem(problem))}\n`);
    for (const note of abstentions(report.readings)) process.stderr.write(`note: ${oneLine(note)}\n`);
    process.stdout.write(renderText(report));
  }
  if (report.errors.length > 0) return 2;
  return report.failed || report.findings.some(({ severity }) => severity === "critical") ? 1 : 0;
}
