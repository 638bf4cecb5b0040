import { signerIn } from "@/lib/owners/roster";
import type { Address } from "@/lib/ntt/address";
import type { Kind, Setting } from "../kind";
import { editRoster, findSigner, rosterFault, signerRules, type OnMultisig } from "../signers";

type Remove = Setting<"signer-remove", Address, null> & { before: Address } & OnMultisig;

export const signerRemove: Kind<Remove> = {
  ...signerRules<Remove>((state, change) =>
    editRoster(state, change, ({ signers }) => ({
      signers: signers.filter(({ address }) => address !== change.before),
    })),
  ),
  current: (state, change) => findSigner(state, change, change.before)?.address ?? null,
  setting: ({ multisig, before }) => `signer ${multisig} ${before}`,
  fault: (state, change) =>
    rosterFault(state, change, (roster, name) =>
      signerIn(roster, change.before) ? null : `${change.before} does not sign for ${name}.`,
    ),
  risk: () => "tightens",
  headline: () => "Remove a signer",
  describe: ({ multisig, before }) => ({ subject: `multisig ${multisig}, signer`, before, after: "removed" }),
};
