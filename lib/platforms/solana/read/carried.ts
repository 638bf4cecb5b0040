import type { Address } from "@/lib/ntt/address";
import type { ReadOptions } from "@/lib/platforms/platform";
import { pda } from "../addresses";
import type { SolanaState } from "../state";
import type { Loader } from "./loader";
import { parseLoaderAccount } from "./native-accounts";
import type { Probe } from "./probe";

/** Cached answers are refetched once in each such period, so that a wrong one cannot last longer. */
const PERIOD_MS = 30 * 60_000;

/** The last reading, if its slow-changing values may be reused. Endpoints that have disagreed are read in full. */
export function carriedFrom({ previous, hints = [] }: ReadOptions): SolanaState | undefined {
  const periodOf = (at = 0): number => Math.floor(at / PERIOD_MS);
  return hints.length === 0 && periodOf(previous?.supplyLog?.readFrom) === periodOf(Date.now()) ? previous : undefined;
}

/** The programs' version and type from the last reading. They stay valid until one is redeployed. */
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
