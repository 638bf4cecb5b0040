import { spawn } from "node:child_process";
import { once } from "node:events";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import type { DbLocation } from "@/lib/db";
import { childFlags } from "../support/node-flags";

/** Starts writer.ts, and waits until it has the database open. */
export async function startWriter(location: DbLocation, writers: number) {
  const script = fileURLToPath(new URL("writer.ts", import.meta.url));
  const child = spawn(
    process.execPath,
    [...childFlags, "--import", "tsx", script, JSON.stringify(location), `${writers}`],
    {
      stdio: ["pipe", "pipe", "inherit"],
    },
  );
  const exited = once(child, "exit");
  onTestFinished(() => void child.kill("SIGKILL"));
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  expect((await lines.next()).value).toBe("open");
  return {
    /** Sets the writers off, and gives the first `count` numbers acknowledged. */
    async write(count = writers) {
      child.stdin.write("go\n");
      const numbers: number[] = [];
      while (numbers.length < count) numbers.push(Number((await lines.next()).value));
      return numbers;
    },
    kill: () => (child.kill("SIGKILL"), exited),
    stop: () => (child.stdin.end(), exited),
  };
}
