import type { Command } from "commander";
import { check } from "../commands/check";
import { diff } from "../commands/diff";
import { exitWith, format, json, limitsIn } from "./shared";

/** Adds the offline commands, imported statically: the bundler cannot drop unused code behind a dynamic import. */
export function addOfflineCommands(program: Command): void {
  program
    .command("check")
    .description("validate a deployment file, and run the checks that need no chain")
    .argument("<file>", "a deployment.json")
    .addOption(limitsIn())
    .addOption(format())
    .addOption(json())
    .action((file, options) => exitWith(check(file, options)));

  program
    .command("diff")
    .description("show the changes between two deployment files, offline")
    .argument("<old>", "the earlier deployment.json")
    .argument("<new>", "the later one")
    .addOption(limitsIn())
    .addOption(format())
    .addOption(json())
    .action((old, next, options) => exitWith(diff(old, next, options)));
}
