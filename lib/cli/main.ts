import { Command, CommanderError } from "commander";
import packageJson from "@/package.json" with { type: "json" };
import { UserError } from "@/lib/ntt/problem";
import { addAuditCommands } from "./commands/audit";
import { addEmergencyCommands } from "./commands/emergency";
import { addFileCommands } from "./commands/files";
import { addOperationCommands } from "./commands/operations";
import { addServerCommands } from "./commands/servers";
import { addSigningCommands } from "./commands/signing";
import { failureReport, printReport } from "./report";

// Each command's file is imported only when it runs, so that `check` does not pay for a chain client or a database.

const program = new Command("ntt-console")
  .description("Review, sign and pause Wormhole NTT deployments that multisigs own.")
  .version(packageJson.version)
  .addHelpText("after", "\nExit codes: 0 fine; 1 drift, a critical finding or a failure; 2 could not tell.")
  .configureOutput({ outputError: () => undefined })
  .exitOverride();

addServerCommands(program);
addFileCommands(program);
addSigningCommands(program);
addEmergencyCommands(program);
addAuditCommands(program);
addOperationCommands(program);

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
