import type { CallGroup } from "@/lib/ntt/call";
import { UserError } from "@/lib/ntt/problem";

/** Splits groups into the fewest runs that each fit a transaction, keeping their order. */
export function batchesOf(groups: CallGroup[], fits: (batch: CallGroup[]) => boolean): CallGroup[][] {
  const batches: CallGroup[][] = [];
  for (const group of groups.filter(({ calls }) => calls.length > 0)) {
    const last = batches.at(-1);
    if (last !== undefined && fits([...last, group])) last.push(group);
    else if (fits([group])) batches.push([group]);
    else {
      const what = group.changes.map(({ kind }) => kind).join(", ") || "one change";
      throw new UserError(`The calls for ${what} must land together, but are too large for one Solana transaction.`);
    }
  }
  return batches;
}
