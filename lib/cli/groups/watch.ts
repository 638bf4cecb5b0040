import type { Command } from "commander";
import { command, overrides } from "./shared";

export function addWatchCommand(program: Command): void {
  command(program, "watch", overrides)
    .description("run the tripwire on a deployment, with no console and no database")
    .argument("<file>", "a deployment.json")
    .option("--kit <file>", "pause with this kit on an unbacked delivery (passphrase as for pause)")
    .option("--alerts <file>", "a JSON list of alert channels")
    .option("--heartbeat <url>", "request it each minute while every chain is guarded")
    .option("--rule <name=action>", "set a further rule to off, alert or pause", (text, all: string[] = []) => [
      ...all,
      text,
    ])
    .option("--inflow-percent <percent>", "the share of a route's limit that trips high-inflow (default: 50)")
    .option("--inflow-minutes <minutes>", "the time within which it must arrive (default: 10)")
    .option("--drill", "send the alert of a made-up trip, simulate the pause, and exit")
    .option("--json", "print one JSON object a line on stdout, and nothing else")
    .action(async (file, options) => {
      const code = await (await import("../commands/watch")).watch(file, options);
      // A request to a hung RPC would keep the process alive.
      process.stdout.write("", () => process.exit(code));
    });
}
