import type { Command } from "commander";
import { check } from "../commands/check";
import { diff } from "../commands/diff";
import { command, exitWith, format, json, limitsIn } from "./shared";

/** Adds the offline commands, imported statically: the bundler cannot drop unused code behind a dynamic import. */
export function addOfflineCommands(program: Command): void {
  command(program, "check", limitsIn, format, json)
    .description("validate a deployment file, and run the checks that need no chain")
    .argument("<file>", "a deployment.json")
    .action((file, options) => exitWith(check(file, options)));

  command(program, "diff", limitsIn, format, json)
    .description("show the changes between two deployment files, offline")
    .argument("<old>", "the earlier deployment.json")
    .argument("<new>", "the later one")
    .action((old, next, options) => exitWith(diff(old, next, options)));
}
