import { closeSync, existsSync, openSync, readSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Deployment, Overrides } from "@/lib/ntt/deployment";
import { MAX_FILE_BYTES, parseDeployment, parseOverrides, type ParseOptions } from "@/lib/ntt/file";
import { isUserError, messageOf, UserError } from "@/lib/ntt/problem";

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission was denied",
  ENOSPC: "the disk is full",
};

export function fileError(action: string, path: string, error: unknown): UserError {
  const reason = REASONS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
  return new UserError(`Cannot ${action} ${path}: ${reason}.`);
}

/** Reads a file or a pipe, and stops as soon as it exceeds the size limit. */
export function readInput(path: string): Uint8Array {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const buffer = Buffer.allocUnsafe(MAX_FILE_BYTES + 1);
    let length = 0;
    for (let count = -1; count !== 0 && length < buffer.length; length += count) {
      count = readSync(descriptor, buffer, length, buffer.length - length, null);
    }
    return buffer.subarray(0, length);
  } catch (error) {
    throw fileError("read", path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Parses one of a command's several files, and names it in every problem. */
export function parseNamed<T>(path: string, parse: (input: Uint8Array) => T): T {
  const input = readInput(path);
  try {
    return parse(input);
  } catch (error) {
    if (!isUserError(error)) throw error;
    throw new UserError(error.problems.map((problem) => ({ ...problem, message: `${problem.message} (in ${path})` })));
  }
}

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
