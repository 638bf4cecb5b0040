import { Option, type Command } from "commander";
import { exitWith, json, limitsIn } from "./shared";

const dataDir = (): Option => new Option("--data-dir <dir>", "the embedded database's folder, as for serve");

export function addOperationCommands(program: Command): void {
  program
    .command("propose")
    .description("save a deployment file in a running console and propose its changes, with NTT_CONSOLE_API_TOKEN")
    .argument("<file>", "a deployment.json")
    .requiredOption("--server <url>", "the console's address")
    .option("--slug <slug>", "the token's name in the console's addresses (default: the one with these managers)")
    .option("--title <text>", "the proposal's title (default: what it changes)")
    .option("--reason <text>", "why, for the signers to read")
    .option("--expires-at <time>", "when to stop asking for signatures, such as 2030-01-31T12:00:00Z")
    .addOption(limitsIn())
    .addOption(json())
    .action(async (file, options) => exitWith((await import("../commands/propose")).propose(file, options)));

  program
    .command("backup")
    .description("write the whole database to a file, whether or not the console is running")
    .argument("<file>", "where to write it, such as ntt-console.backup")
    .addOption(dataDir())
    .addOption(json())
    .action(async (file, options) => exitWith((await import("../commands/backup")).backup(file, options)));

  program
    .command("restore")
    .description("fill a new data folder, or the empty database in DATABASE_URL, from a backup")
    .argument("<file>", "a file that backup wrote")
    .option("--lost-key", "restore without the secret key: RPC URLs, webhooks and armed pauses must be set again")
    .addOption(dataDir())
    .addOption(json())
    .action(async (file, options) => exitWith((await import("../commands/restore")).restore(file, options)));
}
