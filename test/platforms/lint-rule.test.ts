import { Linter } from "eslint";
import { expect, it } from "vitest";
import { noPlatformBranch } from "@/scripts/no-platform-branch.mjs";

const config: any = { plugins: { own: { rules: { branch: noPlatformBranch } } }, rules: { "own/branch": "error" } };
const faultsIn = (code: string) =>
  new Linter().verify(code, config, "lib/monitor/x.js").map((fault) => fault.messageId);

it.each([
  'platformOf(chain) === "evm"',
  'chain !== "Solana"',
  "request.type === `solana-send`",
  'request.type.startsWith("evm-")',
  'switch (call.platform) { case "solana": }',
  '["evm"].includes(platform)',
  'address.startsWith("0x")',
  "({ evm: 18, solana: 9 })[platform]",
  "traits === platformTraits.evm",
])("forbids %s", (code) => expect(faultsIn(code)).toEqual(["branch"]));

it.each([
  'import { pda } from "@/lib/platforms/solana/addresses"',
  'export * from "../platforms/evm"',
  'import("@/lib/signers/evm/keys")',
])("forbids %s", (code) => expect(faultsIn(code)).toEqual(["import"]));

it.each(['import "@/lib/platforms/registry"', "platformOf(chain) === wallet.platform", '"Solana has no pauser."'])(
  "allows %s",
  (code) => expect(faultsIn(code)).toEqual([]),
);
