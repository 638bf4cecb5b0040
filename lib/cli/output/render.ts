import { riskOf, type Change } from "@/lib/ntt/changes/change";
import { describeChange, type ChangeDescription } from "@/lib/ntt/changes/describe";
import { formatProblem } from "@/lib/ntt/problem";
import type { Risk } from "@/lib/ntt/changes/kind";
import { stateOf } from "@/lib/ntt/state";
import type { Report } from "./report";

const COLOURS: Record<string, number> = {
  critical: 31,
  permanent: 31,
  warning: 33,
  loosens: 33,
  tightens: 32,
  note: 2,
};

/** Strips control characters: a token's symbol and a node's errors are untrusted, and could rewrite the terminal. */
export function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}]/gu, " ");
}

function explain({ readings, units, unreadRisk = riskOf }: Report, change: Change): ChangeDescription & { risk: Risk } {
  const state = stateOf(readings, change.chain) ?? undefined;
  // A Solana mint need not have a symbol, and it is the same token on every chain.
  const elsewhere = Object.values(readings).flatMap((one) => (one.read === "ok" && one.state.token.symbol) || []);
  const symbol = state?.token.symbol ?? units?.[change.chain] ?? elsewhere[0];
  return { ...describeChange(change, { symbol }), risk: state ? riskOf(change, state) : unreadRisk(change) };
}

function label(word: string): string {
  const padded = (word === "neutral" ? "" : word).padEnd(9);
  const colour = process.stdout.isTTY && process.stdout.hasColors() ? COLOURS[word] : undefined;
  return colour === undefined ? padded : `\x1b[${colour}m${padded}\x1b[0m`;
}

function paragraphs(blocks: string[][]): string {
  const filled = blocks.map((lines) => lines.join("\n")).filter((text) => text !== "");
  return filled.map((text) => `${text}\n`).join("\n");
}

function titled(title: string[], lines: string[]): string[] {
  return lines.length === 0 ? [] : [...title, ...lines];
}

/** A report for a terminal, but for its errors, which go to stderr. */
export function renderText(report: Report): string {
  const changes = report.changes.map((change) => {
    const { risk, sentence, note } = explain(report, change);
    if (report.observed) return `  ${oneLine(note ? sentence.slice(0, -`, ${note}`.length) : sentence)}`;
    return `  ${label(risk)}  ${oneLine(sentence)}`;
  });
  const findings = report.findings.map(
    ({ severity, code, message }) => `  ${label(severity)}  ${oneLine(message)} [${code}]`,
  );
  return paragraphs([titled(["Changes"], changes), titled(["Findings"], findings), [oneLine(report.summary)]]);
}

/** Shows text as it is in GitHub's Markdown, with addresses in a fixed-width font. */
function literal(text: string): string {
  return oneLine(text)
    .replace(/[\\`*_[\]<>|&~@#!$]|:(?=\/\/)/g, "\\$&")
    .replace(/\b(0x[0-9a-fA-F]{40,64}|(?!\d+\b)[1-9A-HJ-NP-Za-km-z]{32,44})\b/g, "`$1`");
}

function table(headings: string[], rows: string[][]): string[] {
  const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
  return titled([line(headings), line(headings.map(() => "---"))], rows.map(line));
}

/** A report for a pull request. */
export function renderMarkdown(report: Report): string {
  const stress = (word: string): string => (word === "critical" || word === "permanent" ? `**${word}**` : word);
  const changes = report.changes.map((change) => {
    const { subject, before, after, note, risk } = explain(report, change);
    const cells = [change.chain, subject, before ?? "", note ? `${after} (${note})` : after];
    return [...cells.map(literal), risk === "neutral" ? "" : stress(risk)];
  });
  const findings = report.findings.map(({ severity, code, message }) => [
    stress(severity),
    `\`${code}\``,
    literal(message),
  ]);
  return paragraphs([
    report.summary === "" ? [] : [`**${literal(report.summary)}**`],
    titled(
      ["### Errors", ""],
      report.errors.map((problem) => `- ${literal(formatProblem(problem))}`),
    ),
    titled(["### Changes", ""], table(["Chain", "Change", "Before", "After", "Risk"], changes)),
    titled(["### Findings", ""], table(["Severity", "Code", "Finding"], findings)),
  ]);
}
