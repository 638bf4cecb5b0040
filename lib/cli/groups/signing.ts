import type { Command } from "commander";
import { exitWith, format, json, limitsIn, overrides } from "./shared";

export function addSigningCommands(program: Command): void {
  program
    .command("plan")
    .description("write the transactions that bring the chains to a deployment file, for Safe's and Squads' own apps")
    .argument("<file>", "a deployment.json")
    .requiredOption("--out <dir>", "the folder for the files; those of an earlier plan are replaced")
    .addOption(overrides())
    .addOption(limitsIn())
    .addOption(format())
    .addOption(json())
    .action(async (file, options) => exitWith((await import("../commands/plan")).plan(file, options)));

  program
    .command("decode")
    .description("explain a Safe transaction, a Transaction Builder batch or a Squads message")
    .argument("<file>", "a deployment.json")
    .argument("<tx>", "a file that holds the transaction, - for standard input, or its text")
    .option("--offline", "read no chain, and decode against the file alone")
    .addOption(overrides())
    .addOption(limitsIn())
    .addOption(format())
    .addOption(json())
    .action(async (file, tx, options) => exitWith((await import("../commands/decode")).decode(file, tx, options)));
}
