import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import { join } from "node:path";
import { UserError } from "@/lib/ntt/problem";
import manifest from "@/package.json" with { type: "json" };

// The sandbox reads contracts and runs binaries from these packages. They are large, and some are under the GPL, so
// the console's own package comes without them.
const NAMES = [
  "@foundry-rs/anvil",
  "@gnosis.pm/safe-contracts",
  "@openzeppelin/contracts",
  "@safe-global/safe-contracts",
  "@safe-global/safe-smart-account",
  "@wormhole-foundation/sdk-evm-core",
  "@wormhole-foundation/sdk-evm-ntt",
  "litesvm",
  "viem",
] as const;

/** Each package that the sandbox loads, at the version that it was tested with. */
export const sandboxPackages = Object.fromEntries(NAMES.map((name) => [name, manifest.devDependencies[name]]));

/** Where `ntt-console install-sandbox` puts them. Releases that want the same versions share a folder. */
export function sandboxPackagesFolder(): string {
  const id = createHash("sha256").update(JSON.stringify(sandboxPackages)).digest("hex").slice(0, 12);
  return join(process.env.XDG_CACHE_HOME || join(homedir(), ".cache"), "ntt-console", `sandbox-${id}`);
}

/** A project that the console is installed in may have other versions of its own. */
function findsAll(load: NodeJS.Require): boolean {
  return Object.entries(sandboxPackages).every(([name, version]) => {
    const file = (load.resolve.paths(name) ?? []).map((folder) => join(folder, name, "package.json")).find(existsSync);
    return file !== undefined && (JSON.parse(readFileSync(file, "utf8")) as { version: string }).version === version;
  });
}

let found: NodeJS.Require | undefined;

/** A `require` for the sandbox's packages: those of a checkout, or else those that were installed for it. */
export function sandboxRequire(): NodeJS.Require {
  found ??= [import.meta.url, join(sandboxPackagesFolder(), "package.json")].map(createRequire).find(findsAll);
  if (found !== undefined) return found;
  throw new UserError(
    "The local chains need packages that the console comes without. Run `ntt-console install-sandbox` once, then try again.",
  );
}
