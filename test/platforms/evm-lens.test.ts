import { readFileSync } from "node:fs";
import solc from "solc";
import { expect, it } from "vitest";

it("ships the code that Lens.sol compiles to", async () => {
  const input = {
    language: "Solidity",
    sources: Object.fromEntries(
      ["Lens.sol", "Reader.sol", "Recorder.sol"].map((name) => [
        name,
        { content: readFileSync(`lib/platforms/evm/read/${name}`, "utf8") },
      ]),
    ),
    settings: {
      // The oldest rules that have the chain id, so that it runs on every chain.
      evmVersion: "istanbul",
      optimizer: { enabled: true, runs: 200 },
      metadata: { appendCBOR: false },
      outputSelection: { "*": { Lens: ["evm.deployedBytecode.object"], Reading: ["evm.bytecode.object"] } },
    },
  };
  const output = JSON.parse(solc.compile(JSON.stringify(input)));
  expect((output.errors ?? []).filter(({ severity }) => severity === "error")).toEqual([]);
  const code = output.contracts["Lens.sol"].Lens.evm.deployedBytecode.object;
  const reading = output.contracts["Lens.sol"].Reading.evm.bytecode.object;
  await expect(
    `/** The compiled Lens.sol, which reads a whole deployment in one \`eth_call\`. Lens.sol says how to regenerate this. */\nexport const lensCode =\n  "0x${code}";\nexport const readingCode =\n  "0x${reading}";\n`,
  ).toMatchFileSnapshot("../../lib/platforms/evm/read/lens-code.ts");
});
