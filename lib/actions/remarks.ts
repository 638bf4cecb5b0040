import { ownerAt, type Owner } from "@/lib/owners";
import { applyChanges } from "@/lib/ntt/changes/apply";
import { kindOf, type Change } from "@/lib/ntt/changes/change";
import type { Remark, RemarkContext } from "@/lib/ntt/changes/kind";
import type { ChainState } from "@/lib/ntt/state";

function newOwner({ description, asNewOwner }: Owner): Remark {
  const { tone = "warn", ending = ". Make sure that you can have it call the manager." } = asNewOwner ?? {};
  return { tone, message: `The new owner is ${description}${ending}` };
}

/** What to tell whoever is about to propose these changes on one chain. */
export function remarksOn(state: ChainState, changes: Change[]): Remark[] {
  const context: RemarkContext = {
    state,
    end: applyChanges(state, changes),
    introduceOwner: (address) => newOwner(ownerAt(state.controllers, address)),
    isSingleKey: (address) => ownerAt(state.controllers, address).key !== undefined,
  };
  const remarks = changes.flatMap((change) => kindOf(change).remarks?.(change, context) ?? []);
  return [...new Map(remarks.map((remark) => [remark.message, remark])).values()];
}
