import type { Command } from "commander";
import { command, exitWith, format, json, limitsIn, overrides } from "./shared";

export function addFileCommands(program: Command): void {
  command(program, "status", overrides, limitsIn, format, json)
    .description("compare a deployment file with its chains")
    .argument("<file>", "a deployment.json")
    .option("--scan", "also search for peers under chain ids that the Wormhole SDK does not know (slow)")
    .action(async (file, options) => exitWith((await import("../commands/status")).status(file, options)));

  command(program, "pull", overrides, limitsIn, json)
    .description("rewrite a deployment file from its chains, following peers to find the rest")
    .argument("<file>", "a deployment.json")
    .option("--manager <chain:address>", "start a new file from this manager")
    .option("--network <network>", "the network of a new file: Mainnet or Testnet")
    .action(async (file, options) => exitWith((await import("../commands/pull")).pull(file, options)));
}
