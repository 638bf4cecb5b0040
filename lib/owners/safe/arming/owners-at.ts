import { applyChanges } from "@/lib/ntt/changes/apply";
import { isSignerChange } from "@/lib/ntt/changes/signers";
import type { ChainState } from "@/lib/ntt/state";
import type { Leg } from "@/lib/proposals/types";
import type { SafeController } from "../kind";

/** A Safe as it will be at a nonce, once the open legs before that one have changed its owners or its threshold. */
export function safeAt(
  state: ChainState,
  safe: SafeController,
  options: { nonce: number; legs: Leg[] },
): SafeController {
  const earlier = options.legs.filter(({ network, chain, payload }) => {
    if (network !== state.network || chain !== state.chain) return false;
    if (payload.authority !== "safe" || payload.address !== safe.address) return false;
    return payload.transaction.nonce >= safe.nonce && payload.transaction.nonce < options.nonce;
  });
  const changes = earlier.flatMap((leg) => leg.changes.filter(isSignerChange));
  const { controllers } = applyChanges({ ...state, controllers: { [safe.address]: safe } }, changes);
  return controllers[safe.address] as SafeController;
}
