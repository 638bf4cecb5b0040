import { fromUniversal, toUniversal, type UniversalAddress } from "@/lib/ntt/address";
import { traitsOf, type PeerChain } from "@/lib/ntt/chains";
import { entriesOf } from "@/lib/ntt/state";
import type { ForPeer, Kind, Setting } from "../kind";
import { sharesCall } from "../limit";
import { peerFault, verifyPeer } from "../peer";
import { byOwner, finalWithout, inWords, needsUpgrade, swapped } from "../shared";

export interface PeerValue {
  address: UniversalAddress;
  /** Null only in a diff of two files, which do not hold decimals. */
  decimals: number | null;
}

function peerText(chain: PeerChain, { address, decimals }: PeerValue): string {
  return fromUniversal(chain, address) + (decimals === null ? "" : ` (${decimals} decimals)`);
}

/** Its call also sets that chain's inbound limit, so an `inbound-limit` follows it whenever the limit moves. */
export const managerPeer: Kind<Setting<"manager-peer", PeerValue> & ForPeer> = {
  current: (state, { peerChain }) => state.peers[peerChain] ?? null,
  apply(state, { peerChain, after: { address, decimals } }) {
    return { ...state, peers: { ...state.peers, [peerChain]: { address, decimals: decimals ?? 0 } } };
  },
  diff: (_from, { chain, peers }, changed) =>
    changed(
      entriesOf(peers).map(([peerChain, after]) => ({ kind: "manager-peer", chain, before: null, peerChain, after })),
    ),
  fault(state, change) {
    const { chain, peerChain, after } = change;
    const fault = peerFault(change, after.address);
    if (fault !== null) return fault;
    if (after.decimals === 0 && !traitsOf(chain).ntt.acceptsPeerWithoutDecimals) {
      return `The manager on ${chain} refuses a peer whose token has no decimals.`;
    }
    return state.peers[peerChain] ? needsUpgrade(state, "change-peer", `change its peer for ${peerChain}`) : null;
  },
  orderFault(state, change, { next }) {
    if (state.peers[change.peerChain] || sharesCall(change, next)) return null;
    return `A new peer for ${change.peerChain} needs its inbound limit right after it: one call sets both.`;
  },
  verify: (change, readings) =>
    verifyPeer(change, readings, ({ chain, manager, token }) => {
      const { address, decimals } = change.after;
      if (address !== toUniversal(manager)) {
        return `would be ${fromUniversal(chain, address)}, but the manager there is ${manager}.`;
      }
      if (decimals === token.decimals) return null;
      return `would have ${decimals ?? "unknown"} decimals, but the token there has ${token.decimals}.`;
    }),
  sender: byOwner,
  risk: finalWithout("change-peer"),
  describe: (change) =>
    inWords(`manager peer for ${change.peerChain}`, change, (peer) => peerText(change.peerChain, peer)),
  toJson: ({ address, decimals }, { peerChain }) => ({ address: fromUniversal(peerChain, address), decimals }),
  undo: swapped,
  fileFields: ({ peerChain }) => [`limits.inbound.${peerChain}`],
};
