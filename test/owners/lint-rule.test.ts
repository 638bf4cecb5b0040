import { Linter } from "eslint";
import { expect, it } from "vitest";
import { noOwnerBranch } from "@/scripts/no-owner-branch.mjs";

const config: any = { plugins: { own: { rules: { branch: noOwnerBranch } } }, rules: { "own/branch": "error" } };
const faultsIn = (code: string) => new Linter().verify(code, config).map(({ ruleId }) => ruleId);

it.each([
  'controller?.kind === "safe"',
  '"external" !== payload.authority',
  'const { kind } = controller; kind === "wallet"',
  'const what = controller.kind; what === "contract"',
  'switch (signer.kind) { case "timelock": }',
  '["safe", "squads"].includes(anything)',
  'const KEYS = new Set(["wallet"]); KEYS.has(controller.kind)',
])("forbids %s", (code) => expect(faultsIn(code)).toEqual(["own/branch"]));

it.each(['leg.status === "external"', 'change.kind === "owner"', 'ownerOf({ kind: "wallet" })'])("allows %s", (code) =>
  expect(faultsIn(code)).toEqual([]),
);
