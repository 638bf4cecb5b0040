import { pendingSquadsTransactions, type PendingSquadsTransaction } from "@/lib/authorities/squads/pending";
import type { Db } from "@/lib/db";
import { messageOf } from "@/lib/ntt/problem";
import { redactUrls } from "@/lib/runtime/log";
import { refreshSafeQueue } from "@/lib/safe-service/queue";
import { listServices } from "@/lib/safe-service/settings";
import type { TokenConfig } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { storeQueue } from "@/lib/tokens/multisig-queues";
import { refreshObservation } from "@/lib/tokens/readings";
import { allMultisigs, multisigsIn, type Multisig } from "./multisigs";
import { exchangeSignatures } from "./service-sync";

async function refreshSquadsQueue(db: Db, multisig: Multisig): Promise<void> {
  const { controller } = multisig;
  if (controller.kind !== "squads") return;
  const result = await connectionFor(db, multisig)
    .then((connection) => pendingSquadsTransactions(connection, controller))
    .then(
      (content) => ({ content }),
      (error: unknown) => ({ error: redactUrls(messageOf(error)) }),
    );
  await storeQueue<PendingSquadsTransaction[]>(db, multisig, result);
}

export async function refreshSquadsQueues(db: Db): Promise<void> {
  await Promise.all((await allMultisigs(db)).map((multisig) => refreshSquadsQueue(db, multisig)));
}

/** Reads the queue of each of a token's multisigs now. Gives the reasons why a Safe's could not be read. */
export async function refreshQueues(db: Db, token: TokenConfig): Promise<string[]> {
  const reasons = await Promise.all(
    multisigsIn(await refreshObservation(db, token)).map(async (multisig) => {
      const { network, chain, controller } = multisig;
      if (controller.kind === "squads") return refreshSquadsQueue(db, multisig).then(() => []);
      if ((await listServices(db, multisig)).length === 0) return [];
      const reason = await refreshSafeQueue(db, { network, chain, safe: controller, need: "asked" });
      await exchangeSignatures(db, multisig);
      return reason === null ? [] : [`${chain}: ${reason}`];
    }),
  );
  return [...new Set(reasons.flat())];
}
