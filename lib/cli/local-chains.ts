import type { Sandbox } from "@/sandbox";

/** Resolves at the first SIGINT or SIGTERM. Call it before starting anything that must then be stopped. */
export function untilSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.once(signal, () => resolve());
  });
}

export function describeSandbox({ chains, solana }: Sandbox): string {
  const width = Math.max(...chains.map(({ chain }) => chain.length));
  const lines = chains.map(
    ({ chain, version, mode, rpcUrl }) => `  ${chain.padEnd(width)}  NTT ${version}  ${mode}  ${rpcUrl}`,
  );
  const standIn =
    "Solana is the stand-in: a model of the instructions that the console sends, not the real programs. See docs/sandbox.md.";
  return [...lines, ...(solana?.engine === "stand-in" ? [standIn] : [])].join("\n");
}
