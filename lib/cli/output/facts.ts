import { oneLine } from "./render";
import type { OutputOptions } from "./report";

/** Prints named values ahead of a report. JSON has them under keys of its own. */
export function printFacts(facts: [string, string][], { json, format = "text" }: OutputOptions): void {
  if (json || format === "json" || facts.length === 0) return;
  const width = Math.max(...facts.map(([name]) => name.length));
  const lines = facts.map(([name, value]) =>
    format === "markdown" ? `- ${name}: \`${oneLine(value)}\`` : `${name.padEnd(width)}  ${oneLine(value)}`,
  );
  process.stdout.write(`${lines.join("\n")}\n\n`);
}
