import type { Command } from "commander";
import { exitWith, json, limitsIn } from "./shared";

export function addAuditCommands(program: Command): void {
  program
    .command("audit")
    .description("work with an exported audit log")
    .command("verify")
    .description("check an export's hashes and signatures, and with RPCs its anchors on chain")
    .argument("<export>", "a JSON Lines or CSV export")
    .option("--overrides <file>", "RPC URLs; giving them turns on the check of anchors")
    .option(
      "--deployment <files...>",
      "deployment files whose multisigs to search (default: the one beside --overrides)",
    )
    .option("--since <date>", "leave out anchors sent before this day or time")
    .option("--until <date>", "leave out anchors sent after it, for an export from the archive")
    .option("--ignore-anchor <transactions...>", "leave out the anchors in these transactions")
    .addOption(limitsIn())
    .addOption(json())
    .action(async (file, options) => exitWith((await import("../commands/audit/verify")).verify(file, options)));
}
