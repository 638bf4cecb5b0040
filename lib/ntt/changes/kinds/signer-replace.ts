import { signerIn } from "@/lib/owners/roster";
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

type Replace = Setting<"signer-replace", Address> & { before: Address } & OnMultisig & WithPermissions;

/** On Squads a member is also replaced by itself, to give it other permissions. */
export const signerReplace: Kind<Replace> = {
  ...signerRules<Replace>((state, change) =>
    editRoster(state, change, ({ signers }) => ({
      signers: signers.map((signer) => (signer.address === change.before ? newSigner(change) : signer)),
    })),
  ),
  current: (state, change) => findSigner(state, change, change.before)?.address ?? null,
  holds: (state, change) =>
    holdsSigner(state, change) && (change.before === change.after || !findSigner(state, change, change.before)),
  setting: ({ multisig, before }) => `signer ${multisig} ${before}`,
  fault: (state, change) =>
    rosterFault(state, change, (roster, name) => {
      const { before, after, permissions } = change;
      if (!signerIn(roster, before)) return `${before} does not sign for ${name}.`;
      return before === after && permissions ? null : joinFault(state, roster, after);
    }),
  appoints: ({ after }) => ({ role: "signer", address: after }),
  // Another key is trusted, whatever the count.
  risk: () => "loosens",
  headline: ({ before, after }) => (before === after ? "Change a signer's permissions" : "Replace a signer"),
  describe: (change) => ({
    subject: `multisig ${change.multisig}, signer`,
    before: change.before,
    after: change.after,
    ...permissionsNote(change),
  }),
};
