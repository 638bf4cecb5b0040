import { fromUniversal, toUniversal, type UniversalAddress } from "@/lib/ntt/address";
import { traitsOf, type PeerChain } from "@/lib/ntt/chains";
import { isClosedPeer } from "@/lib/ntt/closed";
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
  if (isClosedPeer(address)) return `${fromUniversal(chain, address)} (closed)`;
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
  // Closing needs nothing from the other chain, which may be gone.
  verify: (change, readings) =>
    isClosedPeer(change.after.address)
      ? null
      : verifyPeer(change, readings, ({ chain, manager, token }) => {
          const { address, decimals } = change.after;
          if (address !== toUniversal(manager)) {
            return `would be ${fromUniversal(chain, address)}, but the manager there is ${manager}.`;
          }
          if (decimals === token.decimals) return null;
          return `would have ${decimals ?? "unknown"} decimals, but the token there has ${token.decimals}.`;
        }),
  sender: byOwner,
  risk(change, state) {
    const risk = finalWithout("change-peer")(change, state);
    return isClosedPeer(change.after.address) && (change.before !== null || risk !== "permanent") ? "tightens" : risk;
  },
  describe(change) {
    const { peerChain, after } = change;
    const wording = inWords(`manager peer for ${peerChain}`, change, (peer) => peerText(peerChain, peer));
    if (!isClosedPeer(after.address)) return wording;
    return { ...wording, note: `transfers from ${peerChain} are refused; tokens sent to it from now on are lost` };
  },
  toJson: ({ address, decimals }, { peerChain }) => ({ address: fromUniversal(peerChain, address), decimals }),
  undo: swapped,
  fileFields: ({ peerChain }) => [`limits.inbound.${peerChain}`, "console.closed"],
};
