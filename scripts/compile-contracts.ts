import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";

const sourceFolder = new URL("../sandbox/evm/contracts/", import.meta.url);
const artifactFile = new URL("../sandbox/evm/compiled.json", import.meta.url);

interface SolcOutput {
  errors?: { severity: string; formattedMessage: string }[];
  contracts: Record<string, Record<string, { abi: unknown[]; evm: { bytecode: { object: string } } }>>;
}

/** Compiles the sandbox's own Solidity into the ABI and creation code of each deployable contract. */
export function compileContracts(): Record<string, { abi: unknown[]; bytecode: string }> {
  const solc = createRequire(import.meta.url)("solc") as { compile(input: string): string };
  const sources = readdirSync(sourceFolder).map((name) => [
    name,
    { content: readFileSync(new URL(name, sourceFolder), "utf8") },
  ]);
  const settings = {
    optimizer: { enabled: true },
    evmVersion: "paris",
    // Without the source hash, line endings and comments do not change the bytecode.
    metadata: { appendCBOR: false },
    outputSelection: { "*": { "*": ["abi", "evm.bytecode.object"] } },
  };
  const input = { language: "Solidity", sources: Object.fromEntries(sources), settings };
  const output = JSON.parse(solc.compile(JSON.stringify(input))) as SolcOutput;
  const errors = (output.errors ?? []).filter(({ severity }) => severity === "error");
  if (errors.length > 0) throw new Error(errors.map(({ formattedMessage }) => formattedMessage).join("\n"));
  return Object.fromEntries(
    Object.values(output.contracts)
      .flatMap((file) => Object.entries(file))
      .filter(([, { evm }]) => evm.bytecode.object !== "")
      .map(([name, { abi, evm }]) => [name, { abi, bytecode: `0x${evm.bytecode.object}` }]),
  );
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  writeFileSync(artifactFile, `${JSON.stringify(compileContracts(), null, 2)}\n`);
}
