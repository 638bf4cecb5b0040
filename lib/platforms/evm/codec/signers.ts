import type { Roster } from "@/lib/owners/roster";
import type { Address, Hex } from "@/lib/ntt/address";
import { changeFault } from "@/lib/ntt/changes/change";
import { findRoster, type SignerChange } from "@/lib/ntt/changes/signers";
import type { Decoded } from "@/lib/platforms/decode";
import { adminFunction, type Context, type Entries, type Target } from "./entry";
import { nonZero, refuse } from "./values";

// A Safe changes its owners by calling itself. These calls are the same from 1.1.0 to 1.5.0.
const addOwner = adminFunction("function addOwnerWithThreshold(address owner, uint256 threshold)");
const removeOwner = adminFunction("function removeOwner(address previous, address owner, uint256 threshold)");
const swapOwner = adminFunction("function swapOwner(address previous, address oldOwner, address newOwner)");
const changeThreshold = adminFunction("function changeThreshold(uint256 threshold)");

const LIST_HEAD = "0x0000000000000000000000000000000000000001";
const MOST_THRESHOLD = 65_535n;

function safeOf(change: SignerChange, { state }: Context): Roster {
  const [fault, roster] = [changeFault(state, change), findRoster(state, change)];
  return roster && fault === null ? roster : refuse(fault ?? "");
}

/** A Safe keeps its owners in a linked list, so a call must name the one before the owner that goes. */
function previousOf({ signers }: Roster, owner: Address): Hex {
  return (signers[signers.findIndex(({ address }) => address === owner) - 1]?.address ?? LIST_HEAD) as Hex;
}

function withThreshold(changes: Decoded[], threshold: bigint, { address: multisig }: Target): Decoded[] | string {
  if (threshold > MOST_THRESHOLD) return `It sets a threshold of ${threshold}, which no Safe could reach.`;
  const restated = changes.length > 0 && { restated: true as const };
  return [...changes, { kind: "signer-threshold", multisig, after: Number(threshold), ...restated }];
}

export const signerEntries: Pick<Entries, SignerChange["kind"]> = {
  "signer-add": {
    encode(change, context) {
      const { multisig, threshold } = safeOf(change, context);
      return addOwner.call(multisig, [nonZero(change.after, "signer"), BigInt(threshold)]);
    },
    decoders: [
      addOwner.on("multisig", ([after, threshold], target) =>
        withThreshold([{ kind: "signer-add", multisig: target.address, after }], threshold, target),
      ),
    ],
  },

  "signer-remove": {
    encode(change, context) {
      const safe = safeOf(change, context);
      const owner = change.before as Hex;
      return removeOwner.call(safe.multisig, [previousOf(safe, owner), owner, BigInt(safe.threshold)]);
    },
    decoders: [
      removeOwner.on("multisig", ([, before, threshold], target) =>
        withThreshold([{ kind: "signer-remove", multisig: target.address, before, after: null }], threshold, target),
      ),
    ],
  },

  "signer-replace": {
    encode(change, context) {
      const safe = safeOf(change, context);
      const owner = change.before as Hex;
      return swapOwner.call(safe.multisig, [previousOf(safe, owner), owner, nonZero(change.after, "signer")]);
    },
    decoders: [
      swapOwner.on("multisig", ([, before, after], { address: multisig }) => [
        { kind: "signer-replace", multisig, before, after },
      ]),
    ],
  },

  "signer-threshold": {
    encode: (change, context) => changeThreshold.call(safeOf(change, context).multisig, [BigInt(change.after)]),
    decoders: [changeThreshold.on("multisig", ([threshold], target) => withThreshold([], threshold, target))],
  },
};
