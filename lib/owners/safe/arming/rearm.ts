import type { ArmedPauses, PauseSnapshot } from "@/lib/pause/armed-pauses";
import { chainReadiness } from "@/lib/pause/view";
import type { Chain } from "@/lib/ntt/chains";
import { activeSignerLegs } from "@/lib/proposals/signer-legs";
import { isActive } from "@/lib/proposals/status";
import type { Leg, Proposal } from "@/lib/proposals/types";
import { armingSafe } from "../pause";
import { safeArming, type SafeArming } from "./view";

export interface Rearming {
  /** For each armed Safe whose nonce the proposal will use, the pause for the nonce after it. */
  ahead: SafeArming[];
  /** The chains that it has unpaused, and that are not ready to be paused again. */
  unpaused: Chain[];
}

const setsPaused = ({ changes }: Leg, paused: boolean): boolean =>
  changes.some(({ kind, after }) => kind === "paused" && after === paused);

/** The last nonce that a proposal's legs will use on each armed Safe. */
function noncesUsed({ targets }: PauseSnapshot, { legs }: Proposal) {
  const used = legs.flatMap((leg) => {
    const { payload, network, chain } = leg;
    if (payload.authority !== "safe" || !isActive(leg) || setsPaused(leg, true)) return [];
    const target = targets.find(
      (other) =>
        other.network === network &&
        other.chain === chain &&
        other.safePauses.length > 0 &&
        armingSafe(other.state)?.signer.address === payload.address,
    );
    return target ? [[target, payload.transaction.nonce] as const] : [];
  });
  return new Map(used.sort(([, a], [, b]) => a - b));
}

export async function rearmingFor(pauses: ArmedPauses, proposal: Proposal): Promise<Rearming> {
  const unpauses = proposal.legs.filter((leg) => leg.status === "executed" && setsPaused(leg, false));
  // Most proposals affect no armed pause, and the pause snapshot in memory shows that without a query.
  const { remembered } = pauses;
  if (remembered && unpauses.length === 0 && noncesUsed(remembered, proposal).size === 0) {
    return { ahead: [], unpaused: [] };
  }
  const legs = await activeSignerLegs(pauses.db);
  const snapshot = await pauses.refresh();
  const unready = snapshot.targets.filter(
    (target) =>
      target.token === proposal.token && target.state?.paused === false && chainReadiness(target).status !== "ready",
  );
  return {
    ahead: [...noncesUsed(snapshot, proposal)].flatMap(
      ([target, nonce]) => safeArming(snapshot, target, { nonce: nonce + 1, legs }) ?? [],
    ),
    unpaused: unready.map(({ chain }) => chain).filter((chain) => unpauses.some((leg) => leg.chain === chain)),
  };
}
