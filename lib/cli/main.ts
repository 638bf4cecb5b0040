import { InvalidArgumentError, Option } from "commander";
import { addFileCommands } from "./groups/files";
import { addOfflineCommands } from "./groups/offline";
import { command, exitWith, format, json, limitsIn, overrides } from "./groups/shared";
import { addWatchCommand } from "./groups/watch";
import { runProgram } from "./program";

function seconds(text: string): number {
  if (/^[1-9]\d{0,4}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Give a whole number of seconds, from 1 to 99999");
}

function proposalNumber(text: string): number {
  if (/^#?[1-9]\d{0,8}$/.test(text)) return Number(text.replace("#", ""));
  throw new InvalidArgumentError("Give the proposal's number, such as 12");
}

const dataDir = (): Option => new Option("--data-dir <dir>", "the embedded database's folder, as for serve");

// A command's file is imported only when it runs, so that `pause` does not pay for a database.
runProgram((program) => {
  command(program, "serve")
    .description("run the console")
    .option("--host <host>", "the address to listen on (default: 127.0.0.1)")
    .option("--port <port>", "the port to listen on, or 0 for any free one (default: 3000)")
    .option("--data-dir <dir>", "where the embedded database and its key are kept")
    .action(async (options) => (await import("./commands/serve")).serve(options));

  command(program, "demo")
    .description("run a sandbox and a console on top of it, with a change to review")
    .option("--port <port>", "the port to listen on (default: 3000, or any free one)")
    .action(async (options) => exitWith((await import("./commands/demo")).demo(options)));

  command(program, "sandbox")
    .description("run local chains with NTT deployed, in sync and owned by multisigs")
    .requiredOption("--dir <dir>", "where to write deployment.json and overrides.json")
    .option("--evm <count>", "the number of EVM chains, up to 32", "2")
    .option("--no-solana", "leave Solana out")
    .option("--block-time <seconds>", "add an empty EVM block this often, as the tripwire needs", seconds)
    .action(async (options) => exitWith((await import("./commands/sandbox")).sandbox(options)));

  command(program, "install-sandbox")
    .description("download what demo and sandbox need, which an installed console comes without")
    .action(async () => exitWith((await import("./install-sandbox")).installSandbox()));

  // These two groups also have a bundle of their own, in quick/.
  addOfflineCommands(program);
  addFileCommands(program);

  command(program, "plan", overrides, limitsIn, format, json)
    .description("write the transactions that bring the chains to a deployment file, for each owner's own tools")
    .argument("<file>", "a deployment.json")
    .requiredOption("--out <dir>", "the folder for the files; those of an earlier plan are replaced")
    .action(async (file, options) => exitWith((await import("./commands/plan")).plan(file, options)));

  command(program, "decode", overrides, limitsIn, format, json)
    .description("explain a Safe or Solana transaction, a Governor proposal, a list of calls or a governance VAA")
    .argument("<file>", "a deployment.json")
    .argument("<tx>", "a file that holds the transaction, - for standard input, or its text")
    .option("--offline", "read no chain, and decode against the file alone")
    .option("--chain <chain>", "the chain, where the transaction does not show it")
    .option("--to <address>", "the target, where the transaction is bare calldata")
    .action(async (file, tx, options) => exitWith((await import("./commands/decode")).decode(file, tx, options)));

  command(program, "pause", overrides, json)
    .description("pause every chain of a deployment with a pause kit, with no console and no database")
    .argument("<file>", "a deployment.json")
    .requiredOption("--kit <file>", "a pause kit (passphrase: NTT_CONSOLE_KIT_PASSPHRASE, or a prompt)")
    .option("--yes", "do not ask for confirmation")
    .option("--drill", "only simulate the pause, and check the sender keys")
    .option("--until-final", "stay until each pause is final, and send it again if a reorganisation undoes it")
    .option("--timeout <seconds>", "how long to keep trying a chain that does not answer", seconds, 30)
    .action(async (file, options) => {
      const code = await (await import("./commands/pause")).pause(file, options);
      // A request to a hung RPC would keep the process alive after the verdict.
      process.stdout.write("", () => process.exit(code));
    });

  addWatchCommand(program);

  const audit = command(program, "audit").description("work with an exported audit log");
  command(audit, "verify", limitsIn, json)
    .description("check an export's hashes and signatures, and with RPCs its anchors on chain")
    .argument("<export>", "a JSON Lines or CSV export")
    .option("--overrides <file>", "RPC URLs; giving them turns on the check of anchors")
    .option(
      "--deployment <files...>",
      "deployment files whose multisigs to search (default: the one beside --overrides)",
    )
    .option("--since <date>", "leave out anchors sent before this day or time")
    .option("--until <date>", "leave out anchors sent after it, for an export from the archive")
    .option("--ignore-anchor <transactions...>", "leave out the anchors in these transactions")
    .action(async (file, options) => exitWith((await import("./commands/audit/verify")).verify(file, options)));

  command(program, "propose", limitsIn, json)
    .description("save a deployment file in a running console and propose its changes, with NTT_CONSOLE_API_TOKEN")
    .argument("<file>", "a deployment.json")
    .requiredOption("--server <url>", "the console's address")
    .option("--slug <slug>", "the token's name in the console's addresses (default: the one with these managers)")
    .option("--title <text>", "the proposal's title (default: what it changes)")
    .option("--reason <text>", "why, for the signers to read")
    .option("--expires-at <time>", "when to stop asking for signatures, such as 2030-01-31T12:00:00Z")
    .option("--overwrite", "replace the config with the file (default: keep what was edited in the console)")
    .action(async (file, options) => exitWith((await import("./commands/propose")).propose(file, options)));

  command(program, "sign", overrides, limitsIn, json)
    .description("verify a console's proposal against your own file and RPCs, and then sign it")
    .argument("<file>", "your own deployment.json")
    .requiredOption("--server <url>", "the console's address")
    .requiredOption("--proposal <number>", "the proposal to sign", proposalNumber)
    .option("--keystore <file>", "an encrypted EVM key (passphrase: NTT_CONSOLE_KEYSTORE_PASSPHRASE, or a prompt)")
    .option("--keypair <file>", "a Solana CLI keypair")
    .option("--ledger", "a Ledger, with its Ethereum or Solana app open")
    .option("--ledger-path <path>", "its account, such as m/44'/60'/7'/0/0 (default: the first that is a signer)")
    .option("--execute", "also execute the legs that are ready")
    .option("--yes", "do not ask for confirmation")
    .action(async (file, options) => exitWith((await import("./commands/sign")).sign(file, options)));

  command(program, "backup", dataDir, json)
    .description("write the whole database to a file, whether or not the console is running")
    .argument("<file>", "where to write it, such as ntt-console.backup")
    .action(async (file, options) => exitWith((await import("./commands/backup")).backup(file, options)));

  command(program, "restore", dataDir, json)
    .description("fill a new data folder, or the empty database in DATABASE_URL, from a backup")
    .argument("<file>", "a file that backup wrote")
    .option("--lost-key", "restore without the secret key: RPC URLs, webhooks and armed pauses must be set again")
    .action(async (file, options) => exitWith((await import("./commands/restore")).restore(file, options)));
});
