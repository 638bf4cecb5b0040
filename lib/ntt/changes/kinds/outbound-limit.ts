import type { Amount } from "@/lib/ntt/amount";
import { limitFault } from "@/lib/ntt/limits";
import type { ChangeOf } from "../change";
import type { Kind, Setting } from "../kind";
import { limitRules, limitWording, withLimit, type MayBeIgnored } from "../limit";

export const outboundLimit: Kind<Setting<"outbound-limit", Amount> & MayBeIgnored> = {
  ...limitRules<ChangeOf<"outbound-limit">>((state) => state.outbound.limit),
  apply: (state, { after }) => ({ ...state, outbound: withLimit(state, state.outbound, after) }),
  diff: (_from, { chain, outbound }, changed) =>
    changed([{ kind: "outbound-limit", chain, before: null, after: outbound.limit }]),
  fault: (state, { chain, after }) => limitFault(chain, after, state.token.decimals),
  describe: (change, symbol) => limitWording("outbound", change, symbol),
  fileFields: () => ["limits.outbound"],
};
