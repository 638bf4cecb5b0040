import type { Payload } from "@/lib/authorities/payload";
import type { SafeController } from "@/lib/authorities/safe/kind";
import type { SquadsController } from "@/lib/authorities/squads/kind";
import type { Db } from "@/lib/db";
import { entriesOf, type ChainState } from "@/lib/ntt/state";
import { fromStoredJson } from "@/lib/ntt/stored-json";
import type { LegProgress } from "@/lib/proposals/types";
import { listTokens } from "@/lib/tokens/config";
import type { QueueKey } from "@/lib/tokens/multisig-queues";
import { loadObservations, type Observation } from "@/lib/tokens/readings";

/** A multisig that holds a role, with the last state read of its chain. */
export interface Multisig extends QueueKey {
  controller: SafeController | SquadsController;
  state: ChainState;
}

/** Of several with one address, the latest reading stands. */
function distinct(multisigs: Multisig[]): Multisig[] {
  const found = new Map<string, Multisig>();
  for (const multisig of multisigs) {
    const key = [multisig.network, multisig.chain, multisig.address].join();
    if (multisig.state.block > (found.get(key)?.state.block ?? -1)) found.set(key, multisig);
  }
  return [...found.values()];
}

/** A token's multisigs, chain by chain, each chain's owner first. */
export function multisigsIn({ last }: Observation): Multisig[] {
  const all = entriesOf(last).flatMap(([chain, { state }]) =>
    Object.values(state.controllers)
      .toSorted((a, b) => Number(b.address === state.owner) - Number(a.address === state.owner))
      .flatMap((controller): Multisig[] => {
        if (controller.kind !== "safe" && controller.kind !== "squads") return [];
        const address = controller.kind === "safe" ? controller.address : controller.multisig;
        return [{ network: state.network, chain, address, controller, state }];
      }),
  );
  return distinct(all);
}

export async function allMultisigs(db: Db): Promise<Multisig[]> {
  const observations = await loadObservations(db, await listTokens(db));
  return distinct(observations.flatMap(multisigsIn));
}

/** The indexes in a Squads multisig that the console's own legs follow, for any token. */
export async function ownIndexes(db: Db, { network, chain, address }: QueueKey): Promise<Set<number>> {
  const rows = await db.leg.findMany({
    where: { network, chain, watched: true },
    select: { payload: true, progress: true },
  });
  return new Set(
    rows.flatMap((row) => {
      const payload = fromStoredJson<Payload>(row.payload);
      const ours = payload.authority === "squads" && payload.multisig === address;
      return ours ? (fromStoredJson<LegProgress>(row.progress).tracking.index ?? []) : [];
    }),
  );
}
