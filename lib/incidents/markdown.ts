import { totalText } from "@/lib/ntt/tripwire/unbacked";
import type { IncidentReport } from "./report";
import { durationText, evidenceTotals, nextSteps, pauseSentence, stageText } from "./wording";

type Cell = string | number | null;

/** Names, symbols and notes are anyone's text, and must not become links, images or HTML. */
const plain = (text: string): string => text.replace(/[\\`*_[\]<>|#&~]/g, "\\$&").replace(/\s*[\r\n]\s*/g, " ");

function table(heads: string[], rows: Cell[][]): string {
  const line = (cells: Cell[]): string => `| ${cells.map((cell) => plain(`${cell ?? ""}`)).join(" | ")} |`;
  return [heads, heads.map(() => "---"), ...rows].map(line).join("\n");
}

const list = (lines: string[]): string => lines.map((line) => `- ${plain(line)}`).join("\n");

const section = (title: string, blocks: string[]): string[] => (blocks.length > 0 ? [`## ${title}`, ...blocks] : []);

/** The whole report, with every trip, for a post-mortem. */
export function incidentMarkdown(report: IncidentReport, now = new Date()): string {
  const { id, title, name, network, symbol, openedAt, closedAt, evidence, timeline, chains, held, notes } = report;
  const amountOf = (item: { amount: string | null }): Cell => item.amount && totalText([item], symbol);
  const steps = nextSteps(report).map(({ text }) => text);
  const trips = table(
    ["Block time", "Rule", "Chain", "Block", "From", "Amount", "Recipient", "Transaction", "Found"],
    evidence.map((trip) => {
      const { blockTime, rule, chain, block, from, recipient, transactionId, message } = trip;
      return [blockTime, rule, chain, block, from, amountOf(trip), recipient, transactionId, message];
    }),
  );
  const moments = table(
    ["Time", "After", "What", "By", "Transaction"],
    timeline.moments.map(({ at, seconds, text, by, transactionId }) => [
      at,
      durationText(seconds),
      text,
      by,
      transactionId,
    ]),
  );
  const transfers = table(
    ["Unbacked", "Amount", "From", "To", "Recipient", "Held as", "Due", "Id"],
    held.transfers.map((item) => {
      const { unbacked, from, to, recipient, stage, releaseAt } = item;
      return [unbacked ? "UNBACKED" : null, amountOf(item), from, to, recipient, stageText(stage), releaseAt, item.id];
    }),
  );
  const blocks = [
    `# Incident ${id}: ${plain(title)}`,
    list([
      `Token: ${name}, on ${network}`,
      `Opened: ${openedAt}`,
      `Closed: ${closedAt ?? "not yet"}`,
      pauseSentence(report),
      `At ${now.toISOString()}: ${chains.map(({ chain, state }) => `${chain} ${state.replace("-", " ")}`).join(", ")}`,
    ]),
    ...section("What to do next", steps.length > 0 ? [list(steps)] : []),
    ...section("Evidence", evidence.length > 0 ? [list(evidenceTotals(report)), trips] : []),
    ...section("Timeline", [moments]),
    ...section("Held in the queues", [
      held.total > 0 ? transfers : "Nothing held has been found.",
      ...(held.total > held.transfers.length ? [`These are ${held.transfers.length} of ${held.total}.`] : []),
      ...(held.unscanned.length > 0 ? [`Not read in full, so there may be more: ${held.unscanned.join(", ")}.`] : []),
    ]),
    ...section(
      "Notes",
      notes.flatMap(({ at, by, text, closing }) => [
        `${plain(by)}, ${at}${closing ? ", on closing" : ""}:`,
        text
          .split(/\r?\n/)
          .map((line) => `> ${plain(line)}`)
          .join("  \n"),
      ]),
    ),
  ];
  return `${blocks.join("\n\n")}\n`;
}
