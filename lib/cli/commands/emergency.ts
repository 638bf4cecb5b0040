import type { Command } from "commander";

export function addEmergencyCommands(_program: Command): void {}
