import js from "@eslint/js";
import reactHooks from "eslint-plugin-react-hooks";
import tseslint from "typescript-eslint";
import { noOwnerBranch } from "./scripts/no-owner-branch.mjs";
import { noPlatformBranch } from "./scripts/no-platform-branch.mjs";

/** The folders of lib/, top to bottom. A folder may import from its own layer and those below it. */
const layers = [
  ["cli"],
  ["monitor", "alerts", "tripwire"],
  ["pause", "incidents", "transfers", "imports", "actions", "rotation", "owners/safe/arming", "owners/squads/arming"],
  // A multisig's queue is kept in the database, and passes signatures to and from proposals.
  ["proposals", "owners/queue", "owners/safe/queue", "owners/squads/queue"],
  ["tokens", "auth"],
  ["deployment"],
  ["audit", "transactions"],
  ["owners", "platforms", "signers", "db"],
  ["rpc"],
  ["runtime"],
  ["ntt"],
];

const forbid = (folders, extra = []) => ({
  "no-restricted-imports": [
    "error",
    {
      patterns: [
        // The platforms' traits and the owners' kinds are pure, and every layer may ask for them.
        {
          regex: `^@/(?!lib/(platforms/(registry|traits)|owners(/roster)?)$)(${folders.join("|")})(/|$)`,
          message: "Imports point down the layers.",
        },
        { group: ["../../*"], message: 'Import from another folder with "@/".' },
        ...extra,
      ],
    },
  ],
});

const noInputOutput = {
  group: ["node:*", "viem", "viem/*", "@solana/*", "@coral-xyz/*", "@sqds/*", "@safe-global/*"],
  message: "lib/ntt is the pure domain: it does no I/O and loads no chain client.",
};

export default tseslint.config(
  { ignores: [".next", ".next-*", "dist", "lib/db/generated", "next-env.d.ts", "test-results"] },
  js.configs.recommended,
  ...tseslint.configs.recommended,
  { rules: { "@typescript-eslint/no-unused-vars": ["error", { argsIgnorePattern: "^_", ignoreRestSiblings: true }] } },
  {
    files: ["**/*.{js,mjs}"],
    languageOptions: { globals: { process: "readonly", console: "readonly", URL: "readonly" } },
  },
  {
    files: ["{app,components,lib,sandbox,scripts,bench}/**/*.{ts,tsx}"],
    rules: {
      "@typescript-eslint/explicit-module-boundary-types": "error",
      "@typescript-eslint/no-non-null-assertion": "error",
      eqeqeq: "error",
    },
  },
  { files: ["{app,components}/**/*.tsx"], ...reactHooks.configs.flat.recommended },
  { files: ["{app,components}/**/*.{ts,tsx}", "*.ts"], rules: forbid(["lib/cli", "sandbox"]) },
  { files: ["sandbox/**/*.ts"], rules: forbid(["app", "components", "lib/cli"]) },
  // Bottom first, so that a subfolder with a higher layer of its own overrides its parent.
  ...layers
    .flatMap((layer, depth) =>
      layer.map((folder) => ({
        files: [`lib/${folder}/**/*.ts`],
        rules: forbid(
          [
            "app",
            "components",
            ...(folder === "cli" ? [] : ["sandbox"]),
            ...layers.slice(0, depth).flatMap((above) => above.map((name) => `lib/${name}`)),
          ],
          folder === "ntt" ? [noInputOutput] : [],
        ),
      })),
    )
    .toReversed(),
  {
    files: ["{app,components,lib}/**/*.{ts,tsx}"],
    ignores: ["lib/{owners,platforms,signers}/**", "components/owners/**"],
    plugins: {
      owners: { rules: { "no-kind-branch": noOwnerBranch } },
      platforms: { rules: { "no-branch": noPlatformBranch } },
    },
    rules: { "owners/no-kind-branch": "error", "platforms/no-branch": "error" },
  },
  { files: ["test/**"], rules: { "@typescript-eslint/no-explicit-any": "off" } },
);
