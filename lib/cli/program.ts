import { Command, CommanderError } from "commander";
import { version } from "@/package.json";
import { isUserError, messageOf } from "@/lib/ntt/problem";
import { printReport } from "./output/report";

/** Reads the arguments by hand, since those that commander refused must still be answered in the format asked for. */
function fail(error: unknown): void {
  const line = ` ${process.argv.slice(2).join(" ")} `;
  const asked = / --json /.test(line) ? "json" : / --format[ =](json|markdown) /.exec(line)?.[1];
  const options = { format: asked === "json" || asked === "markdown" ? asked : "text" } as const;
  if (!(error instanceof CommanderError)) {
    const errors = isUserError(error) ? error.problems : [{ message: `Unexpected error: ${messageOf(error)}` }];
    process.exitCode = printReport({ errors, summary: "" }, options);
  } else if (error.exitCode !== 0) {
    const reason = error.code === "commander.help" ? "Name a command" : error.message.replace(/^error: |\.$/g, "");
    const message = `${reason.replace("\n", " ")}. See ntt-console --help.`;
    process.exitCode = printReport({ errors: [{ message }], summary: "" }, options);
  }
}

/** Runs the command that this process was started with, out of those that `addCommands` adds. */
export function runProgram(addCommands: (program: Command) => void): void {
  const program = new Command("ntt-console")
    .description("Review, sign and pause Wormhole NTT deployments that multisigs own.")
    .version(version)
    .addHelpText("after", "\nExit codes: 0 fine; 1 drift, a critical finding or a failure; 2 could not tell.")
    .configureOutput({ outputError: () => undefined })
    .exitOverride();
  addCommands(program);

  // A reader such as `head` may close the pipe early, which says nothing about the deployment.
  process.stdout.on("error", (error: NodeJS.ErrnoException) => error.code === "EPIPE" || process.exit(2));
  program.parseAsync().catch(fail);
}
