import type { Address } from "@/lib/ntt/address";
import type { SignerChange } from "@/lib/ntt/changes/signers";
import type { Decoded } from "@/lib/platforms/decode";
import { configCall, configTarget, configuredBy, memberActions, type MemberAction } from "../squads-config";
import { checked, type Decoder, type Entries, type Entry } from "./entry";
import { addressFault } from "./refusals";

function actionsOf(change: SignerChange): MemberAction[] {
  if (change.kind === "signer-threshold") return [{ type: "threshold", threshold: change.after }];
  if (change.kind === "signer-remove") return [{ type: "remove", member: change.before }];
  const add = { type: "add", member: change.after, permissions: checked(change.permissions) } as const;
  return change.kind === "signer-add" ? [add] : [{ type: "remove", member: change.before }, add];
}

/** Squads has no action to replace a member: a removal and the addition right after it read as one. */
function changesOf(multisig: Address, actions: MemberAction[]): Decoded[] {
  return actions.flatMap((action, i): Decoded[] => {
    const previous = actions[i - 1];
    if (action.type === "threshold") return [{ kind: "signer-threshold", multisig, after: action.threshold }];
    if (action.type === "remove") {
      if (actions[i + 1]?.type === "add") return [];
      return [{ kind: "signer-remove", multisig, before: action.member, after: null }];
    }
    const joining = { multisig, after: action.member, permissions: action.permissions };
    if (previous?.type !== "remove") return [{ kind: "signer-add", ...joining }];
    return [{ kind: "signer-replace", before: previous.member, ...joining }];
  });
}

const decoder: Decoder = {
  prefix: new Uint8Array(),
  programs: ({ multisigs = [] }) => multisigs.map(configTarget),
  read({ call }) {
    const [multisig, actions] = [checked(configuredBy(call)), memberActions(call)];
    if (actions === null) return "It changes more of the multisig than its members and its threshold.";
    return { changes: changesOf(multisig, actions), exact: configCall(multisig, actions) };
  },
};

const entry: Entry<SignerChange> = {
  fault: (_state, { after }) => (typeof after === "string" ? addressFault(after, "member") : null),
  encode: (change) => configCall(change.multisig, actionsOf(change)),
  decoders: [decoder],
};

export const signerEntries: Pick<Entries, SignerChange["kind"]> = {
  "signer-add": entry,
  "signer-remove": entry,
  "signer-replace": entry,
  "signer-threshold": entry,
};
