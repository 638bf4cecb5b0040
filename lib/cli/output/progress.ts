import type { Chain } from "@/lib/ntt/chains";
import type { Deployment } from "@/lib/ntt/deployment";

/** Shows which chains have yet to answer while `work` runs, on stderr and only in a terminal. */
export async function withProgress<T>(
  { chains }: Deployment,
  work: (onReading: (chain: Chain) => void) => Promise<T>,
): Promise<T> {
  const waiting = new Set(chains.map(({ chain }) => chain));
  const show = (line: string): void => {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`);
  };
  const update = (): void => show(waiting.size > 0 ? `Reading ${[...waiting].join(", ")}…` : "Following peers…");
  update();
  try {
    return await work((chain) => {
      waiting.delete(chain);
      update();
    });
  } finally {
    show("");
  }
}
