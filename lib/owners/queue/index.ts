import type { Db } from "@/lib/db";
import type { Job } from "@/lib/db/job";
import type { TokenConfig } from "@/lib/tokens/config";
import { refreshObservation } from "@/lib/tokens/readings";
import type { Controller } from "..";
import { compoundLog } from "../compound/log";
import { safeQueue } from "../safe/queue";
import { squadsQueue } from "../squads/queue";
import { timelockLog } from "../timelock/log";
import { multisigsIn } from "./multisigs";
import type { QueueSource } from "./source";
import { timelockQueue } from "./timelocks";

const sources: Partial<Record<Controller["kind"], QueueSource>> = {
  squads: squadsQueue,
  safe: safeQueue,
  timelock: timelockQueue("timelock", timelockLog),
  "compound-timelock": timelockQueue("compound-timelock", compoundLog),
};

/** Undefined for an owner that keeps no queue. */
export function queueOf({ kind }: Controller): QueueSource | undefined {
  return sources[kind];
}

export function queueJobs(): Job[] {
  return Object.values(sources).map((source) => source.job());
}

/** Reads the queue of each of a token's multisigs now. Gives the reasons why any could not be read. */
export async function refreshQueues(db: Db, token: TokenConfig): Promise<string[]> {
  const reasons = await Promise.all(
    multisigsIn(await refreshObservation(db, token)).map(async (multisig) => {
      const reason = await queueOf(multisig.controller)?.refresh(db, multisig);
      return reason ? [`${multisig.chain}: ${reason}`] : [];
    }),
  );
  return [...new Set(reasons.flat())];
}
