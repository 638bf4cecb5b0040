import type { Db } from "@/lib/db";
import { entriesOf, type ChainState } from "@/lib/ntt/state";
import { listTokens } from "@/lib/tokens/config";
import type { QueueKey } from "@/lib/tokens/multisig-queues";
import { loadObservations, type Observation } from "@/lib/tokens/readings";
import { allOwners, type Controller } from "..";
import type { Multisig as MultisigTraits } from "../owner";

/** A multisig or a timelock that holds a role, with the last state read of its chain. */
export interface Multisig<C extends Controller = Controller>
  extends QueueKey, Pick<MultisigTraits, "name" | "threshold" | "armsOnChain"> {
  controller: C;
  state: ChainState;
}

/** Removes duplicates by address, keeping the latest reading. */
function distinct(multisigs: Multisig[]): Multisig[] {
  const found = new Map<string, Multisig>();
  for (const multisig of multisigs) {
    const key = [multisig.network, multisig.chain, multisig.address].join();
    if (multisig.state.block > (found.get(key)?.state.block ?? -1)) found.set(key, multisig);
  }
  return [...found.values()];
}

/** A token's multisigs and timelocks, chain by chain, each chain's owner first. */
export function multisigsIn({ last }: Observation): Multisig[] {
  const all = entriesOf(last).flatMap(([chain, { state }]) =>
    allOwners(state.controllers)
      .toSorted((a, b) => Number(b.address === state.owner) - Number(a.address === state.owner))
      .flatMap(({ controller, multisig, delay, ...owner }): Multisig[] => {
        if (multisig === undefined && delay === undefined) return [];
        const { address, name, threshold, armsOnChain } = multisig ?? { ...owner, threshold: 0, armsOnChain: false };
        return [{ network: state.network, chain, address, name, threshold, armsOnChain, controller, state }];
      }),
  );
  return distinct(all);
}

export async function allMultisigs(db: Db): Promise<Multisig[]> {
  const observations = await loadObservations(db, await listTokens(db));
  return distinct(observations.flatMap(multisigsIn));
}
