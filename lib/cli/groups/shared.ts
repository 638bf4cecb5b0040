import { Option, type Command } from "commander";
import type { ExitCode } from "../output/report";

export const json = (): Option => new Option("--json", "print one JSON object on stdout, and nothing else");
export const format = (): Option =>
  new Option("--format <format>", "markdown suits a pull request").choices(["text", "markdown", "json"]);
export const limitsIn = (): Option =>
  new Option("--limits-in <unit>", "what a limit with no dot is counted in").choices(["tokens", "base-units"]);
export const overrides = (): Option =>
  new Option("--overrides <file>", "RPC URLs (default: overrides.json beside the deployment file)");

/** Adds a command, with those of the options above that it takes. */
export const command = (parent: Command, name: string, ...shared: (() => Option)[]): Command =>
  shared.reduce((added, option) => added.addOption(option()), parent.command(name));

export async function exitWith(command: Promise<ExitCode>): Promise<void> {
  process.exitCode = await command;
}
