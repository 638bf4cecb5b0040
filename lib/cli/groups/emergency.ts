import { InvalidArgumentError, type Command } from "commander";
import { json, overrides } from "./shared";

function seconds(text: string): number {
  if (/^[1-9]\d{0,4}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number of seconds, from 1 to 99999");
}

export function addEmergencyCommands(program: Command): void {
  program
    .command("pause")
    .description("pause every chain of a deployment with a pause kit, with no console and no database")
    .argument("<file>", "a deployment.json")
    .requiredOption("--kit <file>", "a pause kit (passphrase: NTT_CONSOLE_KIT_PASSPHRASE, or a prompt)")
    .option("--yes", "do not ask for confirmation")
    .option("--drill", "only simulate the pause, and check the sender keys")
    .option("--until-final", "stay until each pause is final, and send it again if a reorganisation undoes it")
    .option("--timeout <seconds>", "how long to keep trying a chain that does not answer", seconds, 30)
    .addOption(overrides())
    .addOption(json())
    .action(async (file, options) => {
      const code = await (await import("../commands/pause")).pause(file, options);
      // A request to a hung RPC would keep the process alive after the verdict.
      process.stdout.write("", () => process.exit(code));
    });
}
