// Runs `npm audit` on the packages that are bundled into dist/. Its arguments go to npm, and its exit code is npm's.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { BUNDLED_LIST, projectOf } from "./bundled.mjs";
import { root } from "./run.mjs";

const read = (path) => JSON.parse(readFileSync(join(root, path), "utf8"));
const folders = read(BUNDLED_LIST);
const project = mkdtempSync(join(tmpdir(), "ntt-console-audit-"));
try {
  for (const [name, content] of Object.entries(projectOf(folders, read("package-lock.json")))) {
    writeFileSync(join(project, name), JSON.stringify(content));
  }
  console.error(`Auditing the ${folders.length} packages in ${BUNDLED_LIST}.`);
  const options = { cwd: project, stdio: "inherit", shell: process.platform === "win32" };
  process.exitCode = spawnSync("npm", ["audit", "--prefix", ".", ...process.argv.slice(2)], options).status ?? 1;
} finally {
  rmSync(project, { recursive: true });
}
