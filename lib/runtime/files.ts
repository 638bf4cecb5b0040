import { closeSync, openSync, readSync } from "node:fs";
import { MAX_FILE_BYTES } from "@/lib/ntt/file/text";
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
