import { join, resolve } from "node:path";
import type { SandboxOptions } from "@/sandbox";
import { sandboxRequire } from "@/sandbox/packages";
import { describeSandbox, untilSignal } from "../local-chains";
import type { ExitCode } from "../output/report";

export async function sandbox(options: Omit<SandboxOptions, "evm"> & { dir: string; evm: string }): Promise<ExitCode> {
  const { dir, evm } = options;
  const signalled = untilSignal();
  console.error("Starting local chains…");
  sandboxRequire();
  const running = await (await import("@/sandbox")).startSandbox({ ...options, evm: Number(evm) });
  try {
    const { armSandbox, writePauseFiles } = await import("@/sandbox/arm");
    await writePauseFiles(dir, await armSandbox(running));
    const { createRelay, keepRelaying } = await import("@/sandbox/evm/relay");
    const relaying = keepRelaying(await createRelay(running.evm));
    console.log(describeSandbox(running));
    console.log(`ready: ${join(resolve(dir), "deployment.json")}`);
    await signalled;
    await relaying.stop();
  } finally {
    await running.stop();
  }
  return 0;
}
