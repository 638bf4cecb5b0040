import type { readDeployment } from "@/lib/deployment/read";
import type { Chain } from "@/lib/ntt/chains";

type Read = typeof readDeployment;

/** Shows which chains have yet to answer while `read` runs, on stderr and only in a terminal. */
export async function withProgress(read: Read, ...[deployment, options]: Parameters<Read>): ReturnType<Read> {
  const waiting = new Set(deployment.chains.map(({ chain }) => chain));
  const show = (line: string): void => {
    if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${line.slice(0, (process.stderr.columns || 80) - 1)}`);
  };
  const update = (): void => show(waiting.size > 0 ? `Reading ${[...waiting].join(", ")}…` : "Following peers…");
  update();
  try {
    const onReading = (chain: Chain): void => {
      waiting.delete(chain);
      update();
    };
    return await read(deployment, { ...options, onReading });
  } finally {
    show("");
  }
}
