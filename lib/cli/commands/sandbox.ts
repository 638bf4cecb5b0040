import { join, resolve } from "node:path";
import type { SandboxOptions } from "@/sandbox";
import { sandboxRequire } from "@/sandbox/packages";
import { describeSandbox, untilSignal } from "../local-chains";
import type { ExitCode } from "../output/report";

export async function sandbox(
  options: Omit<SandboxOptions, "evm"> & { dir: string; evm: string; blockTime?: number },
): Promise<ExitCode> {
  const { dir, evm, blockTime } = options;
  const signalled = untilSignal();
  console.error("Starting local chains…");
  sandboxRequire();
  const running = await (await import("@/sandbox")).startSandbox({ ...options, evm: Number(evm) });
  try {
    const { armSandbox, writePauseFiles } = await import("@/sandbox/arm");
    await writePauseFiles(dir, await armSandbox(running));
    const { createRelay, keepRelaying } = await import("@/sandbox/evm/relay");
    const relaying = keepRelaying(await createRelay(running.evm));
    const mining = (await import("@/sandbox/blocks")).keepMining(blockTime ? running.evm : [], blockTime ?? 0);
    console.log(describeSandbox(running));
    console.log(`ready: ${join(resolve(dir), "deployment.json")}`);
    await signalled;
    await Promise.all([relaying.stop(), mining.stop()]);
  } finally {
    await running.stop();
  }
  return 0;
}
