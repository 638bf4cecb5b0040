import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/** Runs a command in the project's root, and ends this process if it fails. */
export function run(command, args, env = {}) {
  const shell = process.platform === "win32" && command === "npm";
  // Progress goes to stderr, since scripts read the name of the tarball from the stdout of `npm pack`.
  const stdio = ["inherit", 2, 2];
  const { status } = spawnSync(command, args, { cwd: root, stdio, shell, env: { ...process.env, ...env } });
  if (status !== 0) process.exit(status ?? 1);
}
