import { repeat, type Worker } from "@/lib/db/job";
import type { EvmSandboxChain } from "./evm";

/** Adds an empty block at each interval, as a real chain would. Transactions are still mined at once. */
export function keepMining(chains: EvmSandboxChain[], seconds: number): Worker {
  const workers = chains.map(({ client }) => {
    let startedAt = 0;
    const mine = async (): Promise<void> => {
      startedAt = Date.now();
      await client.mine({ blocks: 1 }).catch(() => undefined);
    };
    return repeat(mine, () => Math.max(seconds - (Date.now() - startedAt) / 1000, 0));
  });
  return { stop: async () => void (await Promise.all(workers.map((worker) => worker.stop()))) };
}
