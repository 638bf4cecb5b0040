import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { bin } from "@/test/support/console";

interface RunOptions {
  env?: Record<string, string>;
  /** Any other exit code means that the work was not done, and fails the row. */
  exitCode?: number;
}

export interface Run {
  wallMs: number;
  stdout: string;
  stderr: string;
}

/** Runs Node with these arguments, timed from before the process starts until it has ended. */
export async function runNode(args: string[], { env, exitCode = 0 }: RunOptions = {}): Promise<Run> {
  const start = performance.now();
  const child = spawn(process.execPath, args, { env: { ...process.env, ...env }, stdio: ["ignore", "pipe", "pipe"] });
  const [stdout, stderr] = await Promise.all([text(child.stdout), text(child.stderr), once(child, "exit")]);
  const wallMs = performance.now() - start;
  if (child.exitCode === exitCode) return { wallMs, stdout, stderr };
  throw new Error(`node ${args.join(" ")} exited with ${child.exitCode}:\n${(stdout + stderr).slice(-2000)}`);
}

export function runCli(args: string[], options?: RunOptions): Promise<Run> {
  return runNode([bin, ...args], options);
}

const REPORT_USAGE = 'process.on("exit", () => console.error(JSON.stringify(process.resourceUsage())))';

/** Runs the CLI, and has it tell its own CPU time and peak memory. */
export async function profileCli(args: string[], options?: RunOptions): Promise<Run & { cpuMs: number; mb: number }> {
  const run = await runNode(["--import", `data:text/javascript,${REPORT_USAGE}`, bin, ...args], options);
  const usage = JSON.parse(run.stderr.trim().split("\n").at(-1) ?? "") as NodeJS.ResourceUsage;
  return { ...run, cpuMs: (usage.userCPUTime + usage.systemCPUTime) / 1000, mb: usage.maxRSS / 1024 };
}
