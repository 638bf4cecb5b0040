import { setTimeout as sleep } from "node:timers/promises";
import { openPayload } from "@/lib/owners/codecs";
import type { Db } from "@/lib/db";
import type { Address } from "@/lib/ntt/address";
import { displayRoughly } from "@/lib/ntt/amount";
import { platformOf, traitsOf, type Chain } from "@/lib/ntt/chains";
import { stateOf, type ChainState } from "@/lib/ntt/state";
import { transactionsFor } from "@/lib/platforms";
import type { Wallet } from "@/lib/auth/caller";
import { getToken } from "@/lib/tokens/config";
import { connectionFor } from "@/lib/tokens/endpoints";
import { loadObservation } from "@/lib/tokens/readings";
import type { Leg } from "./types";

/** Someone is waiting to press a button, so a slow chain counts as unchecked. */
const PATIENCE_MS = 8000;

export interface GasWarning {
  chain: Chain;
  /** False where the chain could not be asked. */
  lacking: boolean;
  message: string;
}

/** The fees and rent of these legs that their owners do not hold, and that whoever executes must make up. */
function toMakeUp(legs: Leg[], state: ChainState | null, address: Address): bigint {
  return [...new Set(legs.map(({ payload }) => payload.address))].reduce((sum, owner) => {
    const cost = legs.reduce((all, leg) => all + (leg.payload.address === owner ? leg.cost : 0n), 0n);
    const held = owner === address ? 0n : (state?.controllers[owner]?.balance ?? 0n);
    return sum + (cost > held ? cost - held : 0n);
  }, 0n);
}

/** Where these wallets hold too little to execute these legs. The estimate shows no signature to an endpoint. */
export async function gasWarnings(
  db: Db,
  { token, legs, wallets }: { token: string; legs: Leg[]; wallets: Wallet[] },
): Promise<GasWarning[]> {
  const { readings } = await loadObservation(db, await getToken(db, token));
  async function check(first: Leg): Promise<GasWarning[]> {
    const { chain } = first;
    const address = wallets.find(({ platform }) => platform === platformOf(chain))?.address;
    const coin = traitsOf(chain).nativeCoin(chain);
    if (address === undefined || coin === null) return [];
    const own = legs.filter((leg) => leg.chain === chain);
    const calls = own.map(({ payload }) => openPayload(payload).calls.length);
    const asked = (await transactionsFor(chain)).funds(await connectionFor(db, first), { address, calls });
    const funds = await Promise.race([asked.catch(() => null), sleep(PATIENCE_MS, null, { ref: false })]);
    if (funds === null) return [{ chain, lacking: false, message: `The balance on ${chain} could not be read.` }];
    const needed = funds.fees + toMakeUp(own, stateOf(readings, chain), address);
    if (funds.balance >= needed) return [];
    const [holds, needs] = [funds.balance, needed].map((units) => displayRoughly({ units, decimals: coin.decimals }));
    const message = `On ${chain}, ${address} holds ${holds} ${coin.symbol ?? "of the native token"}, and may need ${needs}.`;
    return [{ chain, lacking: true, message }];
  }
  const firsts = legs.filter((leg) => legs.find(({ chain }) => chain === leg.chain) === leg);
  return (await Promise.all(firsts.map(check))).flat();
}
