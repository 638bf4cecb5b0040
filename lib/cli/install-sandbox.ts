import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { UserError } from "@/lib/ntt/problem";
import { sandboxPackages, sandboxPackagesFolder } from "@/sandbox/packages";
import type { ExitCode } from "./output/report";

// Only files are read from these packages, so neither their scripts nor their peers are wanted.
const FLAGS = ["--ignore-scripts", "--legacy-peer-deps", "--no-global", "--no-audit", "--no-fund", "--loglevel=error"];

/** Installs what `demo` and `sandbox` need into the user's cache, where it works however the console was installed. */
export async function installSandbox(): Promise<ExitCode> {
  const folder = sandboxPackagesFolder();
  mkdirSync(dirname(folder), { recursive: true });
  // Moved into place whole, so that an interrupted install is never taken for a finished one.
  const draft = mkdtempSync(`${folder}.`);
  try {
    writeFileSync(join(draft, "package.json"), JSON.stringify({ private: true, dependencies: sandboxPackages }));
    console.error(`Installing anvil and the published contracts into ${folder}…`);
    const { status, error } = spawnSync("npm", ["install", "--prefix", ".", ...FLAGS], {
      cwd: draft,
      stdio: ["ignore", 2, 2],
      shell: process.platform === "win32",
    });
    if (status !== 0) throw new UserError(`npm could not install them${error ? ": it is not on the PATH" : ""}.`);
    if (existsSync(folder)) rmSync(folder, { recursive: true });
    renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  console.log("Done. `ntt-console demo` and `ntt-console sandbox` now work.");
  return 0;
}
