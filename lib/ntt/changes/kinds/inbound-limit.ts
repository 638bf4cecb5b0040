import { compareAmounts, type Amount } from "@/lib/ntt/amount";
import type { DesiredLimit } from "@/lib/ntt/deployment";
import { formatFileLimit } from "@/lib/ntt/file/limit";
import { limitFault } from "@/lib/ntt/limits";
import { entriesOf, type ByPeer } from "@/lib/ntt/state";
import type { ChangeOf } from "../change";
import type { ForPeer, Kind, Setting } from "../kind";
import { limitRules, limitWording, withLimit, type MayBeIgnored } from "../limit";

export const inboundLimit: Kind<Setting<"inbound-limit", Amount> & ForPeer & MayBeIgnored> = {
  ...limitRules<ChangeOf<"inbound-limit">>((state, { peerChain }) => state.inbound[peerChain]?.limit ?? null),
  apply(state, { peerChain, after }) {
    return { ...state, inbound: { ...state.inbound, [peerChain]: withLimit(state, state.inbound[peerChain], after) } };
  },
  diff: (from, { chain, inbound, token }, changed) =>
    changed(
      entriesOf({ ...from.inbound, ...inbound }).map(([peerChain]) => {
        const after = inbound[peerChain]?.limit ?? { units: 0n, decimals: token.decimals };
        return { kind: "inbound-limit", chain, before: null, peerChain, after };
      }),
    ),
  fault(state, { chain, peerChain, after }) {
    if (state.peers[peerChain]) return limitFault(chain, after, state.token.decimals);
    return `${chain} has no peer for ${peerChain}, so there is no inbound limit to set. Add the route first.`;
  },
  describe: (change, symbol) => limitWording(`inbound from ${change.peerChain}`, change, symbol),
  fileFields: ({ peerChain }) => [`limits.inbound.${peerChain}`],
  fileEdit({ peerChain, after }, desired) {
    const old = (desired.inbound as ByPeer<DesiredLimit> | undefined)?.[peerChain];
    if (old === undefined || compareAmounts(old, after) === 0) return null;
    return [`limits.inbound.${peerChain}`, formatFileLimit(after)];
  },
};
