import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Deployment, Overrides } from "@/lib/ntt/deployment";
import { parseDeployment, parseOverrides, type ParseOptions } from "@/lib/ntt/file";
import { fileError, parseNamed, readInput } from "@/lib/runtime/files";

export { fileError, parseNamed, readInput };

export function loadDeployment(path: string, options?: ParseOptions): Deployment {
  return parseDeployment(readInput(path), options);
}

/** The options of a command that reads chains. */
export interface ChainOptions extends ParseOptions {
  overrides?: string;
}

/** The overrides that `--overrides` names, or else those beside the deployment file, if there are any. */
export function loadOverrides(deploymentPath: string, { overrides }: ChainOptions): Overrides {
  const path = overrides ?? join(dirname(deploymentPath), "overrides.json");
  return overrides === undefined && !existsSync(path) ? {} : parseNamed(path, parseOverrides);
}

/** Replaces a file whole or not at all. Its permissions stay, and so does a symbolic link to it. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const { open, realpath, rename, rm, stat } = await import("node:fs/promises");
  const target = await realpath(path).catch(() => path);
  const temporary = `${target}.${crypto.randomUUID()}.tmp`;
  try {
    const old = await stat(target).catch(() => null);
    const file = await open(temporary, "wx");
    try {
      if (old !== null) await file.chmod(old.mode);
      await file.writeFile(text);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, target);
  } catch (error) {
    await rm(temporary, { force: true }).catch(() => undefined);
    throw fileError("write", path, error);
  }
}
