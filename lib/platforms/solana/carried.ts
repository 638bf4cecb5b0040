import type { Address } from "@/lib/ntt/address";
import type { ReadOptions } from "@/lib/platforms/platform";
import { pda } from "./addresses";
import type { Loader } from "./loader";
import { parseLoaderAccount } from "./native-accounts";
import type { Probe } from "./probe";
import type { SolanaState } from "./state";

/** Everything is asked afresh once in each such period, so that no wrong answer is carried on for longer. */
const PERIOD_MS = 30 * 60_000;

/** The last reading, if it may lend what cannot change unseen. Endpoints that have differed are asked in full. */
export function carriedFrom({ previous, hints = [] }: ReadOptions): SolanaState | undefined {
  const periodOf = (at = 0): number => Math.floor(at / PERIOD_MS);
  return hints.length === 0 && periodOf(previous?.supplyLog?.readFrom) === periodOf(Date.now()) ? previous : undefined;
}

/** What the programs said of themselves at the last reading. It holds while none has been deployed again. */
export async function carriedProbe(loader: Loader, state: SolanaState): Promise<Probe | undefined> {
  const { manager, version, program, transceivers, solana } = state;
  if (solana === undefined) return undefined;
  const slots = Object.entries({ ...solana.deployedSlots, [manager]: program?.deployedSlot });
  const stands = async ([id, slot]: (typeof slots)[number]): Promise<boolean> =>
    (parseLoaderAccount(await loader.load(pda.programData(id)))?.deployedSlot ?? 0) === (slot ?? 0);
  if ((await Promise.all(slots.map(stands))).includes(false)) return undefined;
  const types = transceivers.map(({ address, type }): [Address, string] => [address, type]);
  return { payer: solana.feePayer, answers: new Map([...types, [manager, version]]) };
}
