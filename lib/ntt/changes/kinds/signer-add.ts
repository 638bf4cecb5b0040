import type { Address } from "@/lib/ntt/address";
import type { Kind, Setting } from "../kind";
import {
  editRoster,
  findSigner,
  holdsSigner,
  joinFault,
  newSigner,
  permissionsNote,
  rosterFault,
  signerRules,
  type OnMultisig,
  type WithPermissions,
} from "../signers";

type Add = Setting<"signer-add", never, Address> & OnMultisig & WithPermissions;

export const signerAdd: Kind<Add> = {
  ...signerRules<Add>((state, change) =>
    editRoster(state, change, ({ signers }) => ({
      signers: [newSigner(change), ...signers.filter(({ address }) => address !== change.after)],
    })),
  ),
  current: (state, change) => findSigner(state, change, change.after)?.address ?? null,
  holds: holdsSigner,
  setting: ({ multisig, after }) => `signer ${multisig} ${after}`,
  fault: (state, change) => rosterFault(state, change, (roster) => joinFault(state, roster, change.after)),
  appoints: ({ after }) => ({ role: "signer", address: after }),
  risk: () => "loosens",
  headline: () => "Add a signer",
  describe: (change) => ({
    subject: `multisig ${change.multisig}, new signer`,
    before: null,
    after: change.after,
    ...permissionsNote(change),
  }),
};
