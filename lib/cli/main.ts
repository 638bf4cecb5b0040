import { Command, CommanderError, Option } from "commander";
import packageJson from "@/package.json" with { type: "json" };
import { UserError } from "@/lib/ntt/problem";
import { failureReport, printReport, type ExitCode } from "./report";

// Each command's file is imported only when it runs, so that `check` does not pay for a chain client or a database.

const json = (): Option => new Option("--json", "print one JSON object on stdout, and nothing else");
const format = (): Option =>
  new Option("--format <format>", "markdown suits a pull request").choices(["text", "markdown", "json"]);
const limitsIn = (): Option =>
  new Option("--limits-in <unit>", "what a limit with no dot is counted in").choices(["tokens", "base-units"]);
const overrides = (): Option =>
  new Option("--overrides <file>", "RPC addresses (default: overrides.json beside the deployment file)");

async function exitWith(command: Promise<ExitCode>): Promise<void> {
  process.exitCode = await command;
}

const program = new Command("ntt-console")
  .description("Review, sign and pause Wormhole NTT deployments that multisigs own.")
  .version(packageJson.version)
  .addHelpText("after", "\nExit codes: 0 fine; 1 drift, a critical finding or a failure; 2 could not tell.")
  .configureOutput({ outputError: () => undefined })
  .exitOverride();

program
  .command("serve")
  .description("run the console")
  .option("--host <host>", "the address to listen on (default: 127.0.0.1)")
  .option("--port <port>", "the port to listen on, or 0 for any free one (default: 3000)")
  .option("--data-dir <dir>", "where the embedded database and its key are kept")
  .action(async (options) => (await import("./serve")).serve(options));

program
  .command("demo")
  .description("run a sandbox and a console on top of it, with a change to review")
  .option("--port <port>", "the port to listen on (default: 3000, or any free one)")
  .action(async (options) => exitWith((await import("./demo")).demo(options)));

program
  .command("sandbox")
  .description("run local chains with NTT deployed, in sync and owned by multisigs")
  .requiredOption("--dir <dir>", "where to write deployment.json and overrides.json")
  .option("--evm <count>", "the number of EVM chains, up to 32", "2")
  .option("--no-solana", "leave Solana out")
  .action(async (options) => exitWith((await import("./sandbox")).sandbox(options)));

program
  .command("check")
  .description("validate a deployment file, and run the checks that need no chain")
  .argument("<file>", "a deployment.json")
  .addOption(limitsIn())
  .addOption(format())
  .addOption(json())
  .action(async (file, options) => exitWith((await import("./check")).check(file, options)));

program
  .command("diff")
  .description("show the changes between two deployment files, offline")
  .argument("<old>", "the earlier deployment.json")
  .argument("<new>", "the later one")
  .addOption(limitsIn())
  .addOption(format())
  .addOption(json())
  .action(async (old, next, options) => exitWith((await import("./diff")).diff(old, next, options)));

program
  .command("status")
  .description("compare a deployment file with its chains")
  .argument("<file>", "a deployment.json")
  .option("--scan", "also search for peers under chain ids that the Wormhole SDK does not know (slow)")
  .addOption(overrides())
  .addOption(limitsIn())
  .addOption(format())
  .addOption(json())
  .action(async (file, options) => exitWith((await import("./status")).status(file, options)));

program
  .command("pull")
  .description("rewrite a deployment file from its chains, following peers to find the rest")
  .argument("<file>", "a deployment.json")
  .option("--manager <chain:address>", "start a new file from this manager")
  .option("--network <network>", "the network of a new file: Mainnet or Testnet")
  .addOption(overrides())
  .addOption(limitsIn())
  .addOption(json())
  .action(async (file, options) => exitWith((await import("./pull")).pull(file, options)));

/** Reads the arguments by hand, since those that commander refused must still be answered in the format asked for. */
function fail(error: unknown): void {
  const line = ` ${process.argv.slice(2).join(" ")} `;
  const asked = / --json /.test(line) ? "json" : / --format[ =](json|markdown) /.exec(line)?.[1];
  const options = { format: asked === "json" || asked === "markdown" ? asked : "text" } as const;
  if (!(error instanceof CommanderError)) {
    process.exitCode = printReport(failureReport(error), options);
  } else if (error.exitCode !== 0) {
    const reason = error.code === "commander.help" ? "Name a command" : error.message.replace(/^error: |\.$/g, "");
    const message = `${reason.replace("\n", " ")}. See ntt-console --help.`;
    process.exitCode = printReport(failureReport(new UserError(message)), options);
  }
}

// A reader such as `head` may close the pipe early, which says nothing about the deployment.
process.stdout.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || process.exit(2));

program.parseAsync().catch(fail);
