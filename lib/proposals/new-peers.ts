import { isChain, type Chain } from "@/lib/ntt/chains";
import type { Change } from "@/lib/ntt/changes/change";

/** The chains that must be read to check the peers that some changes set. */
export function newPeerChains(changes: Change[]): Chain[] {
  return changes.flatMap((change) =>
    (change.kind === "manager-peer" || change.kind === "transceiver-peer") && isChain(change.peerChain)
      ? [change.peerChain]
      : [],
  );
}
