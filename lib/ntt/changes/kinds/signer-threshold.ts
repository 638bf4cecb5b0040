import type { Kind, Setting } from "../kind";
import { byDirection, inWords } from "../shared";
import { editRoster, findRoster, rosterFault, signerRules, withSnapshot, type OnMultisig } from "../signers";

/** `restated` marks the threshold in a Safe's call to add or remove an owner, which has to give one. */
type Threshold = Setting<"signer-threshold", number> & OnMultisig & { restated?: true };

/** How many signatures a multisig needs. */
export const signerThreshold: Kind<Threshold> = {
  ...signerRules<Threshold>((state, change) => editRoster(state, change, () => ({ threshold: change.after }))),
  current: (state, change) => findRoster(state, change)?.threshold ?? null,
  resolve: (state, { restated: _restated, ...change }) =>
    withSnapshot(state, { ...change, before: findRoster(state, change)?.threshold ?? null }),
  setting: ({ multisig }) => `signer-threshold ${multisig}`,
  fault: (state, change) =>
    rosterFault(state, change, (_roster, name) =>
      Number.isInteger(change.after) && change.after >= 1 ? null : `The threshold of ${name} must be at least 1.`,
    ),
  risk: ({ before, after }) => (before === null ? "loosens" : byDirection(before - after)),
  headline: () => "Change the signatures needed",
  describe: (change) => inWords(`multisig ${change.multisig}, signatures needed`, change, String),
};
