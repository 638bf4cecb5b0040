import { join, resolve } from "node:path";
import { describeSandbox, untilSignal, withSandboxPackages } from "../local-chains";
import type { ExitCode } from "../output/report";

export interface SandboxCommand {
  dir: string;
  evm: string;
  solana: boolean;
}

export async function sandbox({ evm, ...options }: SandboxCommand): Promise<ExitCode> {
  const { dir } = options;
  const signalled = untilSignal();
  console.error("Starting local chains…");
  const running = await withSandboxPackages(async () =>
    (await import("@/sandbox")).startSandbox({ ...options, evm: Number(evm) }),
  );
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
