import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, expect } from "vitest";
import { runCli } from "../support/remote";

export const cli = (...args: string[]) => runCli(args);

/** Runs it with `--json`, which must print one object of the public shape and nothing else. */
export async function cliJson(...args: string[]) {
  const { code, stdout, stderr } = await cli(...args, "--json");
  const report = JSON.parse(stdout);
  expect([Object.keys(report), stderr]).toEqual([["chains", "changes", "findings", "errors"], ""]);
  return { code, ...report };
}

/** A folder that goes when the test file ends, and a way to put a file in it. */
export function scratch() {
  const dir = mkdtempSync(join(tmpdir(), "ntt-console-cli-"));
  afterAll(() => rmSync(dir, { recursive: true, force: true }));
  let count = 0;
  const save = (content: string | Uint8Array) => {
    const path = join(dir, `file-${++count}.json`);
    writeFileSync(path, content);
    return path;
  };
  return { dir, save };
}
