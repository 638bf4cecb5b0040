import type { Address } from "@/lib/ntt/address";
import type { Kind, Setting } from "../kind";
import { holderOf, NOBODY, pauserRules, showHolder } from "../roles";
import { byOwner, editOf, inWords } from "../shared";

export const pauser: Kind<Setting<"pauser", Address>> = {
  ...pauserRules,
  current: (state) => state.pauser,
  holds: (state, { after }) => state.pauser === holderOf(after),
  apply: (state, { after }) => ({ ...state, pauser: holderOf(after) }),
  diff: (_from, to, changed) =>
    changed([{ kind: "pauser", chain: to.chain, before: null, after: to.pauser ?? NOBODY }]),
  sender: byOwner,
  describe: (change) => inWords("manager pauser", change, showHolder),
  holderInFile: (desired) => desired.pauser,
  fileFields: () => ["pauser"],
  fileEdit: ({ after }, desired) => editOf("pauser", desired.pauser, after),
};
