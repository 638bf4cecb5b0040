import type { Command } from "commander";

export function addSigningCommands(_program: Command): void {}
