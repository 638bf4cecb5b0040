import { soloWallets } from "@/lib/owners/pausers";
import type { WalletRequest } from "@/lib/owners/payload";
import type { Address } from "@/lib/ntt/address";
import { UserError } from "@/lib/ntt/problem";
import { scrubbed } from "@/lib/platforms/pause/obstacles";
import { pauserFor } from "@/lib/platforms/pause/pauser";
import { connect } from "@/lib/rpc/connect";
import type { Connection } from "@/lib/rpc/connection";
import type { EndpointMemories } from "@/lib/rpc/memories";
import { onChain } from "./drill";
import { nameOf, type PauseTarget, type PauseSnapshot } from "./snapshot";

type Setup = PauseSnapshot & { memories: EndpointMemories };

export function connectionOf({ overrides, memories }: Setup, { network, chain }: PauseTarget): Connection {
  return connect({ network, chain, overrides: overrides[network] ?? {}, memories, hedgeMs: 500 });
}

/** What a responder's wallet must send once a chain's pause is triggered: the armed pause, or else its own call. */
export async function walletRequest(
  snapshot: Setup,
  target: PauseTarget,
  { from, pressed }: { from: Address; pressed: Address[] },
): Promise<WalletRequest> {
  const connection = connectionOf(snapshot, target);
  const solo = soloWallets(target.state).find(({ address }) => address === from);
  const aim = { targets: onChain(snapshot.targets, target), spare: [], from };
  const pauser = await pauserFor(target.chain);
  let armed: WalletRequest | null = null;
  try {
    armed = await pauser.request(connection, { ...aim, wanted: [target.manager, ...pressed] });
  } catch (error) {
    // A wallet has an RPC of its own, so one that can pause alone does not need the console's.
    if (solo === undefined) throw new UserError(scrubbed(error), "unavailable");
  }
  if (solo !== undefined && (armed === null || target.drill?.verdict !== "ready")) {
    return pauser.soloRequest(connection, { manager: target.manager, from, holder: solo.holder });
  }
  if (armed !== null) return armed;
  throw new UserError(
    `${nameOf(target)} has no armed pause to send, or is paused already, and ${from} cannot pause it alone.`,
    "conflict",
  );
}
