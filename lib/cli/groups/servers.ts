import type { Command } from "commander";
import { exitWith } from "./shared";

export function addServerCommands(program: Command): void {
  program
    .command("serve")
    .description("run the console")
    .option("--host <host>", "the address to listen on (default: 127.0.0.1)")
    .option("--port <port>", "the port to listen on, or 0 for any free one (default: 3000)")
    .option("--data-dir <dir>", "where the embedded database and its key are kept")
    .action(async (options) => (await import("../commands/serve")).serve(options));

  program
    .command("demo")
    .description("run a sandbox and a console on top of it, with a change to review")
    .option("--port <port>", "the port to listen on (default: 3000, or any free one)")
    .action(async (options) => exitWith((await import("../commands/demo")).demo(options)));

  program
    .command("sandbox")
    .description("run local chains with NTT deployed, in sync and owned by multisigs")
    .requiredOption("--dir <dir>", "where to write deployment.json and overrides.json")
    .option("--evm <count>", "the number of EVM chains, up to 32", "2")
    .option("--no-solana", "leave Solana out")
    .action(async (options) => exitWith((await import("../commands/sandbox")).sandbox(options)));

  program
    .command("install-sandbox")
    .description("download what demo and sandbox need, which an installed console comes without")
    .action(async () => exitWith((await import("../install-sandbox")).installSandbox()));
}
